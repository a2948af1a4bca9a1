//! Runs every check on a simulated mission. [`run`] is the entry point.

use super::map_goal::MapQuality;
use super::safety::{self, Assessment};
use super::terrain_summary::{self, TerrainSummary};
use super::{motion_blur, preflight};
use crate::error::{Error, Reason, Result};
use crate::flight::{ReturnTarget, return_targets};
use crate::mission::{Step, command};
use crate::survey::assembly::mission_builder::{Block, MissionBuilder};
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::input::progress::Stage;
use crate::survey::input::vehicle_state::VehicleState;
use crate::survey::input::warning::WarningKind;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::resolve::trigger_interval;
use crate::survey::simulation::coverage::CoverageStats;
use crate::survey::simulation::overlap::Overlap;
use crate::survey::simulation::simulated_flight::SimulatedFlight;

const MIN_CLEAN_COVERAGE: f64 = 0.9;

/// What the checks found.
pub(crate) struct Findings {
    pub warnings: Vec<WarningKind>,
    /// Why the mission must not be flown. It is not an error yet, since shorter flights may replace the mission.
    pub refusal: Option<Error>,
    pub safety: Assessment,
    pub coverage: CoverageStats,
    pub overlap: Overlap,
    /// It is measured only for `--turn-radius auto`.
    pub map_quality: Option<MapQuality>,
    pub terrain: Option<TerrainSummary>,
}

