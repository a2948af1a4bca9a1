//! Simulates a few typical U-turns, so that the search can estimate the time of any order without simulation.

use rayon::prelude::*;

use super::turn_selection::unfenced_turn;
use crate::plan::{Strip, TurnForm, UTurnTime, UTurnTimes};
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::simulation::turn_evaluation::TurnEvaluation;
use crate::world::{Point, Vector, direction_of, left_of};

/// The width of a typical U-turn at the loiter radius, in radii.
const TYPICAL_RADII: f64 = 2.1;
/// A U-turn that is wider than this many radii only has a longer straight.
const WIDEST_RADII: f64 = 3.5;
const MAX_ROWS: f64 = 10.0;
/// A strip that starts this many guidance periods further back leaves room for any lead-in.
const FREE_LEAD_IN_PERIODS: f64 = 0.6;
/// A turn that loses photos with any lead-in costs this much more.
const LOST_PHOTOS_S: f64 = 60.0;

/// The lead-in that a plain U-turn needs, averaged over the courses relative to the wind.
pub(super) fn lead_in_s(resolved: &ResolvedInputs) -> f64 {
    let radii = if resolved.turn_rule.needs_clean_photos() { TYPICAL_RADII } else { WIDEST_RADII };
    let lead_ins_s = on_each_course(resolved, |along| {
        let best = simulate(resolved, along, radii * resolved.turn_model.widest_radius_m(), 0.0);
        best.map_or(0.0, |(best, _)| best.turn.lead_in_m()) / resolved.turn_model.ground_speed_mps(-along)
    });
    lead_ins_s.iter().sum::<f64>() / 4.0
}

pub(super) fn u_turn_times(resolved: &ResolvedInputs) -> UTurnTimes {
    let (turn_model, spacing_m) = (&resolved.turn_model, resolved.photos.spacing_m);
    let widest_m = WIDEST_RADII * turn_model.widest_radius_m();
    let step_m = spacing_m * (widest_m / spacing_m / MAX_ROWS).ceil();
    let row = |steps: usize| {
        on_each_course(resolved, |along| {
            let back_s = FREE_LEAD_IN_PERIODS * resolved.aircraft().guidance_period_s;
            let found = [0.0, back_s * turn_model.ground_speed_mps(-along)]
                .map(|back_m| simulate(resolved, along, steps as f64 * step_m, back_m));
            let [aligned_s, staggered_s] = found.each_ref().map(|found| {
                found.as_ref().map_or(2.0 * LOST_PHOTOS_S, |(best, _)| {
                    best.cost_s() + if best.is_clean() { 0.0 } else { LOST_PHOTOS_S }
                })
            });
            let [aligned, staggered] = found;
            let forms =
                [aligned.map(|(best, form)| (form, best.turn.lead_in_m())), staggered.map(|(_, form)| (form, 0.0))];
            UTurnTime { aligned_s, least_s: (staggered_s - back_s).min(aligned_s), forms }
        })
    };
    UTurnTimes { rows: (1..=((widest_m / step_m).ceil() as usize).max(1)).into_par_iter().map(row).collect(), step_m }
}

/// The courses are in the order of [`UTurnTimes::rows`], for left turns. In calm air all four are the same.
fn on_each_course<T: Copy>(resolved: &ResolvedInputs, figure: impl Fn(Vector) -> T) -> [T; 4] {
    let wind = resolved.turn_model.wind;
    let on_course = |quarter_deg: f64| figure(direction_of(wind.blows_from_deg() + quarter_deg));
    if wind.speed_mps() > 0.0 { [0.0, 90.0, 180.0, 270.0].map(on_course) } else { [on_course(0.0); 4] }
}

/// The best left turn onto a strip that starts `back_m` behind the end of the last one.
fn simulate(resolved: &ResolvedInputs, along: Vector, apart_m: f64, back_m: f64) -> Option<(TurnEvaluation, TurnForm)> {
    let length_m = 2.0 * resolved.aircraft().guidance_period_s * resolved.turn_model.true_airspeed_mps;
    let last = Strip { line: 0, start: Point::from(-along * length_m), end: Point::origin() };
    let moved = left_of(along) * apart_m - along * back_m;
    unfenced_turn(resolved, None, &last, &Strip { line: 1, start: last.end + moved, end: last.start + moved })
}
