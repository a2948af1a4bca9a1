//! Gives a block's items the heights that follow the ground, and adds the few waypoints that this takes.
//!
//! The block is first rehearsed level. That gives a timeline, on which the lowest profile is found that is nowhere
//! below the height asked for, nor steeper than the aircraft can fly. So climbs start early, and valleys are bridged.

mod legs;
mod timeline;

use self::timeline::Timeline;
use super::brief::Brief;
use super::clearance::{Taper, above_ground_m};
use super::composition::Joins;
use super::ground::Ground;
use super::rehearsal::{Rehearsal, Shot};
use crate::error::Result;
use crate::flight::{HEIGHT_LAG_S, Phase};
use crate::mission::MissionItem;
use crate::plan::Rates;
use crate::world::left_of;

/// The share of the autopilot's climb and sink limits that is planned with. The rest is for downdraughts and turns.
const USABLE_RATE_SHARE: f64 = 0.6;
/// A loiter ends only at its height, so for this long before it should end, the height is held.
pub(super) const SETTLE_S: f64 = 1.5 * HEIGHT_LAG_S;
/// How far from the profile the aircraft may be, as a share of the survey's height.
pub(super) const TOLERANCE_SHARE: f64 = 0.06;
/// How much more than the clearance the profile keeps, in one try after another, until its rehearsal is clear.
const CLEARANCE_MARGINS_M: [f64; 3] = [14.0, 28.0, 50.0];
/// A shortfall of no more than this at the start is made up on the way.
const CLIMB_ON_THE_WAY_M: f64 = 3.0;

pub(super) fn rates(brief: &Brief) -> Rates {
    let aircraft = brief.aircraft();
    Rates { climb_mps: USABLE_RATE_SHARE * aircraft.climb_mps, sink_mps: USABLE_RATE_SHARE * aircraft.sink_mps }
}

/// Gives the rehearsal of the result.
pub(super) fn follow(
    brief: &Brief,
    ground: &Ground,
    joins: &Joins,
    items: &mut Vec<MissionItem>,
    shots: &mut Vec<Shot>,
) -> Result<Rehearsal> {
    let scenarios = joins.scenarios(brief, brief.wind_margin.mps)?;
    let level = (items.clone(), shots.clone());
    let mut fitted = |margin_m| {
        (*items, *shots) = level.clone();
        let timeline_of = |items: &[MissionItem], shots: &[Shot]| {
            Timeline::of(brief, ground, joins, &Rehearsal::of_block(brief, joins, items, shots)?, shots, margin_m)
        };
        let mut timeline = timeline_of(items, shots)?;
        if timeline.samples[0].height_m > joins.arrival.height_m + CLIMB_ON_THE_WAY_M {
            insert(items, shots, vec![(0, climbing_circle(brief, ground, joins)?)]);
            timeline = timeline_of(items, shots)?;
        }
        let added = legs::fit(brief, &timeline, joins, items, shots);
        insert(items, shots, added);
        let rehearsal = Rehearsal::of_block(brief, joins, items, shots)?;
        let is_clear_in = |scenario| {
            let flight = Rehearsal::of_scenario(brief, scenario, &rehearsal.steps);
            flight.and_then(|flight| is_clear(brief, ground, joins, &flight, shots)).unwrap_or(false)
        };
        Ok((is_clear(brief, ground, joins, &rehearsal, shots)? && scenarios.iter().all(is_clear_in), rehearsal))
    };
    let mut outcome: (bool, Rehearsal) = fitted(CLEARANCE_MARGINS_M[0])?;
    for margin_m in &CLEARANCE_MARGINS_M[1..] {
        outcome = if outcome.0 { outcome } else { fitted(*margin_m)? };
    }
    Ok(outcome.1)
}

/// With a little to spare, since the whole mission's rehearsal differs a little from the block's.
fn is_clear(brief: &Brief, ground: &Ground, joins: &Joins, rehearsal: &Rehearsal, shots: &[Shot]) -> Result<bool> {
    const SPARE_M: f64 = 2.0;
    let (taper, strips) = (Taper::new(brief, ground, rehearsal, 0, joins.onward)?, steps_of(shots));
    for (point, direction) in rehearsal.fine_track().filter(|(point, _)| point.phase == Phase::Cruise) {
        let share = taper.share(point.time_s, point.at, point.step < strips.start, point.step >= strips.end);
        if above_ground_m(ground, &point, direction)? < share * (ground.clearance_m + SPARE_M) {
            return Ok(false);
        }
    }
    Ok(true)
}

fn steps_of(shots: &[Shot]) -> std::ops::Range<usize> {
    shots.first().map_or(0, |first| first.steps.start)..shots.last().map_or(0, |last| last.steps.end)
}

/// For a hill that is too near to be climbed on the way. It turns to the side with room and with the lower ground.
fn climbing_circle(brief: &Brief, ground: &Ground, joins: &Joins) -> Result<MissionItem> {
    let radius_m = brief.turning.widest_radius_m();
    let side = |hand: f64| -> Result<_> {
        let centre = joins.arrival.at + left_of(joins.arrival.heading) * hand * radius_m;
        let is_fenced = brief.fence.clearance_m(centre) < brief.turn_reach_m() + 2.0 * crate::world::FENCE_MARGIN_M;
        Ok(((is_fenced, ground.highest_around_m(centre, radius_m, 0.0)?), centre, hand))
    };
    let (left, right) = (side(1.0)?, side(-1.0)?);
    let (_, centre, hand) = if left.0 <= right.0 { left } else { right };
    Ok(brief.encoder().circle(centre, hand * radius_m))
}

/// Each new item goes before the one whose index it has. The indices ascend.
fn insert(items: &mut Vec<MissionItem>, shots: &mut [Shot], added: Vec<(usize, MissionItem)>) {
    let moved = |index: usize| index + added.partition_point(|(before, _)| *before <= index);
    shots.iter_mut().for_each(|shot| shot.steps = moved(shot.steps.start)..moved(shot.steps.end - 1) + 1);
    let mut all: Vec<(usize, MissionItem)> = added.into_iter().chain(items.drain(..).enumerate()).collect();
    all.sort_by_key(|(index, _)| *index);
    items.extend(all.into_iter().map(|(_, item)| item));
}