/// The mission must have at least one block.
pub(crate) fn run(
    builder: &MissionBuilder,
    simulated: &SimulatedFlight,
    inputs: &PlanInputs,
    vehicle: &VehicleState,
) -> Result<Findings> {
    let resolved = &builder.blocks[0].resolved;
    let (mut warnings, mut refusal) = (preflight::check(resolved, inputs, vehicle)?, None);
    inputs.progress.set(Stage::Checks);
    let safety = safety::assess(builder, resolved, simulated);
    let coverage =
        CoverageStats::new(builder.coverages(simulated).map(|(block, coverages)| (&block.resolved, coverages)));
    let earlier = inputs.flown.as_deref().unwrap_or_default();
    let overlap = builder.overlap(simulated, earlier);
    let photo_fault = match resolved.turn_rule.needs_clean_photos() {
        true => check_coverage(&coverage, vehicle),
        false => check_usable_photos(&overlap, vehicle),
    };
    for fault in [check_safety(&safety, resolved, inputs, vehicle), photo_fault].into_iter().flatten() {
        match fault {
            Ok(warning) => warnings.push(warning),
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    let terrain = terrain_summary::summary(builder, simulated, &mut warnings)?;
    warnings.extend(mission_warnings(builder, resolved));
    warnings.extend(flight_warnings(resolved, &coverage, simulated, safety.wind_margin_mps));
    warnings.extend(builder.blocks.iter().find_map(|Block { resolved, route, .. }| {
        trigger_interval::slow_camera_warning(resolved, &route.strips, safety.wind_margin_mps)
    }));
    warnings.extend(motion_blur::warning(&builder.blocks));
    let map_quality = inputs.measures_map_quality.then(|| MapQuality::in_photo_winds(builder, &overlap, earlier));
    Ok(Findings { warnings, refusal, safety, coverage, overlap, map_quality, terrain })
}

/// A fault in the expected wind, or in a margin that the user set, refuses the mission. With no vehicle, a fence that
/// comes only from a parameter file gives a warning.
fn check_safety(
    assessment: &Assessment,
    resolved: &ResolvedInputs,
    inputs: &PlanInputs,
    vehicle: &VehicleState,
) -> Option<Result<WarningKind>> {
    let (held_mps, wanted_mps) = (assessment.wind_margin_mps, resolved.wind_margin.wanted_mps);
    let fault = match assessment.fault.clone()? {
        fault if !assessment.is_safe_in_expected_wind => fault,
        fault if resolved.wind_margin.is_explicit => fault
            .within(format_args!("with a wind margin of {wanted_mps} m/s"))
            .or_fix(&format!("give a --wind-margin of {held_mps} or less")),
        fault => return Some(Ok(WarningKind::SmallerWindMargin { held_mps, wanted_mps, cause: fault.to_string() })),
    };
    let is_hint = fault.reason() == Reason::Fence && inputs.fences.is_empty();
    Some(if is_hint { vehicle.error_or_warning(fault).map(WarningKind::UnsafePath) } else { Err(fault) })
}

/// Reports a survey that leaves too much of the ground that it flies over without clean photos.
fn check_coverage(coverage: &CoverageStats, vehicle: &VehicleState) -> Option<Result<WarningKind>> {
    let sentence = format!(
        "in simulation clean photos covered only {:.0}% of the area; wait for less wind, or try a larger --turn-radius",
        coverage.clean_share() * 100.0
    );
    let short = ["In simulation, too many photos were banked", "Fix: wait for less wind, or turn wider"];
    let error = Error::new(Reason::Unflyable, sentence).with_short_texts(short);
    (coverage.clean_share_of_flown() < MIN_CLEAN_COVERAGE)
        .then(|| vehicle.error_or_warning(error).map(WarningKind::LowCoverage))
}

/// Tight turns give up clean photos on purpose, so they are judged by the usable ones.
fn check_usable_photos(overlap: &Overlap, vehicle: &VehicleState) -> Option<Result<WarningKind>> {
    let usable_pct = overlap.usable_share() * 100.0;
    let sentence = format!("in simulation only {usable_pct:.0}% of the photos were usable; wait for less wind");
    (overlap.photos > 0 && overlap.usable_share() < MIN_CLEAN_COVERAGE)
        .then(|| vehicle.error_or_warning(Error::new(Reason::Unflyable, sentence)).map(WarningKind::LowCoverage))
}

/// Warns of the pilot's items whose effect the checks cannot cover, and of figures that hold for one block only.
fn mission_warnings(builder: &MissionBuilder, resolved: &ResolvedInputs) -> impl Iterator<Item = WarningKind> {
    let steps = resolved.steps_of(&builder.mission);
    let mut heights =
        Vec::from_iter(builder.blocks.iter().map(|block| format!("{:.0} m", block.resolved.altitude_m())));
    heights.dedup();
    let warnings = [
        (!steps.iter().any(|step| matches!(step, Step::Takeoff { .. })), WarningKind::NoTakeoff),
        (steps != builder.steps(resolved), WarningKind::LoopsCountedOnce),
        (builder.mission.iter().any(|item| item.command == command::SET_HOME), WarningKind::MovesHome),
        (heights.len() > 1, WarningKind::SeveralHeights { heights: heights.join(", ") }),
    ];
    warnings.into_iter().filter(|(applies, _)| *applies).map(|(_, warning)| warning)
}

/// Warns of a high final approach. The pilot's approach may not be drawn for the height that the survey ends at.
fn too_high_to_land(simulated: &SimulatedFlight) -> Option<WarningKind> {
    const SLACK_M: f64 = 20.0;
    let land = simulated.steps.iter().position(|step| matches!(step, Step::Land(landing) if !landing.is_vertical))?;
    let (_, approach_m) = simulated.steps[..land].iter().rev().find_map(Step::destination)?;
    let above_m = simulated.track.iter().find(|point| point.step == land)?.height_m - approach_m;
    (above_m > SLACK_M).then_some(WarningKind::HighApproach { above_m })
}

fn rally_return(resolved: &ResolvedInputs, simulated: &SimulatedFlight) -> Option<WarningKind> {
    let targets = return_targets(&resolved.conditions, &simulated.steps, simulated.return_start()?);
    targets.into_iter().find_map(|target| match target {
        ReturnTarget::Rally(point) => Some(WarningKind::RallyReturn { place: resolved.frame().to_place(point.at) }),
        _ => None,
    })
}

fn flight_warnings(
    resolved: &ResolvedInputs,
    coverage: &CoverageStats,
    simulated: &SimulatedFlight,
    wind_margin_mps: f64,
) -> impl Iterator<Item = WarningKind> {
    let (count, circles) = (coverage.unclean_photos, simulated.extra_circles.len());
    let fenced_off = coverage.fenced_off_centre().map(|centre| WarningKind::FenceCost {
        hectares: coverage.fenced_off_ha(),
        place: resolved.frame().to_place(centre),
        wind_margin_mps,
    });
    [
        rally_return(resolved, simulated),
        too_high_to_land(simulated),
        fenced_off,
        (count > 0 && resolved.turn_rule.needs_clean_photos())
            .then_some(WarningKind::UnusablePhotos { count, photos: coverage.photos }),
        (circles > 0).then_some(WarningKind::ExtraCircles { count: circles }),
    ]
    .into_iter()
    .flatten()
}
