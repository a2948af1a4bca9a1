//! Keeps a vehicle's status up to date from its HEARTBEAT and other telemetry.

use std::time::Duration;

use super::airspeed_estimate::AirspeedEstimate;
use super::wind_estimate::WindEstimate;
use crate::protocol::mav::{
    GLOBAL_POSITION_INT_DATA, HEARTBEAT_DATA, MavAutopilot, MavMessage, MavModeFlag, MavState, MavType,
};
use crate::protocol::message::{Address, Message, Transfer};
use crate::protocol::rejection;
use crate::world::Wind;

pub(crate) const AUTOPILOT_COMPONENT: u8 = 1;
/// This is shorter than QGroundControl's 3.5 s, so that Skylace's heartbeat never hides a link loss for long.
const LINK_TIMEOUT: Duration = Duration::from_secs(3);

#[derive(Debug, Clone)]
pub(crate) struct VehicleStatus {
    pub address: Address,
    pub heartbeat: HEARTBEAT_DATA,
    pub heading_deg: Option<f64>,
    /// The reason why the vehicle rejected the last uploaded mission, if it reported one.
    pub rejection: Option<String>,
    pub wind: WindEstimate,
    /// The airspeed of the latest mission flight that was long enough for an estimate.
    pub flown_airspeed_mps: Option<f64>,
    /// The mean wind of that flight.
    pub flown_wind: Option<Wind>,
    /// The last valid position, with its heights and its heading.
    pub position: Option<GLOBAL_POSITION_INT_DATA>,
    airspeed: AirspeedEstimate,
    received_at: Duration,
}

impl VehicleStatus {
    /// Returns the status of the sender, if the message is an autopilot's heartbeat.
    pub fn discover(now: Duration, from: Address, message: &Message) -> Option<Self> {
        let MavMessage::HEARTBEAT(heartbeat) = message.other()? else {
            return None;
        };
        let is_autopilot = from.component == AUTOPILOT_COMPONENT
            && heartbeat.autopilot != MavAutopilot::MAV_AUTOPILOT_INVALID
            && !matches!(heartbeat.mavtype, MavType::MAV_TYPE_GCS | MavType::MAV_TYPE_ANTENNA_TRACKER);
        is_autopilot.then(|| Self {
            address: from,
            heartbeat: heartbeat.clone(),
            heading_deg: None,
            rejection: None,
            wind: WindEstimate::default(),
            flown_airspeed_mps: None,
            flown_wind: None,
            position: None,
            airspeed: AirspeedEstimate::default(),
            received_at: now,
        })
    }

    /// Handles a message from this vehicle.
    pub fn observe(&mut self, now: Duration, message: &Message) {
        self.received_at = now;
        if let Some(other) = message.other() {
            self.wind.observe(now, self.is_armed(), other);
        }
        if let Some(MavMessage::GLOBAL_POSITION_INT(position)) = message.other() {
            self.position = Some(position.clone()).filter(|position| (position.lat, position.lon) != (0, 0));
        }
        match message.other() {
            Some(MavMessage::GLOBAL_POSITION_INT(position)) if self.is_flying_mission() => {
                self.airspeed.observe(position);
                if let Some((airspeed_mps, wind)) = self.airspeed.airspeed_and_wind() {
                    (self.flown_airspeed_mps, self.flown_wind) = (Some(airspeed_mps), Some(wind));
                }
            }
            _ if !self.is_armed() => self.airspeed = AirspeedEstimate::default(),
            _ => {}
        }
        match message {
            Message::Transfer { transfer: Transfer::Request { .. }, .. } => self.rejection = None,
            Message::Other(other) => match &**other {
                MavMessage::HEARTBEAT(heartbeat) => self.heartbeat = heartbeat.clone(),
                MavMessage::GLOBAL_POSITION_INT(position) if position.hdg < 36_000 => {
                    self.heading_deg = Some(f64::from(position.hdg) / 100.0)
                }
                other => self.rejection = self.rejection.take().or_else(|| rejection::reason_in(other)),
            },
            _ => {}
        }
    }

    pub fn home_amsl_m(&self) -> Option<f64> {
        self.position.as_ref().map(|position| (f64::from(position.alt) - f64::from(position.relative_alt)) / 1e3)
    }

    pub fn is_connected(&self, now: Duration) -> bool {
        now.saturating_sub(self.received_at) < LINK_TIMEOUT
    }

    /// ArduPilot replies before it has opened its storage, and the mission that it then reports is not reliable.
    pub fn is_starting(&self) -> bool {
        matches!(self.heartbeat.system_status, MavState::MAV_STATE_BOOT | MavState::MAV_STATE_CALIBRATING)
    }

    pub fn is_armed(&self) -> bool {
        self.heartbeat.base_mode.contains(MavModeFlag::MAV_MODE_FLAG_SAFETY_ARMED)
    }

    /// A return to launch counts, since either autopilot may end it with the mission's landing.
    pub fn is_flying_mission(&self) -> bool {
        const ARDUPLANE_AUTO_RTL: [u32; 2] = [10, 11];
        const PX4_MISSION_RTL: [u32; 2] = [4 << 16 | 4 << 24, 4 << 16 | 5 << 24];
        let HEARTBEAT_DATA { autopilot, base_mode, custom_mode, .. } = self.heartbeat;
        self.is_armed()
            && match autopilot {
                MavAutopilot::MAV_AUTOPILOT_ARDUPILOTMEGA => ARDUPLANE_AUTO_RTL.contains(&custom_mode),
                MavAutopilot::MAV_AUTOPILOT_PX4 => PX4_MISSION_RTL.contains(&custom_mode),
                _ => base_mode.contains(MavModeFlag::MAV_MODE_FLAG_AUTO_ENABLED),
            }
    }
}
