//! Models what each autopilot does with a DO_CHANGE_SPEED item.

use super::item::{MissionItem, command};
use crate::world::{Aircraft, Autopilot};

const AIRSPEED: f32 = 0.0;
const GROUND_SPEED: f32 = 1.0;
/// With this speed, ArduPlane returns to its cruise airspeed.
const DEFAULT_SPEED_MPS: f64 = -2.0;

impl MissionItem {
    /// The airspeed that the aircraft flies after this item, if the item changes it.
    pub(crate) fn flown_airspeed_mps(&self, aircraft: &Aircraft) -> Option<f64> {
        let (kind, mps, limits) = (self.params[0], f64::from(self.params[1]), &aircraft.commandable_airspeeds_mps);
        match aircraft.autopilot {
            _ if self.command != command::CHANGE_SPEED || !aircraft.has_airspeed_sensor => None,
            Autopilot::ArduPilot if kind != AIRSPEED => None,
            Autopilot::ArduPilot if mps == DEFAULT_SPEED_MPS => Some(aircraft.cruise_airspeed_mps),
            Autopilot::ArduPilot => limits.contains(&mps).then_some(mps),
            // PX4 takes a ground speed as an airspeed too.
            Autopilot::Px4 if mps > 0.0 => Some(mps.max(*limits.start()).min(*limits.end())),
            Autopilot::Px4 => Some(aircraft.cruise_airspeed_mps),
        }
    }

    /// ArduPlane takes a ground speed as the minimum that it keeps in a headwind.
    pub(crate) fn min_ground_speed_mps(&self, autopilot: Autopilot) -> Option<f64> {
        let is_set =
            (self.command, self.params[0], autopilot) == (command::CHANGE_SPEED, GROUND_SPEED, Autopilot::ArduPilot);
        Some(f64::from(self.params[1]).clamp(0.0, 150.0)).filter(|mps| is_set && mps.is_finite())
    }

    /// The speed that this item asks for, if the aircraft will not fly it.
    pub(crate) fn ignored_speed_mps(&self, aircraft: &Aircraft) -> Option<f64> {
        let mps = f64::from(self.params[1]);
        let is_flown = self.params[0] == AIRSPEED && self.flown_airspeed_mps(aircraft) == Some(mps);
        (self.command == command::CHANGE_SPEED && mps > 0.0 && !is_flown).then_some(mps)
    }
}
