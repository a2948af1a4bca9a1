//! Selects each turn by simulation: the quickest one that has the wings level and on the line from the first photo on.

use std::cell::Cell;

use rayon::prelude::*;

use crate::error::Result;
use crate::flight::{Conditions, State};
use crate::plan::{CostModel, FreeSpace, Pass, Strip, Turn, TurnForm, UTurnTimes};
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::resolve::wind_margin::{conditions_around, with_gusts};
use crate::survey::simulation::block_endpoints::BlockEndpoints;
use crate::survey::simulation::scenario::Scenario;
use crate::survey::simulation::turn_evaluation::TurnEvaluation;

/// Lead-ins are tried in steps of this share of the guidance period, which is the time in which tracking errors decay.
const COARSE_STEP_PERIODS: f64 = 1.0 / 12.0;
const COARSE_STEPS: u32 = 30;
const REFINEMENTS: u32 = 3;
/// After this many lead-ins that come too near the fence, the turn needs more room and not a longer lead-in.
const MAX_FENCE_CONFLICTS: u32 = 5;
/// A lead-in grows by at most this many steps to keep photos usable in other winds.
const WIND_MARGIN_STEPS: usize = 5;
/// The approach to the first strip depends on an unknown takeoff, so its lead-in is long.
const FIRST_LEAD_IN_PERIODS: f64 = 0.5;

/// A turn that needs this much more lead-in than a like U-turn is not alike, so all its forms are tried.
const UNLIKE_LEAD_IN_PERIODS: f64 = 0.3;

/// Inside a fence, this many of the turns with the lowest estimated cost are simulated.
const FENCED_TURNS_FLOWN: usize = 3;

/// Joins the strips, in their order, starting from the aircraft as it arrives.
/// Inside a fence, strips may be shortened or left out, and the last one is followed by a departure turn.
pub(crate) fn passes(
    resolved: &ResolvedInputs,
    cost_model: &CostModel,
    endpoints: &BlockEndpoints,
    strips: &[Strip],
) -> Result<(Vec<Pass>, Option<Turn>)> {
    let scenarios = endpoints.scenarios(resolved, cost_model.free_space.map_or(0.0, |_| resolved.wind_margin.mps))?;
    let (mut passes, u_turns) = (Vec::<Pass>::new(), cost_model.u_turns);
    let unfenced = |last: &Strip, strip: &Strip| {
        resolved.progress.check_cancelled().ok()?;
        Some(unfenced_turn(resolved, u_turns, last, strip)?.0.turn)
    };
    // With no fence, each turn depends on its two strips only, so all are simulated side by side.
    let pairs = if cost_model.free_space.is_none() { strips } else { &[] }.par_windows(2);
    let mut known: Vec<Option<Turn>> =
        pairs.map(|pair| (!pair[0].leads_straight_to(&pair[1])).then(|| unfenced(&pair[0], &pair[1]))?).collect();
    for (index, strip) in strips.iter().enumerate() {
        resolved.progress.check_cancelled()?;
        let turn = match (passes.last(), cost_model.free_space) {
            (None, _) => with_enough_room(cost_model, |free_space| {
                first_turn(resolved, free_space, &endpoints.arrival, &scenarios, strip)
            }),
            (Some(Pass { strip: last, .. }), _) if cost_model.leads_straight(last, strip) => {
                Some(Turn { from: last.end, arcs: Vec::new(), to: strip.start })
            }
            (Some(Pass { strip: last, .. }), Some(free_space)) => {
                free_space.with_more_room().find_map(|free_space| fenced_turn(resolved, free_space, last, strip))
            }
            (Some(Pass { strip: last, .. }), None) => {
                known[index - 1].take().filter(|turn| turn.from == last.end).or_else(|| unfenced(last, strip))
            }
        };
        if let Some(turn) = turn {
            passes.last_mut().into_iter().for_each(|last| last.strip.end = turn.from);
            passes.push(Pass { strip: Strip { start: turn.to, ..*strip }, turn });
        }
    }
    while let Some((free_space, last)) = cost_model.free_space.zip(passes.last_mut()) {
        if let Some((_, departure)) = free_space.turns(Some(&last.strip), None, 0.0).next() {
            last.strip.end = departure.from;
            return Ok((passes, Some(departure)));
        }
        passes.pop();
    }
    Ok((passes, None))
}

