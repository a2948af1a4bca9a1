//! Rehearses a whole mission, refuses it if it must not be flown, and otherwise gives it with its figures.

use super::map_data::{MapData, ProfilePoint};
use super::summary::{Sources, StripSummary, Summary};
use super::survey::Survey;
use crate::error::{Error, Reason, Result};
use crate::flight::{ReturnTarget, return_targets};
use crate::mission::{MissionItem, Step, first_seq};
use crate::plan;
use crate::plan::Pass;
use crate::survey::assembly::mission_builder::{Block, MissionBuilder};
use crate::survey::checks::flight_limits::FlightLimits;
use crate::survey::checks::safety::Assessment;
use crate::survey::checks::{clearance, preflight, safety};
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::input::strip_set::{StripGroup, StripSet, StripSettings};
use crate::survey::input::vehicle_state::VehicleState;
use crate::survey::input::warning::WarningKind;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::resolve::trigger_interval;
use crate::survey::simulation::coverage::CoverageStats;
use crate::survey::simulation::flight_path::FlightPath;
use crate::survey::simulation::simulated_flight::{SimulatedFlight, TrackPoint};
use crate::world::Area;

const MIN_CLEAN_COVER: f64 = 0.9;

/// The composition has one block at least. Figures that differ between blocks are the first one's.
/// A mission that must not be flown is given too, with its refusal, since a split may still replace it.
pub(crate) fn survey(
    builder: &MissionBuilder,
    area: &Area,
    inputs: &PlanInputs,
    vehicle: &VehicleState,
    notes: Vec<WarningKind>,
) -> Result<Survey> {
    let (blocks, mission) = (&builder.blocks, &builder.mission);
    let Block { resolved, route, .. } = &blocks[0];
    let (autopilot, photos, wind) = (resolved.aircraft().autopilot, &resolved.photos, resolved.turn_model.wind);
    let item_count = mission.len() + first_seq(autopilot);

    let mut warnings = Vec::from_iter(blocks.iter().flat_map(|block| block.resolved.warnings.clone()).chain(notes));
    warnings.extend(preflight::admit(resolved, inputs, vehicle)?);
    let simulated = builder.simulate(resolved)?;
    let assessment =
        safety::assess(builder, resolved, &simulated, FlightLimits::new(inputs, resolved.aircraft()).time_s);
    let wind_margin_mps = assessment.wind_margin_mps;
    let coverage = CoverageStats::new(builder.covers(&simulated).map(|(block, covers)| (&block.resolved, covers)));
    let mut refusal = None;
    let objections = [judge_safety(&assessment, resolved, inputs, vehicle), judge_coverage(&coverage, vehicle)];
    for objection in objections.into_iter().flatten() {
        match objection {
            Ok(warning) => warnings.push(warning),
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    let terrain = clearance::summary(builder, &simulated, &mut warnings)?;
    warnings.extend(remarks(resolved, &coverage, &simulated, wind_margin_mps));
    warnings.extend(
        blocks
            .iter()
            .find_map(|block| trigger_interval::outrun_warning(&block.resolved, &block.route.strips, wind_margin_mps)),
    );

    let passes: Vec<Pass> = blocks.iter().flat_map(|block| block.passes.iter().cloned()).collect();
    let between = || passes.iter().skip(1).map(|pass| &pass.turn);
    let overlaps_pct = resolved.knows_camera.then(|| photos.overlaps_pct());
    let [wind_mps, wind_from_deg] =
        [wind.speed_mps(), wind.blows_from_deg()].map(|value| (value * 10.0).round() / 10.0);
    let mut summary = Summary {
        pattern: resolved.pattern,
        autopilot,
        firmware: resolved.aircraft().firmware,
        is_vtol: resolved.aircraft().vtol.is_vtol(),
        camera: photos.camera_name.clone(),
        area_ha: area.hectares(),
        altitude_m: photos.altitude_m,
        gsd_cm: photos.gsd_cm,
        course_deg: route.course_deg,
        span: plan::span(route.turn_radius_m, photos.spacing_m),
        turn_radius_m: route.turn_radius_m,
        spacing_m: photos.spacing_m,
        trigger_distance_m: photos.trigger_distance_m,
        side_overlap_pct: overlaps_pct.map(|[side_pct, _]| side_pct),
        front_overlap_pct: overlaps_pct.map(|[_, front_pct]| front_pct),
        advance_m: photos.advance_m,
        length_m: passes.iter().map(|pass| pass.strip.length_m()).chain(between().map(|turn| turn.length_m())).sum(),
        survey_s: simulated.survey_s,
        flight_s: simulated.flight_s,
        longest_flight_s: assessment.longest_flight_s,
        hover_s: simulated.hover_s,
        outside_m: FlightPath::new(resolved, &simulated)
            .outside_m(area, |step| blocks.iter().any(|block| block.items.contains(&step))),
        turns: between().filter(|turn| turn.arcs.iter().any(|arc| !arc.is_kink())).count(),
        photos: coverage.photos,
        clean_cover: coverage.clean_share(),
        fenced_off_ha: coverage.fenced_off_ha(),
        items: item_count,
        keeps_takeoff: mission.iter().any(MissionItem::is_takeoff),
        keeps_landing: mission.iter().any(MissionItem::ends_flight),
        sources: Sources {
            altitude: photos.altitude_source.clone(),
            turn_radius: resolved.radius_source.clone()
                + if route.turn_radius_m > resolved.turn_model.radius_m {
                    ", widened for the wind margin near the fence"
                } else {
                    ""
                },
            spacing: photos.spacing_source.clone(),
            wind: resolved.wind_source.clone(),
            airspeed: resolved.airspeeds.source.clone(),
            firmware: vehicle.firmware(autopilot, inputs).1,
        },
        wind_margin_mps,
        airspeed_mps: resolved.airspeeds.survey_mps,
        wind_mps,
        wind_from_deg: if wind_mps > 0.0 { wind_from_deg % 360.0 } else { 0.0 },
        ideal_turns: route.ideal_turns,
        terrain,
        flown: None,
        aircraft_index: None,
        crossings: Vec::new(),
        flights: Vec::new(),
        original: None,
        warnings: Vec::new(),
        warning_details: Vec::new(),
        strips: blocks.iter().enumerate().flat_map(strips_of).collect(),
    };
    summary.warn(warnings);
    let map_data = MapData {
        profile: profile_of(resolved, &simulated),
        crossings: Vec::new(),
        flown: None,
        track: simulated.track.iter().map(|point| point.at).collect(),
        photos: simulated.covers.into_iter().flat_map(|cover| cover.photos).collect(),
        gaps: coverage.gaps,
        fenced_off: coverage.fenced_off,
        fence: resolved.fence.zones().cloned().collect(),
        range: resolved.fence.range.clone(),
        rally: resolved.conditions.rally.clone(),
    };
    let group = |block: &Block| StripGroup {
        style: StripSettings::new(&block.resolved),
        strips: block.passes.iter().map(|pass| pass.strip).collect(),
    };
    let work = StripSet { area: area.clone(), groups: blocks.iter().map(group).collect() };
    Ok(Survey {
        summary,
        items: mission.clone(),
        area: area.clone(),
        home: resolved.home,
        passes,
        map_data,
        work,
        battery_s: assessment.battery_s,
        refusal,
        flights: Vec::new(),
    })
}

fn profile_of(resolved: &ResolvedInputs, simulated: &SimulatedFlight) -> Vec<ProfilePoint> {
    let (mut distance_m, mut last) = (0.0, None);
    let Some(ground) = &resolved.ground else { return Vec::new() };
    let profile_point = |(point, _): (TrackPoint, _)| {
        distance_m += last.replace(point.at).map_or(0.0, |last| (point.at - last).norm());
        Some(ProfilePoint { distance_m, height_m: point.height_m, ground_m: ground.height_m(point.at).ok()? })
    };
    simulated.fine_track().filter_map(profile_point).collect()
}

fn strips_of((number, block): (usize, &Block)) -> Vec<StripSummary> {
    let summary = |Pass { turn, strip }: &Pass| StripSummary {
        block: number,
        line: strip.line,
        camera_on: block.resolved.frame().to_place(strip.start),
        camera_off: block.resolved.frame().to_place(strip.end),
        lead_in_m: turn.lead_in_m(),
    };
    block.passes.iter().map(summary).collect()
}

/// A fault in the expected wind, or in a margin that the user named, refuses the mission.
/// With no vehicle, a fence that only a parameter file hints at is a warning.
fn judge_safety(
    assessment: &Assessment,
    resolved: &ResolvedInputs,
    inputs: &PlanInputs,
    vehicle: &VehicleState,
) -> Option<Result<WarningKind>> {
    let (held_mps, wanted_mps) = (assessment.wind_margin_mps, resolved.wind_margin.wanted_mps);
    let fault = match assessment.fault.clone()? {
        fault if !assessment.is_safe_as_expected => fault,
        fault if resolved.wind_margin.is_named => fault
            .within(format_args!("with a wind margin of {wanted_mps} m/s"))
            .or_fix(&format!("give a --wind-margin of {held_mps} or less")),
        fault => return Some(Ok(WarningKind::SmallerWindMargin { held_mps, wanted_mps, cause: fault.to_string() })),
    };
    let is_hint = fault.reason() == Reason::Fence && inputs.fences.is_empty();
    Some(if is_hint { vehicle.error_or_warning(fault).map(WarningKind::UnsafePath) } else { Err(fault) })
}

/// A survey that leaves much of what it flies over without clean photos is not worth the flight.
fn judge_coverage(coverage: &CoverageStats, vehicle: &VehicleState) -> Option<Result<WarningKind>> {
    let sentence = format!(
        "in rehearsal clean photos covered only {:.0}% of the area; wait for less wind, or try a larger --turn-radius",
        coverage.clean_share() * 100.0
    );
    (coverage.clean_share_of_flown() < MIN_CLEAN_COVER)
        .then(|| vehicle.error_or_warning(Error::new(Reason::Unflyable, sentence)).map(WarningKind::LowCoverage))
}

/// The pilot's approach was not drawn for the height that the survey ends at.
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

fn remarks(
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
        (count > 0).then_some(WarningKind::UnusablePhotos { count, photos: coverage.photos }),
        (circles > 0).then_some(WarningKind::ExtraCircles { count: circles }),
    ]
    .into_iter()
    .flatten()
}
