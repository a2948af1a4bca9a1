//! Plans for `--turn-radius auto`: the shortest flight that makes a complete map.

use crate::error::Result;
use crate::survey::checks::map_goal::{MAPPED_GOAL, USABLE_GOAL};
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::input::turn_rule::TurnRule;
use crate::survey::input::warning::WarningKind;
use crate::survey::output::flight_plan::FlightPlan;

/// These are tried in turn while the plan leaves holes. That happens in small areas, whose edges are a large share.
const RULES: [TurnRule; 6] = [
    TurnRule::TIGHTEST,
    TurnRule::Tight { slack: 1.0, may_lose_photo: true },
    TurnRule::Tight { slack: 1.5, may_lose_photo: false },
    TurnRule::Tight { slack: 1.0, may_lose_photo: false },
    TurnRule::Tight { slack: 0.6, may_lose_photo: false },
    TurnRule::Tight { slack: 0.2, may_lose_photo: false },
];
/// Where no plan reaches the goal, those within this share of the fullest map count as equally good.
const SAME_MAPPED_SHARE: f64 = 0.002;

/// Plans the job as one flight.
pub(super) type Planner<'a> = dyn Fn(&PlanInputs) -> Result<FlightPlan> + Sync + 'a;

/// Returns the best flight, and the inputs that give it. The loiter radius competes too, so `auto` is never worse.
pub(super) fn plan(inputs: &PlanInputs, plan: &Planner) -> Result<(FlightPlan, PlanInputs)> {
    let measure = |turn_rule| {
        let inputs = PlanInputs { turn_rule, ..inputs.clone() };
        Ok((plan(&PlanInputs { measures_map_quality: true, ..inputs.clone() })?, inputs))
    };
    let tight = || {
        let mut results: Vec<Result<(FlightPlan, PlanInputs)>> = Vec::new();
        for rule in RULES {
            // Where a fence refuses the job or keeps the aircraft from some ground, more care does not complete the map.
            let has_holes = |(flight, _): &(FlightPlan, _)| {
                flight.summary.fenced_off_ha < (1.0 - MAPPED_GOAL) * flight.summary.area_ha
                    && !flight.map_quality.is_some_and(|quality| quality.meets_goal())
            };
            if results.last().is_none_or(|last| last.as_ref().is_ok_and(has_holes)) {
                results.push(measure(rule));
            }
        }
        results
    };
    let (mut results, at_loiter_radius) = rayon::join(tight, || measure(TurnRule::FixedRadius));
    results.push(at_loiter_radius);
    let quality_of = |flight: &FlightPlan| flight.map_quality.unwrap_or_default();
    let fullest = results.iter().flatten().map(|(flight, _)| quality_of(flight).mapped).fold(0.0, f64::max);
    let wanted = if fullest >= MAPPED_GOAL { MAPPED_GOAL } else { fullest - SAME_MAPPED_SHARE };
    // Safety comes first, then the map, and then the time.
    let rank = |flight: &FlightPlan| {
        let quality = quality_of(flight);
        let map = (quality.mapped.min(wanted), quality.usable.min(USABLE_GOAL));
        (flight.refusal.is_none(), flight.summary.wind_margin_mps, map, -flight.summary.flight_s)
    };
    let better = |best: Result<(FlightPlan, PlanInputs)>, other: Result<(FlightPlan, PlanInputs)>| {
        let rank_of = |result: &Result<(FlightPlan, _)>| result.as_ref().ok().map(|(flight, _)| rank(flight));
        if rank_of(&other) > rank_of(&best) { other } else { best }
    };
    let first = results.remove(0);
    let (mut flight, inputs) = results.into_iter().fold(first, better)?;
    let quality = quality_of(&flight);
    let missed = WarningKind::MapGoalMissed { mapped: quality.mapped, usable: quality.usable };
    flight.summary.warn((!quality.meets_goal()).then_some(missed));
    Ok((flight, inputs))
}
