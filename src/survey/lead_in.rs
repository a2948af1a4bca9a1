//! Picks each turn by flying it: the quickest that has the wings level, on the line, from the first photo on.

use super::brief::Brief;
use super::trial::Trial;
use crate::flight::State;
use crate::plan::{Pass, Strip, Turn};
use crate::world::{Point, direction_of, left_of};

/// Lead-ins are tried in steps of this share of the guidance period, in which errors die away.
const COARSE_STEP_PERIODS: f64 = 1.0 / 12.0;
const COARSE_STEPS: u32 = 30;
const REFINEMENTS: u32 = 2;
/// How the first strip is approached depends on a takeoff that we do not know, so its lead-in is generous.
const FIRST_LEAD_IN_PERIODS: f64 = 0.5;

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

pub(super) fn first_lead_in_s(brief: &Brief) -> f64 {
    FIRST_LEAD_IN_PERIODS * brief.aircraft().guidance_period_s
}

/// The lead-in that a plain U needs, averaged over the four quarters of the wind. It lets orders be timed unflown.
pub(super) fn typical_lead_in_s(brief: &Brief) -> f64 {
    let lead_in_s = |course_deg: f64| {
        let (along, length_m) =
            (direction_of(course_deg), 2.0 * brief.aircraft().guidance_period_s * brief.turning.true_airspeed_mps);
        let last = Strip { line: 0, start: Point::from(-along * length_m), end: Point::origin() };
        let across = left_of(along) * 2.1 * brief.turning.widest_radius_m();
        let turn = next_turn(brief, &last, &Strip { line: 1, start: last.end + across, end: last.start + across });
        turn.lead_in_m() / brief.turning.ground_speed_mps(-along)
    };
    [0.0, 90.0, 180.0, 270.0]
        .map(|quarter_deg| lead_in_s(brief.turning.wind.origin_deg() + quarter_deg))
        .iter()
        .sum::<f64>()
        / 4.0
}

fn first_turn(brief: &Brief, airborne: &State, strip: &Strip) -> Turn {
    let climb_s =
        (brief.photos.altitude_m - airborne.height_m).abs() / brief.aircraft().climb_mps.min(brief.aircraft().sink_mps);
    let lap_s = std::f64::consts::TAU * brief.turning.widest_radius_m() / brief.turning.true_airspeed_mps;
    let best = shortest_clean(period_m(brief, strip), |more_m| {
        let turns = brief.turning.approaches(
            airborne.at,
            strip.entry(),
            FIRST_LEAD_IN_PERIODS * period_m(brief, strip) + more_m,
        );
        let trial = |turn| {
            let items = brief.encoder().approach(&turn, airborne.height_m);
            Trial::fly(brief, |_| *airborne, items, turn, strip, climb_s + 3.0 * lap_s)
        };
        turns.map(trial).reduce(Trial::better)
    });
    best.map_or(Turn { from: airborne.at, arcs: Vec::new(), to: strip.start }, |trial| trial.turn)
}

fn next_turn(brief: &Brief, last: &Strip, strip: &Strip) -> Turn {
    let straight_on = Turn { from: last.end, arcs: Vec::new(), to: strip.start };
    if last.leads_straight_to(strip) {
        return straight_on;
    }
    let turning = &brief.turning;
    let start = |conditions: &_| State::cruising(conditions, last.end, last.direction(), brief.photos.altitude_m);
    // Half a circle more than planned is a missed exit, not a slow turn.
    let slack_s = turning.half_circle_s();
    let best = shortest_clean(period_m(brief, strip), |lead_in_m| {
        let turns = worth_flying(brief, last, strip, lead_in_m);
        turns
            .into_iter()
            .map(|turn| Trial::fly(brief, start, brief.encoder().turn(last, &turn), turn, strip, slack_s))
            .reduce(Trial::better)
    });
    best.map_or(straight_on, |trial| trial.turn)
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
    // No lead-in at all would put two waypoints on one spot, and leave the leg between them no direction.
    let first_clean_m =
        (1..=COARSE_STEPS).map(|step| f64::from(step) * step_m).find(|lead_in_m| tries_clean(*lead_in_m));
    if let Some(mut clean_m) = first_clean_m {
        for _ in 0..REFINEMENTS {
            step_m /= 2.0;
            if tries_clean(clean_m - step_m) {
                clean_m -= step_m;
            }
        }
    }
    best
}
