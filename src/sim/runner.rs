//! Connects the built-in autopilot to its links.

use std::time::Duration;

use tokio::time::{Instant, MissedTickBehavior, interval};

use super::vehicle::simulated_vehicle::{ADDRESS, SimulatedVehicle};
use crate::link::{Frame, Links};
use crate::protocol::Message;

const WAKE_EVERY: Duration = Duration::from_millis(10);

/// Runs for ever. Like a real autopilot, it answers on the link that asked, and forwards what is not for it.
pub(crate) async fn run(mut vehicle: SimulatedVehicle, mut links: Links) {
    let started = Instant::now();
    let mut ticks = interval(WAKE_EVERY);
    ticks.set_missed_tick_behavior(MissedTickBehavior::Skip);
    loop {
        tokio::select! {
            Some((link, frame)) = links.receive() => {
                if let Some(message) = route(&links, link, &frame) {
                    vehicle.handle_message(started.elapsed(), (link, frame.sender()), &message);
                }
            }
            _ = ticks.tick() => vehicle.handle_time(started.elapsed()),
        }
        vehicle.poll_transmit().iter().for_each(|(link, message)| links.send(*link, ADDRESS, message));
    }
}

/// Forwards a frame that is not for the autopilot alone, and gives the message if it is for the autopilot at all.
pub(crate) fn route(links: &Links, link: usize, frame: &Frame) -> Option<Message> {
    let message = frame.message();
    if message.as_ref().is_none_or(|message| message.target() != ADDRESS) {
        (0..links.count()).filter(|other| *other != link).for_each(|other| links.forward(other, frame));
    }
    message.filter(|message| message.target().includes(ADDRESS))
}
