//! Rehearses a whole mission, refuses it if it must not be flown, and otherwise gives it with its figures.

use super::brief::Brief;
use super::composition::{Block, Composition};
use super::cover::Tally;
use super::path::Path;
use super::rehearsal::{Rehearsal, TrackPoint};
use super::scene::ProfilePoint;
use super::work::{Lot, Style, Work};
use super::{Preferences, Scene, Sources, StripSummary, Summary, Survey, Vehicle, clearance, rally, readiness};
use crate::error::{Error, Reason, Result};
use crate::mission::{MissionItem, Step, first_seq};
use crate::plan::{self, Pass};
use crate::world::Area;

const LEAST_CLEAN_COVER: f64 = 0.9;

/// The composition has one block at least. Figures that differ between blocks are the first one's.
pub(super) fn survey(
    composition: &Composition,
    area: &Area,
    preferences: &Preferences,
    vehicle: &Vehicle,
    notes: Vec<String>,
) -> Result<Survey> {
    let (blocks, mission) = (&composition.blocks, &composition.mission);
    let Block { brief, route, .. } = &blocks[0];
    let (autopilot, photos, wind) = (brief.aircraft().autopilot, &brief.photos, brief.turning.wind);
    let item_count = mission.len() + first_seq(autopilot);

    let mut warnings = Vec::new();
    for warning in blocks.iter().flat_map(|block| &block.brief.warnings).chain(&notes) {
        warnings.extend((!warnings.contains(warning)).then(|| warning.clone()));
    }
    warnings.extend(readiness::admit(brief, preferences, vehicle)?);
    let rehearsal = composition.rehearse(brief)?;
    let path = Path::of(brief, &rehearsal);
    let flown_to = blocks.iter().flat_map(|block| &rehearsal.steps[block.items.clone()]).filter_map(Step::destination);
    let heights = flown_to.into_iter().try_for_each(|(_, height_m)| brief.fence.check_height(height_m));
    if let Err(breach) = heights.and_then(|()| path.check(brief)) {
        // A fence that only a parameter file hints at is some vehicle's business.
        warnings.push(if preferences.fences.is_empty() { vehicle.objects(breach)? } else { return Err(breach) });
    }
    warnings.extend(rally::check(composition, brief, &rehearsal, vehicle)?);
    let terrain = clearance::check(composition, &rehearsal, &mut warnings)?;
    let tally = Tally::of(composition.covers(&rehearsal).map(|(block, covers)| (&block.brief, covers)));
    warnings.extend(objection(&tally).map(|objection| vehicle.objects(objection)).transpose()?);
    warnings.extend(remarks(&tally, &rehearsal, area));

    let passes: Vec<Pass> = blocks.iter().flat_map(|block| block.passes.iter().cloned()).collect();
    let between = || passes.iter().skip(1).map(|pass| &pass.turn);
    let overlaps_pct = brief.knows_camera.then(|| photos.overlaps_pct());
    let [wind_mps, wind_from_deg] =
        [wind.speed_mps(), wind.blows_from_deg()].map(|value| (value * 10.0).round() / 10.0);
    let summary = Summary {
        pattern: brief.pattern,
        autopilot,
        camera: photos.camera_name.clone(),
        area_ha: area.hectares(),
        altitude_m: photos.altitude_m,
        gsd_cm: photos.gsd_cm,
        course_deg: route.course_deg,
        span: plan::span(brief.turning.radius_m, photos.spacing_m),
        turn_radius_m: brief.turning.radius_m,
        spacing_m: photos.spacing_m,
        trigger_distance_m: photos.trigger_distance_m,
        side_overlap_pct: overlaps_pct.map(|[side_pct, _]| side_pct),
        front_overlap_pct: overlaps_pct.map(|[_, front_pct]| front_pct),
        advance_m: photos.advance_m,
        length_m: passes.iter().map(|pass| pass.strip.length_m()).chain(between().map(|turn| turn.length_m())).sum(),
        survey_s: rehearsal.survey_s,
        flight_s: rehearsal.flight_s,
        outside_m: path.outside_m(area, |step| blocks.iter().any(|block| block.items.contains(&step))),
        turns: between().filter(|turn| turn.arcs.iter().any(|arc| !arc.is_kink())).count(),
        photos: tally.photos,
        clean_cover: tally.clean_share(),
        fenced_off_ha: tally.fenced_off_ha(),
        items: item_count,
        keeps_takeoff: mission.iter().any(MissionItem::is_takeoff),
        keeps_landing: mission.iter().any(MissionItem::ends_flight),
        sources: Sources {
            altitude: photos.altitude_source.clone(),
            turn_radius: brief.radius_source.clone(),
            spacing: photos.spacing_source.clone(),
            wind: brief.wind_source.clone(),
        },
        wind_mps,
        wind_from_deg: if wind_mps > 0.0 { wind_from_deg % 360.0 } else { 0.0 },
        ideal_turns: route.ideal_turns,
        terrain,
        flown: None,
        aircraft_index: None,
        crossings: Vec::new(),
        flights: Vec::new(),
        original: None,
        warnings,
        strips: blocks.iter().enumerate().flat_map(strips_of).collect(),
    };
    let scene = Scene {
        profile: profile_of(brief, &rehearsal),
        crossings: Vec::new(),
        flown: None,
        track: rehearsal.track.iter().map(|point| point.at).collect(),
        photos: rehearsal.covers.into_iter().flat_map(|cover| cover.photos).collect(),
        gaps: tally.gaps,
        fenced_off: tally.fenced_off,
        fence: brief.fence.zones().cloned().collect(),
        range: brief.fence.range.clone(),
    };
    let lot = |block: &Block| Lot {
        style: Style::of(&block.brief),
        strips: block.passes.iter().map(|pass| pass.strip).collect(),
    };
    let work = Work { area: area.clone(), lots: blocks.iter().map(lot).collect() };
    let (home, airspeed_mps) = (brief.home, brief.aircraft().airspeed_mps);
    Ok(Survey {
        summary,
        items: mission.clone(),
        area: area.clone(),
        home,
        airspeed_mps,
        passes,
        scene,
        work,
        flights: Vec::new(),
    })
}

