//! Fits a grid of lines to the photos of a flight whose mission is unknown, and extends it over the whole area.

use std::f64::consts::TAU;

use geo::BooleanOps;

use crate::error::{Result, fail};
use crate::plan::{Strip, Sweep};
use crate::survey::candidates::route_search::MIN_GAP_TRIGGERS;
use crate::survey::input::flown_photo::FlownPhoto;
use crate::survey::input::strip_set::{SAME_COURSE_SINE, StripGroup, StripSet, StripSettings};
use crate::survey::simulation::coverage::{CLEAN_OFF_LINE_M, CLEAN_ROLL_DEG};
use crate::world::{Area, Point, Vector, course_deg, left_of};

const MIN_RUN_PHOTOS: usize = 4;
/// The share of the photos' runs that must lie on lines of the spacing asked for.
const MIN_ON_GRID_SHARE: f64 = 0.8;

impl StripSet {
    /// The grid follows the longest run of photos. Runs on other courses cover only the ground under them.
    /// A crosshatch also has the grid at right angles.
    pub(crate) fn from_photos(
        area: &Area,
        settings: StripSettings,
        crosshatch: bool,
        photos: &[FlownPhoto],
    ) -> Result<Self> {
        let runs = straight_runs(area, settings, photos);
        let Some(longest) = runs.iter().max_by(|a, b| a.length_m().total_cmp(&b.length_m())) else {
            fail!(
                NoArea,
                "the log has no line of level photos over this area; check that it is this job's log, or plan without --flown"
            );
        };
        let along = fit_grid(&runs, longest.direction(), settings.spacing_m)?.0;
        let is_other = |run: &&Strip| !crosshatch && run.direction().perp(&along).abs() >= SAME_COURSE_SINE;
        let others = StripGroup { settings, strips: runs.iter().filter(is_other).copied().collect() };
        let bands = others
            .strips
            .iter()
            .map(|run| run.band(settings.trigger_distance_m, settings.spacing_m + CLEAN_OFF_LINE_M));
        let rest = area.shape().difference(&geo::unary_union(&Vec::from_iter(bands)));
        let group = |along: Vector| -> Result<StripGroup> {
            let (along, offset_m) = fit_grid(&runs, along, settings.spacing_m)?;
            let sweep = Sweep {
                course_deg: course_deg(along),
                spacing_m: settings.spacing_m,
                advance_m: settings.advance_m,
                min_gap_m: MIN_GAP_TRIGGERS * settings.trigger_distance_m,
                left_overhang: 0.0,
                max_trim_m: 0.0,
            };
            // The sweep fails only if no ground is left.
            Ok(StripGroup {
                settings,
                strips: sweep.strips_through(&rest, Point::from(left_of(along) * offset_m)).unwrap_or_default(),
            })
        };
        let groups = [along]
            .into_iter()
            .chain(crosshatch.then(|| left_of(along)))
            .map(group)
            .chain([Ok(others)])
            .collect::<Result<_>>()?;
        Self::new(area, groups).ok_or_else(crate::survey::input::strip_set::nothing_left)
    }
}

/// Finds straight runs of level photos over or beside the area.
fn straight_runs(area: &Area, settings: StripSettings, photos: &[FlownPhoto]) -> Vec<Strip> {
    let reach_m = geo::CoordsIter::coords_iter(area.shape()).map(|at| at.x.hypot(at.y)).fold(0.0, f64::max)
        + settings.advance_m
        + settings.spacing_m;
    let level = photos
        .iter()
        .filter(|photo| photo.roll_deg.abs() <= CLEAN_ROLL_DEG && area.frame().distance_m(photo.place) < reach_m);
    let points = Vec::from_iter(
        level.map(|photo| (area.frame().to_local(photo.place), crate::world::direction_of(photo.yaw_deg))),
    );
    let follows = |(from, heading): &(Point, Vector), (to, next_heading): &(Point, Vector)| {
        heading.dot(next_heading) > 0.97
            && (to - from).try_normalize(1e-6).is_none_or(|step| step.dot(heading) > 0.6)
            && (to - from).norm() < 10.0 * settings.trigger_distance_m
    };
    points.chunk_by(follows).filter(|run| run.len() >= MIN_RUN_PHOTOS).filter_map(fitted).collect()
}

/// The aircraft is still settling at a run's start, so its line goes through the middles of its last two thirds.
fn fitted(run: &[(Point, Vector)]) -> Option<Strip> {
    let middle = |part: &[(Point, Vector)]| {
        Point::from(part.iter().map(|(at, _)| at.coords).sum::<Vector>() / part.len() as f64)
    };
    let (early, late) = (middle(&run[run.len() / 3..2 * run.len() / 3]), middle(&run[2 * run.len() / 3..]));
    let direction = (late - early).try_normalize(1e-3)?;
    let foot = |(at, _): &(Point, Vector)| late + direction * direction.dot(&(at - late));
    Some(Strip { line: 0, start: foot(run.first()?), end: foot(run.last()?) }).filter(|strip| strip.length_m() > 1.0)
}

/// The direction of the grid that runs about `along`, and how far to the left of the origin one of its lines is.
fn fit_grid(runs: &[Strip], along: Vector, spacing_m: f64) -> Result<(Vector, f64)> {
    let own = || runs.iter().filter(|run| run.direction().perp(&along).abs() < SAME_COURSE_SINE);
    let weighted = own().map(|run| run.direction() * run.length_m().powi(2) * run.direction().dot(&along).signum());
    let Some(along) = weighted.sum::<Vector>().try_normalize(1e-9) else { return Ok((along, 0.0)) };
    let offset_m = |run: &Strip| along.perp(&(run.start.coords + run.end.coords)) / 2.0;
    // This is a circular mean, because an offset of one spacing equals no offset.
    let phase: Vector =
        own().map(|run| crate::world::direction_of(360.0 * offset_m(run) / spacing_m) * run.length_m()).sum();
    let grid_m = phase.x.atan2(phase.y) / TAU * spacing_m;
    let is_on = |run: &&Strip| {
        ((offset_m(run) - grid_m + spacing_m / 2.0).rem_euclid(spacing_m) - spacing_m / 2.0).abs() < CLEAN_OFF_LINE_M
    };
    if own().filter(is_on).map(Strip::length_m).sum::<f64>()
        < MIN_ON_GRID_SHARE * own().map(Strip::length_m).sum::<f64>()
    {
        fail!(
            Setting,
            "the log's photos are not on lines {spacing_m:.1} m apart; give the height, camera and overlaps that were flown"
        );
    }
    Ok((along, grid_m))
}
