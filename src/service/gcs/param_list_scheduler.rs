//! When a station is to be sent the list of our parameters.
//!
//! QGroundControl fetches ArduPilot's parameters as a file, and so never asks for ours: they are sent unasked. When it
//! does ask everyone, any answer stops it asking again. Ours therefore waits for the autopilot's, which may have missed
//! the question.

use std::time::Duration;

use crate::hub::VEHICLE_LINK;
use crate::protocol::Address;

/// After a station appears: once it has had time to ask by itself, and again for a slow or lossy start.
const UNASKED_AFTER: [Duration; 2] = [Duration::from_secs(4), Duration::from_secs(30)];
/// A station that has been silent for this long starts afresh.
const GONE_AFTER: Duration = Duration::from_secs(5);
/// Longer than QGroundControl waits to ask again, so by then it has stopped asking.
const AUTOPILOT_TIMEOUT: Duration = Duration::from_secs(6);
/// The autopilot has heard whatever it forwards to us, and needs only a head start.
const HEAD_START: Duration = Duration::from_millis(300);
const MAX_STATIONS: usize = 32;

struct Station {
    link: usize,
    address: Address,
    heard_at: Duration,
    due_at: Vec<Duration>,
}

#[derive(Default)]
pub(crate) struct ParamListScheduler {
    stations: Vec<Station>,
    /// The links on which everyone was asked, and when each is answered at the latest.
    asked: Vec<(usize, Duration)>,
}

impl ParamListScheduler {
    pub fn hear_station(&mut self, now: Duration, link: usize, address: Address) {
        self.stations.retain(|station| now - station.heard_at < GONE_AFTER);
        let is_full = self.stations.len() == MAX_STATIONS;
        match self.stations.iter_mut().find(|station| (station.link, station.address) == (link, address)) {
            Some(station) => station.heard_at = now,
            None if is_full => {}
            None => self.stations.push(Station {
                link,
                address,
                heard_at: now,
                due_at: UNASKED_AFTER.map(|wait| now + wait).into(),
            }),
        }
    }

    /// A vehicle that turns up is new to every station, though they may have been there all along.
    pub fn forget_stations(&mut self) {
        self.stations.clear();
    }

    pub fn hear_request_to_everyone(&mut self, now: Duration, link: usize) {
        self.asked.retain(|(known, _)| *known != link);
        self.asked.push((link, now + if link == VEHICLE_LINK { HEAD_START } else { AUTOPILOT_TIMEOUT }));
    }

    pub fn hear_autopilots_list(&mut self, now: Duration) {
        self.asked.iter_mut().for_each(|(_, due_at)| *due_at = now.min(*due_at));
    }

    /// Whether a parameter of ours would now pass for the autopilot's answer.
    pub fn must_wait(&self) -> bool {
        !self.asked.is_empty()
    }

    pub fn poll_timeout(&self) -> Option<Duration> {
        let unasked = self.stations.iter().flat_map(|station| station.due_at.first()).filter(|_| !self.must_wait());
        self.asked.iter().map(|(_, due_at)| due_at).chain(unasked).min().copied()
    }

    /// The links on which the list is due.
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
    fn nothing_is_sent_while_a_station_still_waits_for_the_autopilot() {
        let (mut param_list_scheduler, at) = (ParamListScheduler::default(), Duration::from_secs);
        param_list_scheduler.hear_station(at(0), 1, Address { system: 255, component: 190 });
        for second in [1, 6, 11] {
            param_list_scheduler.hear_request_to_everyone(at(second), 1);
            assert!(param_list_scheduler.poll_links(at(second + 5)).is_empty());
        }
        param_list_scheduler.hear_autopilots_list(at(16));
        assert_eq!(
            (param_list_scheduler.poll_links(at(16)), param_list_scheduler.poll_timeout()),
            (vec![1], Some(at(30)))
        );
    }
}