fn profile_of(brief: &Brief, rehearsal: &Rehearsal) -> Vec<ProfilePoint> {
    let (mut distance_m, mut last) = (0.0, None);
    let Some(ground) = &brief.ground else { return Vec::new() };
    let profile_point = |(point, _): (TrackPoint, _)| {
        distance_m += last.replace(point.at).map_or(0.0, |last| (point.at - last).norm());
        Some(ProfilePoint { distance_m, height_m: point.height_m, ground_m: ground.height_m(point.at).ok()? })
    };
    rehearsal.fine_track().filter_map(profile_point).collect()
}

fn strips_of((number, block): (usize, &Block)) -> Vec<StripSummary> {
    let summary = |Pass { turn, strip }: &Pass| StripSummary {
        block: number,
        line: strip.line,
        camera_on: block.brief.frame().to_place(strip.start),
        camera_off: block.brief.frame().to_place(strip.end),
        lead_in_m: turn.lead_in_m(),
    };
    block.passes.iter().map(summary).collect()
}

/// A survey that leaves much of what it flies over without clean photos is not worth the flight.
fn objection(tally: &Tally) -> Option<Error> {
    let sentence = format!(
        "in rehearsal clean photos covered only {:.0}% of the area; wait for less wind, or try a larger --turn-radius",
        tally.clean_share() * 100.0
    );
    (tally.clean_share_of_flown() < LEAST_CLEAN_COVER).then(|| Error::new(Reason::Unflyable, sentence))
}

/// The pilot's approach was not drawn for the height that the survey ends at.
fn too_high_to_land(rehearsal: &Rehearsal) -> Option<String> {
    const SLACK_M: f64 = 20.0;
    let land = rehearsal.steps.iter().position(|step| matches!(step, Step::Land { .. }))?;
    let (_, approach_m) = rehearsal.steps[..land].iter().rev().find_map(Step::destination)?;
    let above_m = rehearsal.track.iter().find(|point| point.step == land)?.height_m - approach_m;
    (above_m > SLACK_M).then(|| format!("in rehearsal the final approach began {above_m:.0} m too high; start the landing with a loiter to its height"))
}

fn remarks(tally: &Tally, rehearsal: &Rehearsal, area: &Area) -> impl Iterator<Item = String> {
    let (Tally { spoilt_photos, photos, .. }, circles) = (tally, rehearsal.extra_circles.len());
    let fenced_off = tally.fenced_off_centre().map(|centre| {
        let (hectares, place) = (tally.fenced_off_ha(), area.frame().to_place(centre));
        format!("the fence costs {hectares:.2} ha of cover, the largest piece at {place}")
    });
    let spoilt = (*spoilt_photos > 0).then(|| {
        format!(
            "in rehearsal {spoilt_photos} of {photos} photos were banked or off their line; try a larger --turn-radius"
        )
    });
    [
        too_high_to_land(rehearsal),
        fenced_off,
        spoilt,
        (circles > 0).then(|| format!("in rehearsal {circles} turns took an extra circle")),
    ]
    .into_iter()
    .flatten()
}
