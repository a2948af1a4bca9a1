//! Summarises the heights of a simulated flight above the terrain, as figures and as warnings.

use serde::Serialize;

use super::clearance::{block_at, is_arriving_or_leaving, terrain_of};
use crate::error::Result;
use crate::flight::Phase;
use crate::format::rounded;
use crate::survey::assembly::mission_builder::MissionBuilder;
use crate::survey::input::warning::WarningKind;
use crate::survey::resolve::local_terrain::LocalTerrain;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::simulation::simulated_flight::SimulatedFlight;
use crate::survey::simulation::terrain_floor::above_ground_m;
use crate::world::{ParamKey, Point};

/// A photo within this share of the requested height counts as taken at that height.
const HEIGHT_TOLERANCE_SHARE: f64 = 0.15;
const RAISED_NOTICEABLY_M: f64 = 6.0;
const SAMPLE_M: f64 = 30.0;
/// How many places of the track a return to launch is tried from.
const RETURN_STARTS: usize = 400;

/// The heights of the simulated flight above the terrain.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct TerrainSummary {
    /// Whether the survey's height is above the ground. A survey that was drawn level stays level.
    pub follows_ground: bool,
    /// The minimum height above the ground that was requested.
    #[serde(serialize_with = "rounded")]
    pub clearance_m: f64,
    /// The minimum height above the ground from the first photo to the last.
    #[serde(serialize_with = "rounded")]
    #[doc(alias = "min_agl")]
    pub least_clearance_m: f64,
    /// The height above home at which a return from anywhere in the flight keeps the clearance.
    pub safe_return_height_m: f64,
    /// The minimum and the maximum height above the ground at which photos are taken.
    pub photo_heights_m: [f64; 2],
    /// The ground size of the middle pixel at that greatest height.
    #[serde(serialize_with = "rounded")]
    pub coarsest_gsd_cm: f64,
    /// The share of the photos, from 0 to 1, that are taken within 15% of the height asked for.
    #[serde(serialize_with = "rounded")]
    #[doc(alias = "altitude_accuracy")]
    pub height_held: f64,
}

impl TerrainSummary {
    pub(crate) fn worse_of(self, other: Self) -> Self {
        let ([low_m, high_m], [other_low_m, other_high_m]) = (self.photo_heights_m, other.photo_heights_m);
        Self {
            least_clearance_m: self.least_clearance_m.min(other.least_clearance_m),
            safe_return_height_m: self.safe_return_height_m.max(other.safe_return_height_m),
            photo_heights_m: [low_m.min(other_low_m), high_m.max(other_high_m)],
            coarsest_gsd_cm: self.coarsest_gsd_cm.max(other.coarsest_gsd_cm),
            height_held: self.height_held.min(other.height_held),
            ..self
        }
    }
}

/// Returns the flight's terrain figures, and adds the related warnings.
pub(crate) fn summary(
    builder: &MissionBuilder,
    flight: &SimulatedFlight,
    warnings: &mut Vec<WarningKind>,
) -> Result<Option<TerrainSummary>> {
    let Some((resolved, ground)) = terrain_of(builder) else { return Ok(None) };
    let (mut least_m, mut lowest_kept) = (f64::INFINITY, None::<(f64, Point)>);
    let (mut photos_m, mut raised_m) = (Vec::new(), 0.0_f64);
    for (point, direction) in flight.fine_track().filter(|(point, _)| point.phase == Phase::Cruise) {
        let above_m = above_ground_m(ground, &point, direction)?;
        let Some((_, block)) = block_at(&builder.blocks, &point) else {
            lowest_kept = lowest_kept.filter(|(lowest_m, _)| *lowest_m <= above_m).or(Some((above_m, point.at)));
            continue;
        };
        least_m = if is_arriving_or_leaving(block, &point) == (false, false) { least_m.min(above_m) } else { least_m };
        let items = block.strip_items.get(block.strip_items.partition_point(|items| items.steps.end <= point.step));
        if items.is_some_and(|items| point.step > items.steps.start) {
            photos_m.push((above_m, &block.resolved));
            let is_level = block.resolved.ground.as_ref().is_some_and(|ground| !ground.is_followed);
            raised_m = raised_m.max(if is_level { point.height_m - block.resolved.level_m } else { 0.0 });
        }
    }
    let is_held = |(above_m, resolved): &&(f64, &ResolvedInputs)| {
        (above_m / resolved.photos.altitude_m - 1.0).abs() <= HEIGHT_TOLERANCE_SHARE
    };
    let (lowest_m, highest_m) =
        photos_m.iter().fold((f64::MAX, f64::MIN), |(low, high), (m, _)| (low.min(*m), high.max(*m)));
    let summary = TerrainSummary {
        follows_ground: ground.is_followed,
        clearance_m: ground.clearance_m,
        least_clearance_m: least_m,
        safe_return_height_m: safe_return_height_m(resolved, ground, flight),
        photo_heights_m: [lowest_m, highest_m].map(f64::round),
        coarsest_gsd_cm: highest_m * resolved.photos.gsd_cm / resolved.photos.altitude_m,
        height_held: photos_m.iter().filter(is_held).count() as f64 / photos_m.len().max(1) as f64,
    };

    let (safe_m, parameter) =
        (summary.safe_return_height_m, resolved.aircraft().autopilot.name_of(ParamKey::ReturnHeight));
    let found = [
        (lowest_kept.filter(|(above_m, _)| *above_m < 0.0))
            .map(|(above_m, at)| WarningKind::IntoGround { depth_m: -above_m, place: resolved.frame().to_place(at) }),
        (resolved.aircraft().return_mode.height_m.filter(|height_m| *height_m < safe_m))
            .map(|height_m| WarningKind::LowFailsafeReturn { height_m, safe_m, parameter }),
        (raised_m > RAISED_NOTICEABLY_M).then_some(WarningKind::LevelSurveyRaised { raised_m }),
        (ground.is_followed && summary.height_held < 1.0).then_some(WarningKind::TooSteep {
            off_share: 1.0 - summary.height_held,
            highest_m,
            gsd_cm: summary.coarsest_gsd_cm,
        }),
    ];
    warnings.extend(found.into_iter().flatten());
    Ok(Some(summary))
}

/// A failsafe returns in a straight line from wherever the aircraft is, and no mission item can protect that path.
fn safe_return_height_m(resolved: &ResolvedInputs, ground: &LocalTerrain, simulated: &SimulatedFlight) -> f64 {
    let home = resolved.conditions.home;
    let starts = simulated.track.iter().step_by(simulated.track.len().div_ceil(RETURN_STARTS).max(1));
    let ways = starts.flat_map(|start| {
        let count = ((start.at - home).norm() / SAMPLE_M).ceil().max(1.0);
        (0..=count as u32).map(move |step| home + (start.at - home) * f64::from(step) / count)
    });
    (ways.filter_map(|at| ground.height_m(at).ok()).fold(0.0, f64::max) + ground.clearance_m).ceil()
}
