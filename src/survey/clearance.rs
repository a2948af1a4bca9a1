//! The height above the ground along the whole path: what is needed, what was rehearsed, and what that means for photos.
//!
//! Skylace's own items keep the clearance, or the plan is refused. A takeoff and a landing cannot keep it, so near
//! them less is asked, and the pilot's own items are only remarked on.

use super::brief::Brief;
use super::composition::Composition;
use super::ground::Ground;
use super::rehearsal::{Rehearsal, TrackPoint};
use super::summary::TerrainSummary;
use crate::error::{Result, fail};
use crate::flight::State;
use crate::mission::{Loiter, Step};
use crate::world::{Point, Quantity, Vector};

/// Next to a takeoff or landing, the aircraft keeps at least this share of the height that it has there.
const LOW_END_SHARE: f64 = 0.5;
/// From there the need grows by this much for each metre away, or this share of the climb rate for each second.
const TAPER_GRADE: f64 = 0.03;
const TAPER_CLIMB_SHARE: f64 = 0.3;
/// A photo within this share of the height asked for counts as held.
const HELD_SHARE: f64 = 0.15;
/// How the warning about it starts. A job keeps only that of the flight which needs the most height.
pub(super) const FAILSAFE: &str = "a failsafe return";
const RAISED_NOTICEABLY_M: f64 = 6.0;
const SAMPLE_M: f64 = 30.0;
/// How many places of the track a return to launch is tried from.
const RETURN_STARTS: usize = 400;

/// How the clearance is eased after the aircraft arrives low, and before it is to be low.
pub(super) struct Taper {
    clearance_m: f64,
    /// The time, and what is needed then.
    arrival: (f64, f64),
    climb_mps: f64,
    destination: (Point, f64),
}

impl Taper {
    pub fn new(brief: &Brief, ground: &Ground, arrival: &State, onward: Step) -> Result<Self> {
        let eased_m = |at, height_m: f64| -> Result<f64> {
            let above_m = height_m - ground.height_m(at)?;
            Ok(if above_m >= 1.25 * ground.clearance_m { f64::INFINITY } else { LOW_END_SHARE * above_m.max(0.0) })
        };
        let return_m = brief.aircraft().return_height_m.unwrap_or(f64::INFINITY);
        let (at, height_m) = onward.destination().unwrap_or((brief.conditions.home, return_m));
        Ok(Self {
            clearance_m: ground.clearance_m,
            arrival: (arrival.time_s, eased_m(arrival.at, arrival.height_m)?),
            climb_mps: brief.aircraft().climb_mps,
            destination: (at, eased_m(at, height_m)?),
        })
    }

    /// The share of the clearance that is needed at a point of the way in, of the survey, or of the way out.
    pub fn share(&self, time_s: f64, at: Point, is_arriving: bool, is_leaving: bool) -> f64 {
        let needed_m = match (is_arriving, is_leaving) {
            (true, _) => self.arrival.1 + TAPER_CLIMB_SHARE * self.climb_mps * (time_s - self.arrival.0),
            (_, true) => self.destination.1 + TAPER_GRADE * (at - self.destination.0).norm(),
            _ => f64::INFINITY,
        };
        (needed_m / self.clearance_m.max(1e-3)).min(1.0)
    }
}

/// A crest may lie between two points of the track, so the ground just before and after counts too.
pub(super) fn above_ground_m(ground: &Ground, point: &TrackPoint, direction: Vector) -> Result<f64> {
    Ok(point.height_m - ground.highest_m([-4.0, 0.0, 4.0].map(|ahead_m| point.at + direction * ahead_m))?)
}

/// The least height at which a loiter's whole circle keeps the clearance.
pub(super) fn circle_floor_m(brief: &Brief, ground: &Ground, loiter: &Loiter) -> Result<f64> {
    Ok(ground.highest_around_m(loiter.centre, brief.flown_radius_m(loiter.left_radius_m.abs(), loiter.height_m))?
        + ground.clearance_m)
}