fn with_enough_room(cost_model: &CostModel, turn_in: impl Fn(Option<&FreeSpace>) -> Option<Turn>) -> Option<Turn> {
    match cost_model.free_space {
        Some(free_space) => free_space.with_more_room().find_map(|free_space| turn_in(Some(free_space))),
        None => turn_in(None),
    }
}

fn period_m(resolved: &ResolvedInputs, strip: &Strip) -> f64 {
    resolved.aircraft().guidance_period_s * resolved.turn_model.ground_speed_mps(strip.direction())
}

pub(crate) fn first_lead_in_s(resolved: &ResolvedInputs) -> f64 {
    FIRST_LEAD_IN_PERIODS * resolved.aircraft().guidance_period_s
}

fn first_turn(
    resolved: &ResolvedInputs,
    free_space: Option<&FreeSpace>,
    arrival: &State,
    scenarios: &[Scenario],
    strip: &Strip,
) -> Option<Turn> {
    let climb_s =
        (resolved.level_m - arrival.height_m).abs() / resolved.aircraft().climb_mps.min(resolved.aircraft().sink_mps);
    let lap_s = std::f64::consts::TAU * resolved.turn_model.widest_radius_m() / resolved.turn_model.true_airspeed_mps;
    let best = shortest_clean(period_m(resolved, strip), (0.0, f64::INFINITY), |more_m| {
        let lead_in_m = FIRST_LEAD_IN_PERIODS * period_m(resolved, strip) + more_m;
        let turns = match free_space {
            Some(free_space) => turns_inside_fence(resolved, free_space, None, strip, lead_in_m),
            None => {
                resolved.turn_model.approaches(arrival.at, strip.entry(), lead_in_m).map(|turn| (0.0, turn)).collect()
            }
        };
        let evaluate = |(loss_s, turn): (f64, Turn)| {
            let (items, strip) =
                (resolved.encoder().approach(&turn, arrival.height_m), Strip { start: turn.to, ..*strip });
            TurnEvaluation::fly(
                (resolved, free_space),
                |_| *arrival,
                items,
                turn,
                &strip,
                [climb_s + 3.0 * lap_s, f64::INFINITY],
            )
            .with_penalty(loss_s)
        };
        let starts = |_: &Turn| scenarios.iter().map(|scenario| (scenario.conditions.clone(), scenario.start));
        best_of(resolved, turns.into_iter().map(evaluate), free_space, starts)
    });
    let straight_there = Turn { from: arrival.at, arcs: Vec::new(), to: strip.start };
    best.filter(|evaluation| !evaluation.nears_fence)
        .map(|evaluation| evaluation.turn)
        .or(free_space.is_none().then_some(straight_there))
}

