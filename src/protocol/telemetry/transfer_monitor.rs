//! Monitors the mission transfers between a vehicle and other clients.
//!
//! A relay sees these transfers directly. A transfer on another port of the autopilot shows only by its traces: PX4's
//! checksums in MISSION_CURRENT change, and ArduPilot broadcasts the parameters MIS_TOTAL and FENCE_TOTAL.

use std::time::Duration;

use crate::protocol::mav::{MavMessage, MavMissionResult};
use crate::protocol::message::{List, Message, Transfer};

/// A ground station starts its next list within one round trip.
const PAUSE_AFTER_END: Duration = Duration::from_secs(1);
/// This is longer than a ground station's retry interval.
const PAUSE_WITHIN: Duration = Duration::from_secs(3);
/// The index of a parameter that is not sent as part of a list.
const NO_INDEX: u16 = u16::MAX;

/// The counters only increase, so a comparison with an earlier copy shows what has happened since.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct TransferMonitor {
    /// Skylace should not begin a transfer before this time.
    pub busy_until: Duration,
    pub uploads_begun: u32,
    pub uploads_finished: u32,
    /// The number of items still to come in a mission upload that has begun and has not yet succeeded.
    items_to_come: Option<u16>,
    count: u16,
    pub mission_traces: u32,
    pub fence_traces: u32,
    /// The time of the last upload or trace.
    pub changed_at: Duration,
    /// PX4's checksums of the lists. Other autopilots leave them at 0.
    pub mission_id: Option<u32>,
    fence_id: Option<u32>,
}

impl TransferMonitor {
    /// Handles a message between the vehicle and another client, in either direction.
    pub fn observe_transfer(&mut self, now: Duration, is_from_vehicle: bool, message: &Message) {
        let Message::Transfer { list, transfer, .. } = *message else { return };
        let is_mission = list == List::MAV_MISSION_TYPE_MISSION;
        let mut pause = PAUSE_WITHIN;
        match (transfer, is_from_vehicle) {
            (Transfer::Count { count, .. }, false) if is_mission => {
                (self.count, self.items_to_come, self.changed_at) = (count, Some(count), now);
                self.uploads_begun = self.uploads_begun.wrapping_add(1);
            }
            (Transfer::Item { seq, .. }, false) if is_mission => {
                self.items_to_come =
                    self.items_to_come.map(|left| left.min(self.count.saturating_sub(seq).saturating_sub(1)));
            }
            (Transfer::Ack { result: MavMissionResult::MAV_MISSION_ACCEPTED, .. }, _) => {
                pause = PAUSE_AFTER_END;
                // MAVProxy clears the mission first. The MISSION_ACK for that arrives after MAVProxy has sent its
                // count.
                if is_from_vehicle && is_mission && self.items_to_come.take_if(|left| *left == 0).is_some() {
                    (self.uploads_finished, self.changed_at) = (self.uploads_finished.wrapping_add(1), now);
                }
            }
            _ => {}
        }
        self.busy_until = now + pause;
    }

    /// Handles a message from the vehicle that is a broadcast or is addressed to Skylace.
    pub fn observe(&mut self, now: Duration, message: &Message) {
        let differs = |known: &mut Option<u32>, id| known.replace(id).is_some_and(|before| before != id);
        let [of_mission, of_fence] = match (message.other(), message.transfer_of(List::MAV_MISSION_TYPE_MISSION)) {
            (Some(MavMessage::MISSION_CURRENT(current)), _) => {
                [differs(&mut self.mission_id, current.mission_id), differs(&mut self.fence_id, current.fence_id)]
            }
            // The streamed id may be a second old. Without this update, Skylace's own upload would look like a later
            // one.
            (_, Some(Transfer::Count { id, .. })) => [differs(&mut self.mission_id, id), false],
            (Some(MavMessage::PARAM_VALUE(value)), _) if value.param_index == NO_INDEX => {
                ["MIS_TOTAL", "FENCE_TOTAL"].map(|name| value.param_id.to_str() == Ok(name))
            }
            _ => return,
        };
        self.mission_traces = self.mission_traces.wrapping_add(of_mission.into());
        self.fence_traces = self.fence_traces.wrapping_add(of_fence.into());
        if of_mission || of_fence {
            self.changed_at = now;
        }
    }

    pub fn is_upload_open(&self) -> bool {
        self.items_to_come.is_some()
    }

    /// Whether the vehicle's mission or fence may have been written since `earlier`.
    pub fn shows_change_since(&self, earlier: &Self) -> bool {
        let signs = |of: &Self| [of.uploads_begun, of.uploads_finished, of.mission_traces, of.fence_traces];
        signs(self) != signs(earlier)
    }
}
