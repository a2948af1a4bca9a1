//! Tracks the vehicles on the link by their HEARTBEATs, and selects the one that Skylace serves.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::error::{Result, fail};
use crate::protocol::{Address, Message, TransferMonitor, VehicleStatus};

/// A vehicle that has been silent for this long has left.
const GONE_AFTER: Duration = Duration::from_secs(10);
/// Within this time every vehicle on a link has sent a heartbeat.
const DISCOVERY_TIME: Duration = Duration::from_millis(1200);

#[derive(Debug, Default)]
pub(crate) struct VehicleTracker {
    /// The system id that the user selected.
    pub chosen: Option<u8>,
    pub traffic: TransferMonitor,
    /// How many times a vehicle has appeared. Each time, it may be another vehicle or have another mission.
    pub arrivals: u32,
    status: Option<VehicleStatus>,
    /// When each autopilot's last heartbeat came, by its system id.
    systems: BTreeMap<u8, Duration>,
    first_heartbeat_at: Option<Duration>,
}

impl VehicleTracker {
    /// Handles a message from the vehicle's link. Without a selected system, the first vehicle is kept while it is
    /// connected.
    pub fn observe(&mut self, now: Duration, from: Address, message: &Message) {
        let newcomer = VehicleStatus::discover(now, from, message);
        if newcomer.is_some() {
            self.systems.insert(from.system, now);
            self.first_heartbeat_at.get_or_insert(now);
        }
        let is_vacant = self.vehicle(now).is_none();
        match &mut self.status {
            Some(status) if status.address == from => status.observe(now, message),
            _ if is_vacant && newcomer.is_some() && self.chosen.is_none_or(|system| system == from.system) => {
                self.status = newcomer;
            }
            _ => return,
        }
        self.arrivals = self.arrivals.wrapping_add(is_vacant.into());
        self.traffic.observe(now, message);
    }

    /// Returns the vehicle's status while it is connected.
    pub fn vehicle(&self, now: Duration) -> Option<&VehicleStatus> {
        self.status.as_ref().filter(|status| status.is_connected(now))
    }

    /// Returns the vehicle's address, even during a link loss.
    pub fn address(&self) -> Option<Address> {
        self.status.as_ref().map(|status| status.address)
    }

    pub fn systems(&self, now: Duration) -> Vec<u8> {
        self.systems.iter().filter(|(_, at)| now.saturating_sub(**at) < GONE_AFTER).map(|(system, _)| *system).collect()
    }

    /// The time from which [`Self::check_selection`] can be relied on.
    pub fn discovery_ends(&self) -> Duration {
        self.first_heartbeat_at.filter(|_| self.chosen.is_none()).map_or(Duration::ZERO, |at| at + DISCOVERY_TIME)
    }

    pub fn check_selection(&self, now: Duration) -> Result<()> {
        let systems = self.systems(now);
        if self.chosen.is_none() && systems.len() > 1 {
            fail!(SeveralVehicles, "the link carries the vehicles {systems:?}; select one with --system");
        }
        Ok(())
    }
}
