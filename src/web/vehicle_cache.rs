//! Keeps a copy of the vehicle's state for previews. It reads the vehicle only while a page is open, and after a change.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Mutex, watch};

use crate::error::Result;
use crate::hub::Hub;
use crate::protocol::TransferMonitor;
use crate::service::Remote;
use crate::upload::VehicleSnapshot;

const RETRY_AFTER: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub(super) struct VehicleRead {
    /// Counts the reads, from 1.
    pub revision: u64,
    pub snapshot: Result<Arc<VehicleSnapshot>>,
    at: Duration,
    arrivals: u32,
    traffic: TransferMonitor,
    /// How many results the service had given before.
    pub results: u64,
    /// A flight changes the wind, the photos and often home.
    has_flown: bool,
}

#[derive(Default)]
pub(super) struct VehicleCache {
    last: watch::Sender<Option<VehicleRead>>,
    reading: Mutex<()>,
}

impl VehicleCache {
    /// The last read of the vehicle that is connected now.
    pub fn last(&self, hub: &Hub) -> Option<VehicleRead> {
        self.last
            .borrow()
            .clone()
            .filter(|read| hub.vehicle().is_some() && read.arrivals == hub.tracker(|tracker| tracker.arrivals))
    }

    pub fn is_reading(&self) -> bool {
        self.reading.try_lock().is_err()
    }

    /// Reads the vehicle again if it may have changed. Returns `None` if there is no vehicle.
    pub async fn current(&self, hub: &Hub, remote: &Remote) -> Option<VehicleRead> {
        let _reading = self.reading.lock().await;
        let (status, last, view) = (hub.vehicle()?, self.last(hub), remote.view());
        let is_outdated = |last: &VehicleRead| {
            let has_failed = !last.snapshot.as_ref().is_ok_and(|snapshot| snapshot.state.home.is_some());
            last.results != view.results()
                || hub.traffic().shows_change_since(&last.traffic)
                || (last.has_flown && !status.is_armed())
                || (has_failed && hub.now() > last.at + RETRY_AFTER)
        };
        if last.as_ref().is_none_or(|last| is_outdated(last) && !view.is_busy) {
            let (arrivals, traffic) = hub.tracker(|tracker| (tracker.arrivals, tracker.traffic));
            let snapshot = remote.read_vehicle().await.map(Arc::new);
            let revision = self.last.borrow().as_ref().map_or(0, |last| last.revision) + 1;
            let read = VehicleRead {
                revision,
                snapshot,
                at: hub.now(),
                arrivals,
                traffic,
                results: view.results(),
                has_flown: false,
            };
            self.last.send_replace(Some(read));
        }
        self.last.send_modify(|last| last.iter_mut().for_each(|last| last.has_flown |= status.is_armed()));
        self.last(hub)
    }
}
