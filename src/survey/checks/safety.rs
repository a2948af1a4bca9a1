//! Tests a whole mission against the fence, its height limits, the ground and the battery, in the winds of a margin.
//!
//! The input is an assembled mission with its simulated flight in the expected wind. [`assess`] returns the largest
//! wind margin in which it is safe.

use rayon::prelude::*;

use super::{clearance, height_limits};
use crate::error::{Error, Result, fail};
use crate::flight::Conditions;
use crate::survey::assembly::mission_builder::MissionBuilder;
use crate::survey::input::plan_inputs::MarginLimit;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::resolve::wind_margin::{conditions_around, largest};
use crate::survey::simulation::flight_path::FlightPath;
use crate::survey::simulation::scenario::{Scenario, scenarios};
use crate::survey::simulation::simulated_flight::SimulatedFlight;

/// Lift motors draw about this many times the power of cruise flight.
const HOVER_POWER_RATIO: f64 = 4.0;

pub(crate) struct Assessment {
    pub wind_margin_mps: f64,
    pub is_safe_in_expected_wind: bool,
    /// What goes wrong in the expected wind, or else in the margin that was wanted.
    pub fault: Option<Error>,
    /// The longest flight in a steady wind of the margin.
    pub longest_flight_s: f64,
    /// The most endurance that such a flight uses, with hover time weighted by its power.
    pub battery_s: f64,
}

/// Lowers a default margin until the takeoff and the circles at the mission's ends are safe, since no route moves
/// those.
/// Otherwise the blocks would give up coverage for a margin that the flight does not have.
pub(crate) fn limit_margin_to_takeoff_and_landing(
    resolved_blocks: &mut [ResolvedInputs],
    builder: &MissionBuilder,
    first_block: usize,
) {
    let resolved = &resolved_blocks[0];
    let Some(without_blocks) = resolved.fence.has_edges().then(|| builder.simulate(resolved).ok()).flatten() else {
        return;
    };
    let takeoff = &without_blocks.steps[..first_block];
    let takes_off_in = |scenario: &Scenario| {
        let flight = SimulatedFlight::for_scenario(resolved, scenario, takeoff);
        flight.is_ok_and(|flight| FlightPath::new(resolved, &flight).check_edges(resolved, 0.0).is_ok())
    };
    let circles = FlightPath::new(resolved, &without_blocks).with_return(resolved).circles_only();
    let margin = resolved.wind_margin.lowered(|margin_mps| {
        circles.check_edges(resolved, margin_mps).is_ok()
            && scenarios(&resolved.conditions, margin_mps, builder.parked, takeoff).iter().all(takes_off_in)
    });
    resolved_blocks
        .iter_mut()
        .for_each(|resolved| resolved.wind_margin = resolved.wind_margin.lowered(|mps| mps <= margin.mps));
}

fn check_expected(builder: &MissionBuilder, resolved: &ResolvedInputs, expected: &SimulatedFlight) -> Result<()> {
    check_flight(builder, resolved, expected, 0.0)?;
    for return_choice in 1..expected.return_choices {
        let conditions = Conditions { return_choice, ..resolved.conditions.clone() };
        let diverted = SimulatedFlight::new(resolved, &conditions, expected.steps.clone(), builder.parked, &[])?;
        check_flight(builder, resolved, &diverted, 0.0)?;
    }
    Ok(())
}

pub(crate) fn assess(builder: &MissionBuilder, resolved: &ResolvedInputs, expected: &SimulatedFlight) -> Assessment {
    let endurance_s = resolved.limits.time_s;
    let mut fault = check_expected(builder, resolved, expected).err();
    let (is_safe_in_expected_wind, mut times) = (fault.is_none(), (expected.flight_s, battery_s(expected)));
    // A flight that is too long even in the expected wind is refused for that, and not given a smaller margin.
    let must_fit = resolved.margin_limit == MarginLimit::Endurance && times.1 <= endurance_s;
    let check = |margin_mps| {
        let is_limited = matches!(resolved.margin_limit, MarginLimit::AtMost { mps } if margin_mps > mps);
        let times = (!is_limited).then(|| check_margin(builder, resolved, expected, margin_mps)).transpose()?;
        match times.filter(|(_, battery_s)| !must_fit || *battery_s <= endurance_s) {
            Some(times) => Ok(times),
            None => fail!(Endurance, "the battery does not last; raise the endurance, or take off nearer the area"),
        }
    };
    let wanted_mps = if is_safe_in_expected_wind { resolved.wind_margin.wanted_mps } else { 0.0 };
    // The search tries the wanted margin first, and each margin that passes is larger than the last.
    let wind_margin_mps = largest(wanted_mps, |margin_mps| match check(margin_mps) {
        Ok(held) => {
            times = held;
            true
        }
        Err(error) => {
            fault.get_or_insert(error);
            false
        }
    });
    Assessment { wind_margin_mps, is_safe_in_expected_wind, fault, longest_flight_s: times.0, battery_s: times.1 }
}

/// Returns the longest flight time and the largest battery use in the winds of a margin.
fn check_margin(
    builder: &MissionBuilder,
    resolved: &ResolvedInputs,
    expected: &SimulatedFlight,
    margin_mps: f64,
) -> Result<(f64, f64)> {
    resolved.check_headway(margin_mps)?;
    let has_limits = resolved.fence.has_edges()
        || resolved.fence.ceiling.or(resolved.fence.floor).is_some()
        || resolved.ground.is_some();
    if has_limits {
        check_flight(builder, resolved, expected, margin_mps)?;
    }
    let (mut longest_s, mut max_battery_s) = (expected.flight_s, battery_s(expected));
    for return_choice in 0..expected.return_choices.max(1) {
        let planned = Conditions { return_choice, ..resolved.conditions.clone() };
        let gusty = scenarios(&planned, if has_limits { margin_mps } else { 0.0 }, builder.parked, &expected.steps);
        let fault_in = |scenario: &Scenario| {
            let flight = SimulatedFlight::for_scenario(resolved, scenario, &expected.steps);
            flight.and_then(|flight| check_flight(builder, resolved, &flight, 0.0)).err()
        };
        gusty.par_iter().find_map_first(fault_in).map_or(Ok(()), Err)?;
        // Gusts average out over a flight, so the flight time is simulated in the steady wind.
        let times_in = |conditions: &Conditions| {
            let flight = SimulatedFlight::new(resolved, conditions, expected.steps.clone(), builder.parked, &[])?;
            Ok((flight.flight_s, battery_s(&flight)))
        };
        let times: Vec<Result<_>> =
            Vec::from_iter(conditions_around(&planned, margin_mps)).par_iter().map(times_in).collect();
        for time in times {
            let (flight_s, battery_s) = time?;
            (longest_s, max_battery_s) = (longest_s.max(flight_s), max_battery_s.max(battery_s));
        }
    }
    Ok((longest_s, max_battery_s))
}

/// Each loiter's whole circle is tested with the overshoot of `margin_mps`.
fn check_flight(
    builder: &MissionBuilder,
    resolved: &ResolvedInputs,
    flight: &SimulatedFlight,
    margin_mps: f64,
) -> Result<()> {
    height_limits::check(builder, resolved, flight)?;
    if resolved.fence.has_edges() {
        FlightPath::new(resolved, flight).with_return(resolved).check_edges(resolved, margin_mps)?;
    }
    clearance::check(builder, flight, margin_mps)
}

fn battery_s(flight: &SimulatedFlight) -> f64 {
    flight.flight_s + (HOVER_POWER_RATIO - 1.0) * flight.hover_s
}
