//! Runs exchanges with one peer on the vehicle's link, one at a time, and waits for the transfers of ground stations.

use std::time::Duration;

use super::handle::Hub;
use super::types::VEHICLE_LINK;
use crate::error::{Error, Reason, Result, fail};
use crate::mission::{MissionItem, storage::px4};
use crate::protocol::mav::MavAutopilot;
use crate::protocol::{
    Address, BUSY, Download, Driver, Exchange, ItemList, List, RoundTrip, TransferMonitor, VehicleStatus, Window,
};

/// This is enough time for a ground station to transfer a full mission over a slow radio.
const TURN_TIMEOUT: Duration = Duration::from_secs(300);
const START_TIMEOUT: Duration = Duration::from_secs(60);
const BUSY_PAUSE: Duration = Duration::from_millis(500);
const MAX_FAILED_READS: u32 = 8;
/// The cache fits a fence, the rally points, an old and a new mission, and one more list.
const MAX_CACHED_LISTS: usize = 5;

/// Receives the name of the current step, the number of items done, and the total.
type ProgressListener = Box<dyn Fn(&'static str, usize, usize) + Send + Sync>;

pub(crate) struct Session {
    pub hub: Hub,
    pub peer: Address,
    /// When the vehicle last refused a read because it was receiving an upload.
    pub(crate) refused_at: Option<Duration>,
    /// The mission as it was last read, and the traffic up to then.
    pub(crate) last_read: Option<(Vec<MissionItem>, TransferMonitor)>,
    round_trip: RoundTrip,
    /// How often the peer has aborted a pipelined transfer while the link was up.
    pipelining_failures: u32,
    /// Cached lists, newest first. A list is not downloaded again if the vehicle reports its checksum.
    known: Vec<ItemList>,
    on_progress: ProgressListener,
}

impl Session {
    pub fn new(hub: Hub, peer: Address) -> Self {
        let (refused_at, last_read, round_trip, pipelining_failures, known) = Default::default();
        Self {
            hub,
            peer,
            refused_at,
            last_read,
            round_trip,
            pipelining_failures,
            known,
            on_progress: Box::new(|_, _, _| {}),
        }
    }

    pub async fn with_vehicle(hub: &Hub, timeout: Duration) -> Result<Self> {
        if let Some(status) = hub.wait_for_vehicle(timeout).await {
            return Ok(Self::new(hub.clone(), status.address));
        }
        match hub.tracker(|tracker| (tracker.chosen, tracker.systems(hub.now()))) {
            (Some(chosen), others) if !others.is_empty() => {
                fail!(Link, "no heartbeat from vehicle {chosen}, only from {others:?}; check --system")
            }
            _ => fail!(
                Link,
                short: ["No heartbeat from the autopilot", "Fix: check the link and its baud rate"],
                "no autopilot heartbeat was received in {} s; check the link, its baud rate, and that the vehicle has power",
                timeout.as_secs()
            ),
        }
    }

    pub fn show_progress(&self, doing: &'static str, done: usize, total: usize) {
        (self.on_progress)(doing, done, total);
    }

    pub fn with_progress(self, on_progress: impl Fn(&'static str, usize, usize) + Send + Sync + 'static) -> Self {
        Self { on_progress: Box::new(on_progress), ..self }
    }

    /// Returns the peer's status, or an error if the peer is not the connected vehicle.
    pub fn status(&self) -> Result<VehicleStatus> {
        match self.hub.vehicle().filter(|status| status.address == self.peer) {
            Some(status) => Ok(status),
            None => fail!(Link, "the vehicle has stopped sending messages; check the link and try again"),
        }
    }

    pub async fn run<E: Exchange>(&mut self, doing: &'static str, exchange: E) -> Result<E::Output> {
        self.run_unless(doing, exchange, |_, _| None).await.0
    }

    /// Runs an exchange that `abort_reason` can end early. Its second argument is true after a timeout, and false after
    /// a message.
    pub(crate) async fn run_unless<E: Exchange>(
        &mut self,
        doing: &'static str,
        exchange: E,
        abort_reason: impl Fn(&E, bool) -> Option<Error>,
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
            outcome = match (abort_reason(&driver.exchange, received.is_none()), received) {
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

    /// Downloads a list when no ground station is using the vehicle, and starts again if one interrupts.
    pub async fn read(&mut self, doing: &'static str, list: List) -> Result<Vec<MissionItem>> {
        let (hub, deadline, mut failed_reads) = (self.hub.clone(), self.hub.now() + TURN_TIMEOUT, 0);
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
            let download = Download::new(self.peer, list, self.window()).with_cache(self.known.clone());
            let turn = hub.traffic().busy_until;
            let is_displaced = |_: &Download, _| (hub.traffic().busy_until != turn).then(gcs_busy_error);
            match self.run_unless(doing, download, is_displaced).await {
                (Ok(item_list), download) => {
                    let fetched = download.progress().map_or(0, |(fetched, _)| fetched);
                    tracing::debug!("{doing}: fetched {fetched} of {} items", item_list.items.len());
                    self.remember(item_list.clone());
                    return Ok(item_list.items);
                }
                (Err(error), _) if error.reason() == Reason::StationBusy && hub.now() < deadline => {
                    self.refused_at = (hub.traffic().busy_until == turn).then(|| hub.now()).or(self.refused_at);
                    hub.sleep_until(hub.now() + BUSY_PAUSE).await;
                }
                (Err(error), download) => {
                    failed_reads += 1;
                    if download.progress().is_none() || self.status().is_err() || failed_reads == MAX_FAILED_READS {
                        return Err(error);
                    }
                    self.count_failure();
                }
            }
        }
    }

    /// Caches these items, so that a read can verify them by PX4's checksum alone.
    pub(crate) fn expect(&mut self, items: &[MissionItem]) {
        self.remember(ItemList { id: px4::mission_id(items), items: items.to_vec() });
    }

    /// Only ArduPilot is known to accept pipelined items and requests. One failure may be chance, so pipelining stops
    /// after two.
    pub(crate) fn window(&self) -> Window {
        let is_pipelined = self.pipelining_failures < 2 && self.runs(MavAutopilot::MAV_AUTOPILOT_ARDUPILOTMEGA);
        if is_pipelined { Window::PIPELINED } else { Window::LOCKSTEP }
    }

    pub(crate) fn count_failure(&mut self) {
        self.pipelining_failures = self.pipelining_failures.saturating_add(1);
    }

    fn runs(&self, autopilot: MavAutopilot) -> bool {
        self.status().is_ok_and(|status| status.heartbeat.autopilot == autopilot)
    }

    fn remember(&mut self, item_list: ItemList) {
        // MAVLink allows any number as a list id, such as a counter that restarts. Only PX4's is known to be a
        // checksum.
        if item_list.id != 0 && self.runs(MavAutopilot::MAV_AUTOPILOT_PX4) {
            self.known.retain(|known| known.id != item_list.id);
            self.known.insert(0, item_list);
            self.known.truncate(MAX_CACHED_LISTS);
        }
    }
}

pub(crate) fn gcs_busy_error() -> Error {
    Error::new(Reason::StationBusy, BUSY)
}
