//! Builds the plan of one flight from its mission, its simulation and the findings of the checks.

use super::flight_plan::FlightPlan;
use super::map_data::{MapData, ProfilePoint};
use super::summary::{Sources, StripSummary, Summary};
use crate::mission::{MissionItem, first_seq, remove_items};
use crate::plan;
use crate::plan::Pass;
use crate::survey::assembly::mission_builder::{Block, MissionBuilder};
use crate::survey::checks::motion_blur;
use crate::survey::checks::run::Findings;
use crate::survey::input::strip_set::{StripGroup, StripSet, StripSettings};
use crate::survey::input::warning::WarningKind;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::simulation::coverage::CoverageStats;
use crate::survey::simulation::flight_path::FlightPath;
use crate::survey::simulation::overlap::Overlap;
use crate::survey::simulation::simulated_flight::{SimulatedFlight, TrackPoint};
use crate::world::{Area, Point};

/// The mission must have at least one block. A figure that differs between blocks is that of the first.
pub(crate) fn flight_plan(
    builder: &MissionBuilder,
    area: &Area,
    simulated: SimulatedFlight,
    findings: Findings,
    notes: Vec<WarningKind>,
) -> FlightPlan {
    let (blocks, resolved) = (&builder.blocks, &builder.blocks[0].resolved);
    let passes: Vec<Pass> = blocks.iter().flat_map(|block| block.passes.iter().cloned()).collect();
    let mut summary = summary(builder, area, &passes, &simulated, &findings);
    // A block with no camera is simulated with triggers, to measure how well its lines are flown.
    let with_camera = builder.coverages(&simulated).filter(|(block, _)| block.resolved.photos.has_trigger);
    let photos = Vec::from_iter(with_camera.flat_map(|(_, strips)| strips).flat_map(|strip| strip.photos.clone()));
    let is_unwanted_trigger = |index: usize| {
        builder.mission[index].is_camera_command()
            && blocks.iter().any(|block| !block.resolved.photos.has_trigger && block.items.contains(&index))
    };
    let items = remove_items(&builder.mission, is_unwanted_trigger, first_seq(summary.autopilot));
    (summary.items, summary.photos) = (items.len() + first_seq(summary.autopilot), photos.len());
    summary.warn(blocks.iter().flat_map(|block| block.resolved.warnings.clone()).chain(notes).chain(findings.warnings));
    let group = |block: &Block| StripGroup {
        settings: StripSettings::new(&block.resolved),
        strips: block.passes.iter().map(|pass| pass.strip).collect(),
    };
    let (attempts, simulations): (Vec<_>, Vec<_>) =
        blocks.iter().map(|block| block.resolved.search_log.totals()).unzip();
    FlightPlan {
        summary,
        items,
        area: area.clone(),
        home: resolved.home,
        passes,
        map_data: map_data(resolved, &simulated, photos, findings.coverage, findings.overlap),
        map_quality: findings.map_quality,
        is_shaped_by_fence: blocks.iter().any(|block| block.route.is_shaped_by_fence),
        is_kept: false,
        tight_saving_s: None,
        strip_set: StripSet { area: area.clone(), groups: blocks.iter().map(group).collect() },
        battery_s: findings.safety.battery_s,
        refusal: findings.refusal,
        attempts: attempts.concat(),
        simulations: simulations.iter().sum(),
    }
}

fn summary(
    builder: &MissionBuilder,
    area: &Area,
    passes: &[Pass],
    simulated: &SimulatedFlight,
    findings: &Findings,
) -> Summary {
    let (MissionBuilder { blocks, mission, .. }, Findings { safety, coverage, overlap, terrain, .. }) =
        (builder, findings);
    let Block { resolved, route, .. } = &blocks[0];
    let (autopilot, photos, wind) = (resolved.aircraft().autopilot, &resolved.photos, resolved.conditions.wind);
    let between = || passes.iter().skip(1).map(|pass| &pass.turn);
    let overlaps_pct = (resolved.knows_camera && photos.has_trigger).then(|| photos.overlaps_pct());
    let [wind_mps, wind_from_deg] =
        [wind.speed_mps(), wind.blows_from_deg()].map(|value| (value * 10.0).round() / 10.0);
    Summary {
        pattern: resolved.pattern,
        autopilot,
        firmware: resolved.aircraft().firmware,
        is_vtol: resolved.aircraft().vtol.is_vtol(),
        camera: photos.camera_name.clone(),
        area_ha: area.hectares(),
        altitude_m: resolved.altitude_m(),
        gsd_cm: photos.gsd_cm,
        course_deg: route.course_deg,
        span: plan::span(route.turn_radius_m, photos.spacing_m),
        turn_radius_m: route.turn_radius_m,
        spacing_m: photos.spacing_m,
        trigger_distance_m: if photos.has_trigger { photos.trigger_distance_m } else { 0.0 },
        side_overlap_pct: overlaps_pct.map(|[side_pct, _]| side_pct),
        front_overlap_pct: overlaps_pct.map(|[_, front_pct]| front_pct),
        is_overlap_assumed: photos.is_overlap_assumed,
        advance_m: photos.advance_m,
        length_m: passes.iter().map(|pass| pass.strip.length_m()).chain(between().map(|turn| turn.length_m())).sum(),
        survey_s: simulated.survey_s,
        flight_s: simulated.flight_s,
        longest_flight_s: safety.longest_flight_s,
        hover_s: simulated.hover_s,
        outside_m: FlightPath::new(resolved, simulated)
            .outside_m(area, |step| blocks.iter().any(|block| block.items.contains(&step))),
        turns: between().filter(|turn| turn.is_bend()).count(),
        photos: coverage.photos,
        clean_cover: coverage.clean_share(),
        mapped: overlap.mapped,
        usable_photos: overlap.usable_share(),
        shutter_per_s: motion_blur::needed_shutter_per_s(blocks),
        tight_turns: None,
        fenced_off_ha: coverage.fenced_off_ha(),
        items: mission.len() + first_seq(autopilot),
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
            firmware: resolved.firmware_source.clone(),
        },
        wind_margin_mps: safety.wind_margin_mps,
        airspeed_mps: resolved.airspeeds.survey_mps,
        wind_mps,
        wind_from_deg: if wind_mps > 0.0 { wind_from_deg % 360.0 } else { 0.0 },
        ideal_turns: route.ideal_turns,
        terrain: terrain.clone(),
        flown: None,
        aircraft_index: None,
        crossings: Vec::new(),
        flights: Vec::new(),
        original: None,
        warnings: Vec::new(),
        warning_details: Vec::new(),
        strips: blocks.iter().enumerate().flat_map(strips_of).collect(),
    }
}

fn map_data(
    resolved: &ResolvedInputs,
    simulated: &SimulatedFlight,
    photos: Vec<(Point, bool)>,
    coverage: CoverageStats,
    overlap: Overlap,
) -> MapData {
    MapData {
        overlap,
        profile: profile_of(resolved, simulated),
        crossings: Vec::new(),
        flown: None,
        track: simulated.track.iter().map(|point| point.at).collect(),
        photos,
        gaps: coverage.gaps,
        fenced_off: coverage.fenced_off,
        fence: resolved.fence.zones().cloned().collect(),
        range: resolved.fence.range.clone(),
        rally: resolved.conditions.rally.clone(),
    }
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
