//! Picks each turn by flying it: the quickest that has the wings level, on the line, from the first photo on.

use super::brief::Brief;
use super::cover::{CLEAN_OFF_LINE_M, CLEAN_ROLL_DEG};
use crate::flight::{Conditions, Flight, State, TICK_S};
use crate::mission::MissionItem;
use crate::plan::{Pass, Strip, Turn};

/// A rehearsed strip may use this share of what a clean photo allows. The rest is for what the model misses.
const USABLE_TOLERANCE_SHARE: f64 = 0.8;
/// Lead-ins are tried in steps of this share of the guidance period, in which errors die away.
const COARSE_STEP_PERIODS: f64 = 1.0 / 12.0;
const COARSE_STEPS: u32 = 30;
const REFINEMENTS: u32 = 2;
/// How the first strip is approached depends on a takeoff that we do not know, so its lead-in is generous.
const FIRST_LEAD_IN_PERIODS: f64 = 0.5;
/// Between turns of nearly the same time, the one with fewer items wins.
const ITEM_COST_S: f64 = 0.1;

/// How a turn went in the flight model.
#[derive(Debug, Clone)]
struct Trial {
    turn: Turn,
    /// The worst roll or offset on the strip, as a share of what a clean photo allows.
    strain: f64,
    cost_s: f64,
}

impl Trial {
    fn is_clean(&self) -> bool {
        self.strain <= USABLE_TOLERANCE_SHARE
    }

    /// Of two clean trials the quicker, otherwise the cleaner.
    fn better(self, other: Self) -> Self {
        let wins =
            if self.is_clean() && other.is_clean() { self.cost_s <= other.cost_s } else { self.strain <= other.strain };
        if wins { self } else { other }
    }
}

/// Joins the strips, in their order, starting from the aircraft as its takeoff ends.
pub(super) fn passes(brief: &Brief, airborne: &State, strips: &[Strip]) -> Vec<Pass> {
    let lasts = std::iter::once(None).chain(strips.iter().map(Some));
    let pass = |(last, strip): (Option<&Strip>, &Strip)| {
        let turn = match last {
            None => first_turn(brief, airborne, strip),
            Some(last) => next_turn(brief, last, strip),
        };
        Pass { turn, strip: *strip }
    };
    lasts.zip(strips).map(pass).collect()
}

fn period_m(brief: &Brief, strip: &Strip) -> f64 {
    brief.aircraft().guidance_period_s * brief.turning.ground_speed_mps(strip.direction())
}

pub(super) fn first_lead_in_m(brief: &Brief, strip: &Strip) -> f64 {
    FIRST_LEAD_IN_PERIODS * period_m(brief, strip)
}

fn first_turn(brief: &Brief, airborne: &State, strip: &Strip) -> Turn {
    let climb_s =
        (brief.photos.altitude_m - airborne.height_m).abs() / brief.aircraft().climb_mps.min(brief.aircraft().sink_mps);
    let lap_s = std::f64::consts::TAU * brief.turning.widest_radius_m() / brief.turning.true_airspeed_mps;
    let best = shortest_clean(period_m(brief, strip), |more_m| {
        let turns = brief.turning.approaches(airborne.at, strip.entry(), first_lead_in_m(brief, strip) + more_m);
        let trial = |turn| {
            let items = brief.encoder().approach(&turn, airborne.height_m);
            rehearse(brief, *airborne, items, turn, strip, climb_s + 3.0 * lap_s)
        };
        turns.map(trial).reduce(Trial::better)
    });
    best.map_or(Turn { from: airborne.at, arcs: Vec::new(), to: strip.start }, |trial| trial.turn)
}

fn next_turn(brief: &Brief, last: &Strip, strip: &Strip) -> Turn {
    let turning = &brief.turning;
    let start = State::cruising(&brief.conditions, last.end, last.direction(), brief.photos.altitude_m);
    // Half a circle more than planned is a missed exit, not a slow turn.
    let slack_s = std::f64::consts::PI * turning.radius_m / turning.true_airspeed_mps;
    let best = shortest_clean(period_m(brief, strip), |lead_in_m| {
        let turns = worth_flying(brief, last, strip, lead_in_m);
        turns
            .into_iter()
            .map(|turn| rehearse(brief, start, brief.encoder().turn(last, &turn), turn, strip, slack_s))
            .reduce(Trial::better)
    });
    best.map_or(Turn { from: last.end, arcs: Vec::new(), to: strip.start }, |trial| trial.turn)
}

