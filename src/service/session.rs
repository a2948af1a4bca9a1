//! Runs exchanges with one peer on the vehicle's link, one after another.

use std::time::Duration;

use super::Hub;
use super::hub::VEHICLE_LINK;
use crate::error::{Result, fail};
use crate::protocol::{Address, Driver, Exchange, RoundTrip, VehicleStatus};

/// Told what is being done, and how many items of how many.
type ProgressListener = Box<dyn Fn(&'static str, usize, usize) + Send + Sync>;

pub(crate) struct Session {
    pub hub: Hub,
    pub peer: Address,
    round_trip: RoundTrip,
    on_progress: ProgressListener,
}

impl Session {
    pub fn new(hub: Hub, peer: Address) -> Self {
        Self { hub, peer, round_trip: RoundTrip::default(), on_progress: Box::new(|_, _, _| {}) }
    }

    pub async fn with_vehicle(hub: &Hub, patience: Duration) -> Result<Self> {
        match hub.wait_for_vehicle(patience).await {
            Some(status) => Ok(Self::new(hub.clone(), status.address)),
            None => fail!(
                Link,
                "no autopilot was heard in {} s; check the link, its baud rate, and that the vehicle has power",
                patience.as_secs()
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
        tracing::debug!("{doing}");
        let mut listener = self.hub.listen();
        let mut driver = Driver::start(exchange, self.round_trip, self.hub.now());
        let mut outcome = None;
        loop {
            driver.poll_transmit().into_iter().for_each(|message| self.hub.send(VEHICLE_LINK, message));
            if let Some(outcome) = outcome {
                self.round_trip = driver.round_trip;
                return outcome;
            }
            if let Some((done, total)) = driver.exchange.progress() {
                (self.on_progress)(doing, done, total);
            }
            outcome = tokio::select! {
                heard = listener.next() => {
                    let is_peers = heard.link == VEHICLE_LINK && heard.from == self.peer;
                    is_peers.then(|| driver.handle_message(self.hub.now(), &heard.message)).flatten()
                }
                () = self.hub.sleep_until(driver.poll_timeout()) => driver.handle_timeout(self.hub.now()),
            };
        }
    }
}
