//! Decides when to send the list of `SL_` parameters to a ground station, as PARAM_VALUE messages.
//!
//! QGroundControl downloads ArduPilot's parameters as a file and never requests Skylace's, so Skylace sends them
//! unrequested. When QGroundControl does broadcast PARAM_REQUEST_LIST, any reply stops its retries. Skylace therefore
//! replies after the autopilot, which may have missed the request.

use std::time::Duration;

use crate::hub::VEHICLE_LINK;
use crate::protocol::Address;

/// The delays after a ground station appears. The first lets it request the list itself. The second covers a slow or
/// lossy start.
const UNASKED_AFTER: [Duration; 2] = [Duration::from_secs(4), Duration::from_secs(30)];
/// A ground station that has been silent for this long counts as new.
const GONE_AFTER: Duration = Duration::from_secs(5);
/// This is longer than QGroundControl's retry interval, so by then it has stopped retrying.
const AUTOPILOT_TIMEOUT: Duration = Duration::from_secs(6);
/// The autopilot has received any request that it forwards, so it needs only a short time to reply first.
const HEAD_START: Duration = Duration::from_millis(300);
const MAX_STATIONS: usize = 32;

struct Station {
    link: usize,
    address: Address,
    received_at: Duration,
    due_at: Vec<Duration>,
}

#[derive(Default)]
pub(crate) struct ParamListScheduler {
    stations: Vec<Station>,
    /// The links with a broadcast request, and the deadline for each reply.
    asked: Vec<(usize, Duration)>,
}

impl ParamListScheduler {
    pub fn handle_heartbeat(&mut self, now: Duration, link: usize, address: Address) {
        self.stations.retain(|station| now - station.received_at < GONE_AFTER);
        let is_full = self.stations.len() == MAX_STATIONS;
        match self.stations.iter_mut().find(|station| (station.link, station.address) == (link, address)) {
            Some(station) => station.received_at = now,
            None if is_full => {}
            None => self.stations.push(Station {
                link,
                address,
                received_at: now,
                due_at: UNASKED_AFTER.map(|wait| now + wait).into(),
            }),
        }
    }

    /// A vehicle that appears is new to every ground station, even to those that were already connected.
    pub fn forget_stations(&mut self) {
        self.stations.clear();
    }

    pub fn handle_broadcast_request(&mut self, now: Duration, link: usize) {
        self.asked.retain(|(known, _)| *known != link);
        self.asked.push((link, now + if link == VEHICLE_LINK { HEAD_START } else { AUTOPILOT_TIMEOUT }));
    }

    pub fn handle_autopilot_list(&mut self, now: Duration) {
        self.asked.iter_mut().for_each(|(_, due_at)| *due_at = now.min(*due_at));
    }

    /// Returns whether a ground station would now mistake an `SL_` parameter for the autopilot's reply.
    pub fn must_wait(&self) -> bool {
        !self.asked.is_empty()
    }

    pub fn poll_timeout(&self) -> Option<Duration> {
        let unasked = self.stations.iter().flat_map(|station| station.due_at.first()).filter(|_| !self.must_wait());
        self.asked.iter().map(|(_, due_at)| due_at).chain(unasked).min().copied()
    }

    /// Returns the links on which the list is due.
    pub fn poll_links(&mut self, now: Duration) -> Vec<usize> {
        let mut links: Vec<usize> =
            self.asked.extract_if(.., |(_, due_at)| *due_at <= now).map(|(link, _)| link).collect();
        if !self.must_wait() {
            for station in &mut self.stations {
                links.extend(station.due_at.extract_if(.., |due_at| *due_at <= now).map(|_| station.link));
            }
        }
        links.sort_unstable();
        links.dedup();
        links
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn list_waits_for_the_autopilots_reply() {
        let (mut param_list_scheduler, at) = (ParamListScheduler::default(), Duration::from_secs);
        param_list_scheduler.handle_heartbeat(at(0), 1, Address { system: 255, component: 190 });
        for second in [1, 6, 11] {
            param_list_scheduler.handle_broadcast_request(at(second), 1);
            assert!(param_list_scheduler.poll_links(at(second + 5)).is_empty());
        }
        param_list_scheduler.handle_autopilot_list(at(16));
        assert_eq!(
            (param_list_scheduler.poll_links(at(16)), param_list_scheduler.poll_timeout()),
            (vec![1], Some(at(30)))
        );
    }
}
