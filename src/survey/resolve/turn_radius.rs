//! Resolves the smallest turn radius of a plan, and the bank that its turns may need.

use super::wind_margin::GUST_MPS;
use crate::plan::TurnModel;
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::input::turn_rule::TurnRule;
use crate::survey::input::warning::WarningKind;
use crate::world::{Aircraft, GRAVITY_MPS2, ParamKey, Parameters, SLIPPING_TURN_SHARE, Wind};

/// Returns the turn model, and where its radius came from.
pub(super) fn resolve(
    aircraft: &Aircraft,
    parameters: &Parameters,
    inputs: &PlanInputs,
    true_airspeed_mps: f64,
    wind: Wind,
    warnings: &mut Vec<WarningKind>,
) -> (TurnModel, String) {
    let auto = inputs.auto_turn_radius().map(|origin| origin.describe("turn-radius") + " (auto)");
    if inputs.turn_rule != TurnRule::FixedRadius {
        return (tightest(aircraft, max_bank(inputs), true_airspeed_mps, wind), auto.unwrap_or_default());
    }
    let holdable = at_bank(aircraft.bank_limit_at(aircraft.airspeed_mps), true_airspeed_mps, wind);
    let (asked_m, mut source) = asked_radius(aircraft, parameters, inputs);
    let radius_m = asked_m.max(holdable.radius_m).max(at_bank(max_bank(inputs), true_airspeed_mps, wind).radius_m);
    if radius_m > asked_m {
        let roll_limit_deg = aircraft.roll_limit_deg().min(inputs.get(|s| s.max_bank_deg).unwrap_or(90.0));
        warnings.push(WarningKind::RadiusWidened { asked_m, radius_m, true_airspeed_mps, roll_limit_deg });
        source += ", widened for the airspeed and roll limit";
    }
    source.extend(auto.map(|_| ", since tighter turns are no better here"));
    (TurnModel { radius_m, ..holdable }, source)
}

/// The tangent of `--max-bank`.
pub(super) fn max_bank(inputs: &PlanInputs) -> f64 {
    inputs.get(|s| s.max_bank_deg).map_or(f64::INFINITY, |bank_deg| bank_deg.to_radians().tan())
}

/// The tightest turns that `--turn-radius auto` may plan.
pub(crate) fn tightest(aircraft: &Aircraft, max_bank: f64, true_airspeed_mps: f64, wind: Wind) -> TurnModel {
    at_bank(
        aircraft.bank_limit_at(aircraft.airspeed_mps).min(stall_safe_bank(aircraft)).min(max_bank),
        true_airspeed_mps,
        wind,
    )
}

/// The tangent of the bank at which the wing still carries the turn, after a gust has taken some of the airspeed.
pub(crate) fn stall_safe_bank(aircraft: &Aircraft) -> f64 {
    Aircraft::bank_above_stall(aircraft.airspeed_mps - GUST_MPS, aircraft.min_airspeed_mps)
}

/// An aircraft that does not slip has the rest of its bank limit for gusts and corrections.
fn at_bank(bank_limit: f64, true_airspeed_mps: f64, wind: Wind) -> TurnModel {
    let lateral_limit_mps2 = SLIPPING_TURN_SHARE * GRAVITY_MPS2 * bank_limit;
    TurnModel {
        radius_m: (true_airspeed_mps.powi(2) / lateral_limit_mps2).ceil(),
        true_airspeed_mps,
        lateral_limit_mps2,
        wind,
    }
}

fn asked_radius(aircraft: &Aircraft, parameters: &Parameters, inputs: &PlanInputs) -> (f64, String) {
    let name = aircraft.autopilot.name_of(ParamKey::LoiterRadius);
    match inputs.sourced(|s| s.turn_radius_m) {
        Some((radius_m, origin)) => (radius_m, origin.describe("turn-radius")),
        None if inputs.parameters.get(name).is_some() => {
            (aircraft.loiter_radius_m, format!("{name} in the parameter file"))
        }
        None if parameters.get(name).is_some() => (aircraft.loiter_radius_m, format!("the vehicle's {name}")),
        None => (aircraft.loiter_radius_m, format!("the default of {name}")),
    }
}
