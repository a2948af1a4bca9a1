//! Models the height: the autopilot's demand along a leg, and the aircraft's first-order lag behind that demand.

use crate::world::{Aircraft, Autopilot};

/// The time constant of the height, fitted to a recorded ArduPlane flight over hills.
pub(crate) const HEIGHT_LAG_S: f64 = 4.0;
/// Within this distance, the demanded height counts as reached.
const SAME_HEIGHT_M: f64 = 0.05;

/// The height demanded with `to_go_m` left of a leg between two waypoints.
#[inline]
pub(crate) fn height_on_leg(aircraft: &Aircraft, from_m: f64, to_m: f64, length_m: f64, to_go_m: f64) -> f64 {
    let (level_m, is_slope) = match aircraft.autopilot {
        Autopilot::ArduPilot => {
            let is_large = aircraft.min_slope_height_m > 0.0 && (to_m - from_m).abs() >= aircraft.min_slope_height_m;
            (0.0, is_large && !(aircraft.climbs_at_once && to_m > from_m))
        }
        // PX4 aims to reach the height one loiter radius before the waypoint.
        Autopilot::Px4 => (aircraft.loiter_radius_m, true),
    };
    let share_left =
        if is_slope && length_m > level_m { ((to_go_m - level_m) / (length_m - level_m)).clamp(0.0, 1.0) } else { 0.0 };
    to_m + (from_m - to_m) * share_left
}

/// How much earlier a waypoint must command a height, to compensate for the lag.
pub(crate) fn height_lead_s(aircraft: &Aircraft) -> f64 {
    match aircraft.autopilot {
        Autopilot::ArduPilot => HEIGHT_LAG_S,
        Autopilot::Px4 => (HEIGHT_LAG_S - aircraft.loiter_radius_m / aircraft.airspeed_mps).max(0.0),
    }
}

/// The height after `step_s` of climbing or descending towards `demand_m`.
pub(crate) fn height_after(aircraft: &Aircraft, height_m: f64, demand_m: f64, step_s: f64) -> f64 {
    if (demand_m - height_m).abs() < SAME_HEIGHT_M {
        return demand_m;
    }
    height_m + ((demand_m - height_m) / HEIGHT_LAG_S.max(step_s)).clamp(-aircraft.sink_mps, aircraft.climb_mps) * step_s
}