/// The best turn between two strips where there is no fence. The forms that were best in a like U-turn are tried first.
pub(super) fn unfenced_turn(
    resolved: &ResolvedInputs,
    u_turns: Option<&UTurnTimes>,
    last: &Strip,
    strip: &Strip,
) -> Option<(TurnEvaluation, TurnForm)> {
    let best_form = |forms: Vec<(TurnForm, f64)>| {
        forms.into_iter().fold(None, |best: Option<(TurnEvaluation, TurnForm)>, (form, known_m)| {
            let to_beat_s =
                best.as_ref().filter(|(best, _)| best.is_clean()).map_or(f64::INFINITY, |(best, _)| best.expected_s);
            let turns_for =
                |lead_in_m| form.turns(resolved, last, strip, lead_in_m).into_iter().map(|turn| (0.0, turn)).collect();
            let found = next_turn((resolved, None), last, strip, (known_m, to_beat_s), turns_for);
            best.into_iter().chain(found.map(|found| (found, form))).min_by(|a, b| a.0.order(&b.0))
        })
    };
    let likely_forms =
        u_turns.map_or_else(Vec::new, |times| times.best_forms(&resolved.turn_model, last.exit(), strip.entry()));
    let known_m = likely_forms.iter().map(|(_, lead_in_m)| *lead_in_m).fold(0.0, f64::max);
    let likely = best_form(likely_forms);
    let max_lead_in_m = known_m + UNLIKE_LEAD_IN_PERIODS * period_m(resolved, strip);
    if likely.as_ref().is_some_and(|(best, _)| best.is_clean() && best.turn.lead_in_m() <= max_lead_in_m) {
        return likely;
    }
    let all = best_form(TurnForm::all(resolved, last, strip).into_iter().map(|form| (form, 0.0)).collect());
    likely.into_iter().chain(all).min_by(|a, b| a.0.order(&b.0))
}

fn fenced_turn(resolved: &ResolvedInputs, free_space: &FreeSpace, last: &Strip, strip: &Strip) -> Option<Turn> {
    let turns_for = |lead_in_m| turns_inside_fence(resolved, free_space, Some(last), strip, lead_in_m);
    let best = next_turn((resolved, Some(free_space)), last, strip, (0.0, f64::INFINITY), turns_for);
    best.filter(|evaluation| !evaluation.nears_fence).map(|evaluation| evaluation.turn)
}

/// `turns_for` gives the turns for a lead-in, each with a cost beyond its time.
fn next_turn(
    (resolved, free_space): (&ResolvedInputs, Option<&FreeSpace>),
    last: &Strip,
    strip: &Strip,
    (known_m, to_beat_s): (f64, f64),
    turns_for: impl Fn(f64) -> Vec<(f64, Turn)>,
) -> Option<TurnEvaluation> {
    // Half a circle more than planned is a missed exit, not a slow turn.
    let limits_s = [resolved.turn_model.half_circle_s(), to_beat_s];
    let evaluate = |(loss_s, turn): (f64, Turn)| {
        let (last, strip) = (Strip { end: turn.from, ..*last }, Strip { start: turn.to, ..*strip });
        let start = |conditions: &_| State::cruising(conditions, last.end, last.direction(), resolved.level_m);
        TurnEvaluation::fly(
            (resolved, free_space),
            start,
            resolved.encoder().turn(&last, &turn),
            turn,
            &strip,
            limits_s,
        )
        .with_penalty(loss_s)
    };
    let starts = |turn: &Turn| {
        let (from, others) = (turn.from, conditions_around(&resolved.conditions, with_gusts(resolved.wind_margin.mps)));
        others.map(move |conditions| {
            (conditions.clone(), State::cruising(&conditions, from, last.direction(), resolved.level_m))
        })
    };
    let min_lead_in_m = resolved.encoder().min_lead_in_m(strip.direction());
    shortest_clean(period_m(resolved, strip), (known_m, to_beat_s), |lead_in_m| {
        best_of(resolved, turns_for(lead_in_m.max(min_lead_in_m)).into_iter().map(evaluate), free_space, starts)
    })
}

/// Returns the best turn that also stays clear of the fence in the wind margin. That test takes many simulations, so
/// the best turn is tested first.
fn best_of<Starts: Iterator<Item = (Conditions, State)>>(
    resolved: &ResolvedInputs,
    evaluations: impl Iterator<Item = TurnEvaluation>,
    free_space: Option<&FreeSpace>,
    starts_of: impl Fn(&Turn) -> Starts,
) -> Option<TurnEvaluation> {
    let Some(free_space) = free_space else { return evaluations.reduce(TurnEvaluation::better) };
    let mut evaluations: Vec<TurnEvaluation> = evaluations.collect();
    evaluations.sort_by(TurnEvaluation::order);
    let mut best: Option<TurnEvaluation> = None;
    for evaluation in evaluations {
        // The test can only make an evaluation worse.
        if best.as_ref().is_none_or(|best| evaluation.order(best).is_lt()) {
            let starts = starts_of(&evaluation.turn);
            best = best
                .into_iter()
                .chain([evaluation.in_wind_margin(resolved, free_space, starts)])
                .reduce(TurnEvaluation::better);
        }
    }
    best
}

