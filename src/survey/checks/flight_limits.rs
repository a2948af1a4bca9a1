//! The time and the number of items that one flight may take.

use crate::error::{Result, fail};
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::output::survey::Survey;
use crate::world::Aircraft;

const DEFAULT_RESERVE_PCT: f64 = 20.0;

/// What one flight may take.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FlightLimits {
    pub time_s: f64,
    /// Whether that is PX4's COM_FLT_TIME_MAX, and not the endurance.
    is_autopilots_time: bool,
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

    pub fn admit(&self, survey: &Survey) -> bool {
        self.aircraft == 1 && self.fit(survey)
    }

    pub fn fit(&self, flight: &Survey) -> bool {
        self.load_of(flight) <= 1.0
    }

    /// The share of the tighter limit that a flight takes.
    pub(crate) fn load_of(&self, flight: &Survey) -> f64 {
        (flight.battery_s / self.time_s).max(flight.summary.items as f64 / self.items as f64)
    }

    /// `what` is the flight that is over a limit.
    pub fn refuse<T>(&self, what: &str, flight: &Survey, fix: &str) -> Result<T> {
        let (items, flight_min, usable_min) = (flight.summary.items, flight.battery_s / 60.0, self.time_s / 60.0);
        if items > self.items {
            fail!(TooManyItems, "{what} needs {items} items and the limit is {}; {fix}", self.items);
        }
        let margin_mps = flight.summary.wind_margin_mps;
        let in_wind = if margin_mps > 0.0 { format!(" with a wind margin of {margin_mps} m/s") } else { String::new() };
        let limit = if self.is_autopilots_time { "COM_FLT_TIME_MAX" } else { "the endurance less its reserve" };
        fail!(Endurance, "{what} takes {flight_min:.1} min{in_wind}, and {limit} is {usable_min:.1} min; {fix}")
    }
}
