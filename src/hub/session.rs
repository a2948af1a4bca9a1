//! Runs exchanges with one peer on the vehicle's link, one after another, in turn with the stations' transfers.

use std::time::Duration;

use super::handle::Hub;
use super::types::VEHICLE_LINK;
use crate::error::{Error, Reason, Result, fail};
use crate::mission::{MissionItem, px4};
use crate::protocol::mav::MavAutopilot;
use crate::protocol::{
    Address, BUSY, Download, Driver, Exchange, ItemList, List, RoundTrip, TransferMonitor, VehicleStatus, Window,
};

/// Time enough for a station to move a full mission over a slow radio.
const TURN_TIMEOUT: Duration = Duration::from_secs(300);
const START_TIMEOUT: Duration = Duration::from_secs(60);
const BUSY_PAUSE: Duration = Duration::from_millis(500);
const MAX_BROKEN_READS: u32 = 8;
/// A fence, the rally points, and an old and a new mission, with one to spare.
const LISTINGS_KEPT: usize = 5;

/// Told what is being done, and how many items of how many.
type ProgressListener = Box<dyn Fn(&'static str, usize, usize) + Send + Sync>;

pub(crate) struct Session {
    pub hub: Hub,
    pub peer: Address,
    /// When the vehicle last refused a read because it was taking an upload.
    pub(crate) refused_at: Option<Duration>,
    /// The mission as it was last read, and the traffic up to then.
    pub(crate) last_read: Option<(Vec<MissionItem>, TransferMonitor)>,
    round_trip: RoundTrip,
    /// How often it has broken off a transfer that went ahead of its turn, though the link was up.
    objections: u32,
    /// Lists that need not be read again from a vehicle that names them by their checksum. The newest comes first.
    known: Vec<ItemList>,
    on_progress: ProgressListener,
}

impl Session {
    pub fn new(hub: Hub, peer: Address) -> Self {
        let (refused_at, last_read, round_trip, objections, known) = Default::default();
        Self { hub, peer, refused_at, last_read, round_trip, objections, known, on_progress: Box::new(|_, _, _| {}) }
    }

    pub async fn with_vehicle(hub: &Hub, timeout: Duration) -> Result<Self> {
        if let Some(status) = hub.wait_for_vehicle(timeout).await {
            return Ok(Self::new(hub.clone(), status.address));
        }
        match hub.tracker(|tracker| (tracker.chosen, tracker.systems(hub.now()))) {
            (Some(chosen), others) if !others.is_empty() => {
                fail!(Link, "vehicle {chosen} was not heard, but {others:?} was; check --system")
            }
            _ => fail!(
                Link,
                "no autopilot was heard in {} s; check the link, its baud rate, and that the vehicle has power",
                timeout.as_secs()
            ),
        }
    }

    pub fn reporting(self, on_progress: impl Fn(&'static str, usize, usize) + Send + Sync + 'static) -> Self {
        Self { on_progress: Box::new(on_progress), ..self }
    }

    /// The peer's status, as long as it is the vehicle being heard.
    pub fn status(&self) -> Result<VehicleStatus> {
        match self.hub.vehicle().filter(|status| status.address == self.peer) {
            Some(status) => Ok(status),
            None => fail!(Link, "the vehicle has gone silent; check the link and try again"),
        }
    }

    pub async fn run<E: Exchange>(&mut self, doing: &'static str, exchange: E) -> Result<E::Output> {
        self.run_unless(doing, exchange, |_, _| None).await.0
    }

    /// `objection` may end the exchange early. It is asked at each step, and told whether that is a silence.
    pub(crate) async fn run_unless<E: Exchange>(
        &mut self,
        doing: &'static str,
        exchange: E,
        objection: impl Fn(&E, bool) -> Option<Error>,
    ) -> (Result<E::Output>, E) {
        tracing::debug!("{doing}");
        let mut listener = self.hub.listen();
        let mut driver = Driver::start(exchange, self.round_trip.clone(), self.hub.now());
        let mut outcome = None;
        loop {
            driver.poll_transmit().into_iter().for_each(|message| self.hub.send(VEHICLE_LINK, message));
            if let Some(outcome) = outcome {
                self.round_trip = driver.round_trip;
                return (outcome, driver.exchange);
            }
            if let Some((done, total)) = driver.exchange.progress() {
                (self.on_progress)(doing, done, total);
            }
            let received = tokio::select! {
                biased;
                () = self.hub.sleep_until(driver.poll_timeout()) => None,
                received = listener.next() => Some(received),
            };
            outcome = match (objection(&driver.exchange, received.is_none()), received) {
                (Some(error), _) => {
                    driver.give_up().ok();
                    Some(Err(error))
                }
                (None, None) => driver.handle_timeout(self.hub.now()),
                (None, Some(received)) if received.link == VEHICLE_LINK && received.from == self.peer => {
                    driver.handle_message(self.hub.now(), &received.message)
                }
                (None, Some(_)) => None,
            };
        }
    }

    /// Downloads a list when no station is using the vehicle, and starts again if one comes between.
    pub async fn read(&mut self, doing: &'static str, list: List) -> Result<Vec<MissionItem>> {
        let (hub, deadline, mut broken_reads) = (self.hub.clone(), self.hub.now() + TURN_TIMEOUT, 0);
        loop {
            let started_by = hub.now() + START_TIMEOUT;
            while hub.vehicle().is_some_and(|status| status.is_starting()) {
                if hub.now() >= started_by {
                    fail!(Link, "the vehicle is still starting or calibrating; let it finish, and try again");
                }
                hub.sleep_until(hub.now() + BUSY_PAUSE).await;
            }
            while hub.now() < hub.traffic().busy_until.min(deadline) {
                hub.sleep_until(hub.traffic().busy_until).await;
            }
            let download = Download::new(self.peer, list, self.window()).knowing(self.known.clone());
            let turn = hub.traffic().busy_until;
            let is_displaced = |_: &Download, _| (hub.traffic().busy_until != turn).then(station_busy);
            match self.run_unless(doing, download, is_displaced).await {
                (Ok(listing), download) => {
                    let fetched = download.progress().map_or(0, |(fetched, _)| fetched);
                    tracing::debug!("{doing}: fetched {fetched} of {} items", listing.items.len());
                    self.remember(listing.clone());
                    return Ok(listing.items);
                }
                (Err(error), _) if error.reason() == Reason::StationBusy && hub.now() < deadline => {
                    self.refused_at = (hub.traffic().busy_until == turn).then(|| hub.now()).or(self.refused_at);
                    hub.sleep_until(hub.now() + BUSY_PAUSE).await;
                }
                (Err(error), download) => {
                    broken_reads += 1;
                    if download.progress().is_none() || self.status().is_err() || broken_reads == MAX_BROKEN_READS {
                        return Err(error);
                    }
                    self.note_objection();
                }
            }
        }
    }

    /// Lets a read prove these items by PX4's checksum of them.
    pub(crate) fn expect(&mut self, items: &[MissionItem]) {
        self.remember(ItemList { id: px4::mission_id(items), items: items.to_vec() });
    }

    /// Only ArduPilot is known to take items and requests ahead of their turn. One broken transfer may be chance.
    pub(crate) fn window(&self) -> Window {
        let goes_ahead = self.objections < 2 && self.runs(MavAutopilot::MAV_AUTOPILOT_ARDUPILOTMEGA);
        if goes_ahead { Window::AHEAD } else { Window::LOCKSTEP }
    }

    pub(crate) fn note_objection(&mut self) {
        self.objections = self.objections.saturating_add(1);
    }

    fn runs(&self, autopilot: MavAutopilot) -> bool {
        self.status().is_ok_and(|status| status.heartbeat.autopilot == autopilot)
    }

    fn remember(&mut self, listing: ItemList) {
        // MAVLink lets an id be any number, such as a count that starts again. Only PX4's is known to be a checksum.
        if listing.id != 0 && self.runs(MavAutopilot::MAV_AUTOPILOT_PX4) {
            self.known.retain(|known| known.id != listing.id);
            self.known.insert(0, listing);
            self.known.truncate(LISTINGS_KEPT);
        }
    }
}

pub(crate) fn station_busy() -> Error {
    Error::new(Reason::StationBusy, BUSY)
}