/// Refuses a path that is too low. Otherwise gives its figures, and adds what the pilot should know.
pub(super) fn check(
    composition: &Composition,
    rehearsal: &Rehearsal,
    warnings: &mut Vec<String>,
) -> Result<Option<TerrainSummary>> {
    let (blocks, steps) = (&composition.blocks, &rehearsal.steps);
    let Some((brief, ground)) = blocks.first().and_then(|block| Some((&block.brief, block.brief.ground.as_ref()?)))
    else {
        return Ok(None);
    };
    let too_low = |at: Point, above_m: f64, needed_m: f64| -> Result<()> {
        if above_m < needed_m {
            fail!(
                Clearance,
                "the path is {above_m:.0} m above the ground at {}, and needs {needed_m:.0} m; take off or land elsewhere or higher, or lower --clearance",
                brief.frame().to_place(at)
            );
        }
        Ok(())
    };
    let tapers: Vec<Taper> = blocks
        .iter()
        .map(|block| Taper::new(&block.brief, ground, &block.joins.arrival, block.joins.onward))
        .collect::<Result<_>>()?;
    let (mut least_m, mut lowest_kept) = (f64::INFINITY, None::<(f64, Point)>);
    let (mut photos_m, mut raised_m) = (Vec::new(), 0.0_f64);
    for (point, direction) in rehearsal.fine_track() {
        let above_m = above_ground_m(ground, &point, direction)?;
        let owner = blocks
            .iter()
            .zip(&tapers)
            .rfind(|(block, _)| (block.items.start - 1..=block.onward_step).contains(&point.step));
        let is_by_ground = matches!(steps.get(point.step), Some(Step::Takeoff { .. } | Step::Land { .. }));
        match owner.filter(|_| !is_by_ground) {
            Some((block, taper)) => {
                let first_shot = block.shots.first().map_or(0, |shot| shot.steps.start);
                let (is_arriving, is_leaving) = (point.step < first_shot, point.step >= block.items.end);
                too_low(
                    point.at,
                    above_m,
                    taper.clearance_m * taper.share(point.time_s, point.at, is_arriving, is_leaving),
                )?;
                least_m = if is_arriving || is_leaving { least_m } else { least_m.min(above_m) };
                let shot = block.shots.get(block.shots.partition_point(|shot| shot.steps.end <= point.step));
                if shot.is_some_and(|shot| point.step > shot.steps.start) {
                    photos_m.push((above_m, &block.brief));
                    let is_level = block.brief.ground.as_ref().is_some_and(|ground| !ground.is_followed);
                    raised_m = raised_m.max(if is_level { point.height_m - block.brief.level_m } else { 0.0 });
                }
            }
            None if is_by_ground || lowest_kept.is_some_and(|(lowest_m, _)| lowest_m <= above_m) => {}
            None => lowest_kept = Some((above_m, point.at)),
        }
    }
    for block in blocks {
        for step in &steps[block.items.start - 1..block.onward_step.min(steps.len())] {
            if let (Step::Loiter(loiter), Some(ground)) = (step, &block.brief.ground) {
                let above_m = loiter.height_m - circle_floor_m(&block.brief, ground, loiter)? + ground.clearance_m;
                too_low(loiter.centre, above_m, ground.clearance_m)?;
            }
        }
    }
    if steps.contains(&Step::Return)
        && let Some(return_m) = brief.aircraft().return_height_m
    {
        let radius_m = brief.flown_radius_m(brief.aircraft().loiter_radius_m, return_m);
        let above_m = return_m - ground.highest_around_m(brief.conditions.home, radius_m)?;
        let needed_m = ground.clearance_m.min(LOW_END_SHARE * return_m);
        if above_m < needed_m {
            let (name, higher_m) = (
                brief.aircraft().autopilot.name_of(Quantity::ReturnHeight),
                (return_m + ground.clearance_m - above_m).ceil(),
            );
            fail!(
                Clearance,
                "the return circles home {above_m:.0} m above the ground; set {name} to {higher_m:.0} or more, or add a landing"
            );
        }
    }
    if let Some((above_m, at)) = lowest_kept.filter(|(above_m, _)| *above_m < 0.0) {
        warnings.push(format!(
            "the mission's own items lead {:.0} m into the ground at {}; raise them",
            -above_m,
            brief.frame().to_place(at)
        ));
    }
    let safe_return_height_m = safe_return_height_m(brief, ground, rehearsal);
    if let Some(return_m) = brief.aircraft().return_height_m.filter(|return_m| *return_m < safe_return_height_m) {
        let name = brief.aircraft().autopilot.name_of(Quantity::ReturnHeight);
        warnings.push(format!("{FAILSAFE} at {return_m:.0} m would not keep the clearance from all of the flight; set {name} to {safe_return_height_m:.0} or more"));
    }
    if raised_m > RAISED_NOTICEABLY_M {
        warnings.push(format!(
            "to clear the ground in its turns, the level survey is flown up to {raised_m:.0} m higher than drawn"
        ));
    }

    let is_held = |(above_m, brief): &&(f64, &Brief)| (above_m / brief.photos.altitude_m - 1.0).abs() <= HELD_SHARE;
    let (lowest_m, highest_m) =
        photos_m.iter().fold((f64::MAX, f64::MIN), |(low, high), (m, _)| (low.min(*m), high.max(*m)));
    let summary = TerrainSummary {
        follows_ground: ground.is_followed,
        clearance_m: ground.clearance_m,
        least_clearance_m: least_m,
        safe_return_height_m,
        photo_heights_m: [lowest_m, highest_m].map(f64::round),
        coarsest_gsd_cm: highest_m * brief.photos.gsd_cm / brief.photos.altitude_m,
        height_held: photos_m.iter().filter(is_held).count() as f64 / photos_m.len().max(1) as f64,
    };
    if ground.is_followed && summary.height_held < 1.0 {
        warnings.push(format!(
            "the ground is too steep to follow everywhere: {:.0}% of the photos are off their height, up to {highest_m:.0} m above it, at {:.1} cm a pixel",
            (100.0 * (1.0 - summary.height_held)).ceil(),
            summary.coarsest_gsd_cm
        ));
    }
    Ok(Some(summary))
}

/// A failsafe returns in a straight line from wherever the aircraft is, and no mission item can guard that.
fn safe_return_height_m(brief: &Brief, ground: &Ground, rehearsal: &Rehearsal) -> f64 {
    let home = brief.conditions.home;
    let starts = rehearsal.track.iter().step_by(rehearsal.track.len().div_ceil(RETURN_STARTS).max(1));
    let ways = starts.flat_map(|start| {
        let count = ((start.at - home).norm() / SAMPLE_M).ceil().max(1.0);
        (0..=count as u32).map(move |step| home + (start.at - home) * f64::from(step) / count)
    });
    (ways.filter_map(|at| ground.height_m(at).ok()).fold(0.0, f64::max) + ground.clearance_m).ceil()
}