/// The cheapest turns that fit inside the fence, each with what it loses of the strips, counted as time.
fn turns_inside_fence(
    resolved: &ResolvedInputs,
    free_space: &FreeSpace,
    last: Option<&Strip>,
    strip: &Strip,
    lead_in_m: f64,
) -> Vec<(f64, Turn)> {
    let turns =
        free_space.turns(last, Some(strip), lead_in_m).filter(|(_, turn)| last.is_some() || free_space.can_start(turn));
    let mut turns = turns.take(FENCED_TURNS_FLOWN).peekable();
    // Skip turns that cost much more than the best one. They would win by being clean, but a longer lead-in on the best
    // turn is cheaper.
    let max_cost_s = turns.peek().map_or(0.0, |(cost_s, _)| cost_s + resolved.turn_model.half_circle_s());
    turns
        .take_while(|(cost_s, _)| *cost_s <= max_cost_s)
        .map(|(cost_s, turn)| (cost_s - resolved.turn_model.time_s(&turn), turn))
        .collect()
}

/// Lengthens the lead-in until a turn is clean, then shortens it by bisection. If none is clean, it returns the cleanest.
/// `known_m` is tried first, and is kept if it is clean. The search gives up once the turn takes longer than `to_beat_s`.
/// Where other winds of the margin would still lose photos, it tries longer lead-ins instead.
fn shortest_clean(
    period_m: f64,
    (known_m, to_beat_s): (f64, f64),
    evaluate_with: impl Fn(f64) -> Option<TurnEvaluation>,
) -> Option<TurnEvaluation> {
    let mut step_m = COARSE_STEP_PERIODS * period_m;
    let (mut best, fence_conflicts, is_too_slow) = (None::<TurnEvaluation>, Cell::new(0), Cell::new(false));
    // For a clean turn, this returns whether it loses photos in other winds.
    let mut try_clean = |lead_in_m| {
        let evaluation = evaluate_with(lead_in_m)?;
        let loses_photos = evaluation.is_clean().then_some(evaluation.loses_photos);
        fence_conflicts.update(|count| count + u32::from(evaluation.nears_fence));
        is_too_slow.set(evaluation.expected_s.is_finite() && evaluation.expected_s > to_beat_s);
        best = best.take().into_iter().chain([evaluation]).reduce(TurnEvaluation::better);
        loses_photos
    };
    // No lead-in at all would put two waypoints on one spot, and leave the leg between them no direction.
    let mut lead_ins_m = (u32::from(known_m == 0.0)..=COARSE_STEPS)
        .take_while(|_| fence_conflicts.get() < MAX_FENCE_CONFLICTS && !is_too_slow.get())
        .map(|step| known_m + f64::from(step) * COARSE_STEP_PERIODS * period_m);
    match lead_ins_m.find_map(|lead_in_m| Some((lead_in_m, try_clean(lead_in_m)?))) {
        Some((_, true)) => {
            lead_ins_m.take(WIND_MARGIN_STEPS).find(|lead_in_m| try_clean(*lead_in_m) == Some(false));
        }
        Some((mut clean_m, false)) if clean_m > known_m => {
            for _ in 0..REFINEMENTS {
                step_m /= 2.0;
                if try_clean(clean_m - step_m) == Some(false) {
                    clean_m -= step_m;
                }
            }
        }
        _ => {}
    }
    best
}
