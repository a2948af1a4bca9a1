//! Lists the scenarios to simulate for a wind margin: each wind, combined with each way of taking off.

use crate::flight::{Conditions, State};
use crate::mission::Step;
use crate::survey::resolve::wind_margin::{conditions_around, with_gusts};

/// The flight model has no ground run. ArduPlane's simulated aeroplane needs this distance, and its simulated QuadPlane
/// drifts about as far ahead while it climbs in a tailwind.
pub(crate) const GROUND_RUN_M: f64 = 110.0;

#[derive(Debug, Clone)]
pub(crate) struct Scenario {
    pub conditions: Conditions,
    pub start: State,
    /// Whether only its takeoff differs from another scenario, so that it need not be flown beyond the first strip.
    pub is_takeoff_only: bool,
}

/// The flights in the strongest gusts of a margin, for a mission of these steps that starts as `parked`.
pub(crate) fn scenarios(expected: &Conditions, margin_mps: f64, parked: State, steps: &[Step]) -> Vec<Scenario> {
    let is_vertical = steps.iter().find_map(|step| match step {
        Step::Takeoff { is_vertical, .. } => Some(*is_vertical),
        _ => None,
    });
    let in_wind = |conditions: Conditions| {
        // A VTOL may turn its nose into the wind as it climbs.
        let into_wind =
            State { heading: -conditions.wind.velocity().try_normalize(0.1).unwrap_or(parked.heading), ..parked };
        let after_run = State { at: parked.at + parked.heading * GROUND_RUN_M, ..parked };
        let starts = is_vertical.map(|_| after_run).into_iter().chain((is_vertical == Some(true)).then_some(into_wind));
        let other = Vec::from_iter(starts.map(|start| Scenario {
            conditions: conditions.clone(),
            start,
            is_takeoff_only: true,
        }));
        [Scenario { conditions, start: parked, is_takeoff_only: false }].into_iter().chain(other)
    };
    conditions_around(expected, with_gusts(margin_mps)).flat_map(in_wind).collect()
}

impl Scenario {
    /// The steps of a mission that are simulated in this scenario.
    pub fn steps_of(&self, steps: &[Step]) -> Vec<Step> {
        // The first turn aims at the first place after the camera starts, or at the one before it.
        let start = steps.iter().position(|step| matches!(step, Step::Trigger { distance_m, .. } if *distance_m > 0.0));
        let aim = start.and_then(|start| (start..steps.len()).find(|index| steps[*index].destination().is_some()));
        steps[..aim.filter(|_| self.is_takeoff_only).map_or(steps.len(), |aim| aim + 1)].to_vec()
    }
}
