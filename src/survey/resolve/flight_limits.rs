//! Resolves the maximum time and number of items for one flight.

use crate::survey::input::plan_inputs::PlanInputs;
use crate::world::Aircraft;

const DEFAULT_RESERVE_PCT: f64 = 20.0;

/// The limits of one flight.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FlightLimits {
    pub time_s: f64,
    /// Whether the time limit is PX4's COM_FLT_TIME_MAX, and not the endurance.
    pub is_autopilots_time: bool,
    pub items: usize,
    pub aircraft: usize,
}

impl FlightLimits {
    pub fn new(inputs: &PlanInputs, aircraft: &Aircraft) -> Self {
        let usable_share = 1.0 - inputs.get(|s| s.reserve_pct).unwrap_or(DEFAULT_RESERVE_PCT) / 100.0;
        let endurance_s =
            inputs.get(|s| s.endurance_min).map_or(f64::INFINITY, |minutes| 60.0 * minutes * usable_share);
        Self {
            time_s: endurance_s.min(aircraft.flight_time_limit_s),
            is_autopilots_time: aircraft.flight_time_limit_s < endurance_s,
            items: inputs.get(|s| s.max_items).unwrap_or(usize::MAX).clamp(1, u16::MAX.into()),
            aircraft: inputs.get(|s| s.aircraft_count).unwrap_or(1).into(),
        }
    }
}
