//! Executes the MAV_CMD commands that the built-in autopilot supports.

// Ground stations still send the commands that MAV_CMD_REQUEST_MESSAGE replaced.
#![allow(deprecated)]

use mavlink::Message as _;

use super::simulated_vehicle::SimulatedVehicle;
use crate::mission::first_seq;
use crate::protocol::acknowledgement;
use crate::protocol::mav::{MavCmd, MavResult};
use crate::sim::store::Client;
use crate::world::Autopilot;

impl SimulatedVehicle {
    pub(super) fn handle_command(&mut self, (link, sender): Client, command: MavCmd, [p1, p2, p3]: [f32; 3]) {
        let mut requested = None;
        let is_done = match command {
            MavCmd::MAV_CMD_COMPONENT_ARM_DISARM => {
                self.is_armed = p1 == 1.0;
                self.flight.take_if(|_| !self.is_armed);
                Some(true)
            }
            MavCmd::MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN => {
                let may_reboot = p1 == 1.0 && !self.is_armed;
                Some(may_reboot.then(|| self.reboot()).is_some())
            }
            MavCmd::MAV_CMD_DO_SET_MODE => {
                let is_px4 = self.setup.autopilot == Autopilot::Px4;
                self.custom_mode = if is_px4 { u32::from_le_bytes([0, 0, p2 as u8, p3 as u8]) } else { p2 as u32 };
                Some(true)
            }
            MavCmd::MAV_CMD_MISSION_START => {
                self.custom_mode = self.mission_mode();
                Some(self.has_flyable_mission())
            }
            MavCmd::MAV_CMD_DO_SET_MISSION_CURRENT if self.setup.autopilot == Autopilot::ArduPilot => {
                Some(self.set_current(p1 as u16))
            }
            MavCmd::MAV_CMD_REQUEST_MESSAGE
            | MavCmd::MAV_CMD_GET_HOME_POSITION
            | MavCmd::MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES => {
                requested = match command {
                    MavCmd::MAV_CMD_GET_HOME_POSITION => Some(self.telemetry.home()),
                    MavCmd::MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES => Some(self.telemetry.version()),
                    _ => self
                        .each_second()
                        .into_iter()
                        .chain(self.motion())
                        .chain([self.telemetry.version()])
                        .find(|m| m.message_id() as f32 == p1),
                };
                Some(requested.is_some())
            }
            _ => None,
        };
        let result = match is_done {
            Some(true) => MavResult::MAV_RESULT_ACCEPTED,
            Some(false) => MavResult::MAV_RESULT_FAILED,
            None => MavResult::MAV_RESULT_UNSUPPORTED,
        };
        let replies = [acknowledgement(sender, command, result)].into_iter().chain(requested);
        self.outbox.extend(replies.map(|message| (Some(link), message.into())));
    }

    pub(super) fn set_current(&mut self, seq: u16) -> bool {
        let index = usize::from(seq).saturating_sub(first_seq(self.setup.autopilot));
        let exists = index < self.mission().len();
        if exists {
            self.store.current_seq = seq;
            if let Some(flight) = &mut self.flight {
                flight.go_to(index);
            }
            self.broadcast(self.mission_current());
        }
        exists
    }
}
