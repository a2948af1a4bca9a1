//! Plans at the loiter radius, and tells the pilot where `--turn-radius auto` would be quicker or would fit a fence.

use super::auto_turn_radius::Planner;
use crate::error::{Error, Reason, Result};
use crate::format::percent_down;
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::input::turn_rule::TurnRule;
use crate::survey::output::flight_plan::FlightPlan;
use crate::survey::output::summary::TightTurns;

const MIN_SAVING_SHARE: f64 = 0.05;
/// A smaller change of the mapped share is not worth a message.
const MIN_MAPPED_CHANGE: f64 = 0.005;
const TURN_ON: &str = "--turn-radius auto";
const TURN_ON_SHORT: &str = "SL_TURN_RAD_M 0";

pub(super) fn plan(inputs: &PlanInputs, plan: &Planner) -> Result<FlightPlan> {
    // Inside a fence an estimate says little, so the tight turns are really planned.
    let plan_tight = || {
        plan(&PlanInputs { turn_rule: TurnRule::TIGHTEST, ..inputs.clone() })
            .ok()
            .filter(|flight| flight.refusal.is_none())
    };
    let with_advice = |error: Error| match error.reason() {
        Reason::Fence => match plan_tight() {
            Some(tight) => error.with_note(
                &format!("{TURN_ON} would fit, with {} mapped", percent_down(tight.summary.mapped)),
                format!("Tight turns would fit: set {TURN_ON_SHORT}"),
            ),
            None => {
                error.with_note(&format!("{TURN_ON} would not fit either"), "Tight turns would not fit either".into())
            }
        },
        _ => error,
    };
    let mut flight = plan(&PlanInputs { estimates_tight_turns: true, ..inputs.clone() }).map_err(with_advice)?;
    if let Some(refusal) = flight.refusal.take() {
        return Ok(FlightPlan { refusal: Some(with_advice(refusal)), ..flight });
    }
    let summary = &flight.summary;
    let loses_coverage = summary.fenced_off_ha > MIN_MAPPED_CHANGE * summary.area_ha;
    let is_worth = |saving_s: &f64| *saving_s >= MIN_SAVING_SHARE * summary.flight_s;
    let estimate_s = flight.tight_saving_s.filter(is_worth);
    flight.summary.tight_turns = if loses_coverage {
        Some(about_coverage(&flight, plan_tight().as_ref()))
    } else if flight.is_shaped_by_fence {
        let saving_s = estimate_s.and_then(|_| plan_tight()).map(|tight| summary.flight_s - tight.summary.flight_s);
        saving_s.filter(is_worth).map(about_time)
    } else {
        estimate_s.map(about_time)
    };
    Ok(flight)
}

fn about_time(saving_s: f64) -> TightTurns {
    let minutes = if saving_s < 570.0 { (saving_s / 30.0).round().max(1.0) / 2.0 } else { (saving_s / 60.0).round() };
    TightTurns {
        saving_s,
        mapped: None,
        text: format!("{TURN_ON} would save about {minutes} min"),
        short_text: format!("Tight turns save {minutes} min: set {TURN_ON_SHORT}"),
    }
}

fn about_coverage(flight: &FlightPlan, tight: Option<&FlightPlan>) -> TightTurns {
    let (own, tight) = (&flight.summary, &tight.unwrap_or(flight).summary);
    let (text, short_text) = if tight.mapped >= own.mapped + MIN_MAPPED_CHANGE {
        let mapped = percent_down(tight.mapped);
        (
            format!("{TURN_ON} would fit the fence better, with {mapped} mapped"),
            format!("Tight turns map {mapped}: set {TURN_ON_SHORT}"),
        )
    } else {
        (
            format!("{TURN_ON} would not map more inside this fence"),
            "Tight turns would not map more in this fence".into(),
        )
    };
    TightTurns {
        saving_s: own.flight_s - tight.flight_s,
        mapped: Some((tight.mapped * 1e4).round() / 1e4),
        text,
        short_text,
    }
}