/// The quickest turn on paper, any that come close, and the same squared off at the farther of the two ends.
/// A square turn takes fewer items, and gives a longer lead-in for almost nothing.
fn worth_flying(brief: &Brief, last: &Strip, strip: &Strip, lead_in_m: f64) -> Vec<Turn> {
    const CLOSE_S: f64 = 2.0;
    let turning = &brief.turning;
    let mut turns: Vec<Turn> = turning.turns(last.exit(), 0.0, strip.entry(), lead_in_m).collect();
    let (beyond_m, _) = last.exit().locate(strip.entry().advanced(-lead_in_m).at);
    if last.direction().dot(&strip.direction()) < -0.999 {
        turns.extend(turning.turns(last.exit(), beyond_m.max(0.0), strip.entry(), lead_in_m - beyond_m.min(0.0)));
    }
    let mut timed: Vec<(f64, Turn)> = turns.into_iter().map(|turn| (turning.time_s(&turn), turn)).collect();
    timed.sort_by(|a, b| a.0.total_cmp(&b.0));
    timed.dedup_by(|a, b| a.0 - b.0 < 1e-6);
    let quickest_s = timed.first().map_or(0.0, |(time_s, _)| *time_s);
    timed.into_iter().take_while(|(time_s, _)| *time_s < quickest_s + CLOSE_S).map(|(_, turn)| turn).collect()
}

/// Lengthens the lead-in until a trial is clean, then halves its way back. With none clean, it gives the cleanest.
fn shortest_clean(period_m: f64, trial_with: impl Fn(f64) -> Option<Trial>) -> Option<Trial> {
    let mut step_m = COARSE_STEP_PERIODS * period_m;
    let mut best: Option<Trial> = None;
    let mut tries_clean = |lead_in_m| {
        let trial = trial_with(lead_in_m);
        let is_clean = trial.as_ref().is_some_and(Trial::is_clean);
        best = best.take().into_iter().chain(trial).reduce(Trial::better);
        is_clean
    };
    let first_clean_m =
        (0..=COARSE_STEPS).map(|step| f64::from(step) * step_m).find(|lead_in_m| tries_clean(*lead_in_m));
    if let Some(mut clean_m) = first_clean_m.filter(|clean_m| *clean_m > 0.0) {
        for _ in 0..REFINEMENTS {
            step_m /= 2.0;
            if tries_clean(clean_m - step_m) {
                clean_m -= step_m;
            }
        }
    }
    best
}

/// Flies a turn's items and the start of the strip after it.
fn rehearse(
    brief: &Brief,
    start: State,
    mut items: Vec<MissionItem>,
    turn: Turn,
    strip: &Strip,
    slack_s: f64,
) -> Trial {
    let encoder = brief.encoder();
    let items_s = items.len() as f64 * ITEM_COST_S;
    items.extend(encoder.strip(strip));
    items.extend(encoder.run_out(strip, 0.0));
    let steps = brief.steps_of(&items);
    let limit_s = 1.2 * brief.turning.time_s(&turn) + slack_s;
    let flight = |conditions: Conditions| Flight::new(conditions, steps.clone(), State { time_s: 0.0, ..start });
    let (strain, turn_s) =
        fly_onto(flight(brief.conditions.clone()), strip, limit_s, brief.aircraft().guidance_period_s / 2.0);
    Trial { turn, strain, cost_s: turn_s + items_s }
}

/// The strain over the strip's first `watch_s`, and the time to its first photo.
fn fly_onto(mut flight: Flight, strip: &Strip, limit_s: f64, watch_s: f64) -> (f64, f64) {
    let mut first_photo = None;
    while first_photo.is_none() && flight.state().time_s < limit_s {
        flight.advance(f64::INFINITY, &mut |photo| first_photo = first_photo.or(Some(photo.state)));
    }
    let Some(first) = first_photo else {
        return (f64::INFINITY, limit_s);
    };
    let entry = strip.entry();
    let strain_of = |state: &State| {
        (state.left_roll_rad.to_degrees().abs() / CLEAN_ROLL_DEG).max(entry.locate(state.at).1.abs() / CLEAN_OFF_LINE_M)
    };
    // A first photo far from the strip's start means that the camera came on by accident.
    let allowed_m = CLEAN_OFF_LINE_M + 2.0 * TICK_S * first.true_airspeed_mps();
    let mut strain = strain_of(&first).max(entry.locate(first.at).0.abs() / allowed_m);
    while flight.is_photographing() && flight.state().time_s < first.time_s + watch_s {
        strain = strain.max(strain_of(flight.state()));
        flight.advance(f64::INFINITY, &mut drop);
    }
    (strain, first.time_s)
}
