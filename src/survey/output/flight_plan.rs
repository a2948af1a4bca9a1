//! Stores the plan of one flight, and compares it with the flight limits.

use super::map_data::MapData;
use super::summary::Summary;
use crate::error::{Error, Result, fail};
use crate::mission::MissionItem;
use crate::plan::Pass;
use crate::survey::checks::map_goal::MapQuality;
use crate::survey::input::strip_set::StripSet;
use crate::survey::resolve::flight_limits::FlightLimits;
use crate::world::{Area, Home};

#[derive(Debug, Clone)]
pub(crate) struct FlightPlan {
    pub summary: Summary,
    /// The mission, without a home item.
    pub items: Vec<MissionItem>,
    pub area: Area,
    pub home: Home,
    pub passes: Vec<Pass>,
    pub map_data: MapData,
    pub strip_set: StripSet,
    /// The largest part of the endurance that the flight takes within its wind margin.
    pub battery_s: f64,
    /// Why the flight must not be flown. That matters only if it becomes one of the job's flights.
    pub refusal: Option<Error>,
    /// The worst map in the winds that the photos are planned for, if that was measured.
    pub map_quality: Option<MapQuality>,
    pub is_shaped_by_fence: bool,
    /// Whether the mission was left as it is. The turns of `passes` are then only an estimate, and are not drawn.
    pub is_kept: bool,
    /// An estimate of the time that `--turn-radius auto` would save, if one was made.
    pub tight_saving_s: Option<f64>,
    /// Each attempt of the route search with its result, for the debug log.
    pub attempts: Vec<String>,
    /// How many simulations it took to plan.
    pub simulations: usize,
}

impl FlightPlan {
    /// The share of the tighter limit that the flight takes.
    pub fn load(&self, limits: FlightLimits) -> f64 {
        (self.battery_s / limits.time_s).max(self.summary.items as f64 / limits.items as f64)
    }

    pub fn fits(&self, limits: FlightLimits) -> bool {
        self.load(limits) <= 1.0
    }

    pub fn needs_split(&self, limits: FlightLimits) -> bool {
        limits.aircraft > 1 || !self.fits(limits)
    }

    /// The error for a flight that is over a limit. `what` names the flight.
    pub fn refuse<T>(&self, limits: FlightLimits, what: &str, fix: &str) -> Result<T> {
        let (items, flight_min, usable_min) = (self.summary.items, self.battery_s / 60.0, limits.time_s / 60.0);
        if items > limits.items {
            let limit = limits.items;
            fail!(
                TooManyItems,
                short: ["A flight needs {items} items; the limit is {limit}"],
                "{what} needs {items} items and the limit is {limit}; {fix}"
            );
        }
        let margin_mps = self.summary.wind_margin_mps;
        let in_wind = if margin_mps > 0.0 { format!(" with a wind margin of {margin_mps} m/s") } else { String::new() };
        let limit = if limits.is_autopilots_time { "COM_FLT_TIME_MAX" } else { "the endurance minus the reserve" };
        fail!(Endurance, short: ["A flight needs {flight_min:.1} min; the limit is {usable_min:.1}", "Fix: raise the endurance, or take off nearer"], "{what} takes {flight_min:.1} min{in_wind}, and {limit} is {usable_min:.1} min; {fix}")
    }
}
