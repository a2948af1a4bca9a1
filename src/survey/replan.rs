//! Flies the lines of the surveys that a pilot drew, in our order and with our turns. All else in the mission stays.

use geo::MultiPolygon;

use super::brief::Brief;
use super::composition::{Block, Composition};
use super::cover::Tally;
use super::rehearsal::Shot;
use super::route::{Route, Router};
use super::{Origin, Original, Preferences, Settings, Survey, Vehicle, ends, lead_in, readiness, verdict};
use crate::error::Result;
use crate::mission::drawn::{DrawnSurvey, drawn_surveys};
use crate::mission::{MissionItem, Step, first_seq};
use crate::plan::Strip;
use crate::world::{Area, Home, LatLon, LocalFrame, course_deg};

/// A mission of Skylace's own is replaced only by one that gains this much clean cover, as in another wind.
const WORTHWHILE_COVER: f64 = 0.003;
/// For strips with no parallel neighbour, which only tells how wide to draw them.
const LONE_SPACING_M: f64 = 40.0;

pub(super) fn survey(preferences: &Preferences, vehicle: &Vehicle) -> Result<Survey> {
    let (mission, (aircraft, _)) = (&vehicle.mission, vehicle.aircraft(preferences)?);
    let frame = frame_of(mission)?;
    let drawn = drawn_surveys(mission, &frame, first_seq(aircraft.autopilot))?;
    let areas = Vec::from_iter(drawn.iter().map(|survey| Area::in_frame(frame.clone(), ground_of(survey))));
    let whole = Area::in_frame(frame.clone(), geo::unary_union(areas.iter().flat_map(|area| area.shape().iter())));
    let home = super::brief::home_of(&whole, preferences, vehicle, &mut Vec::new())?;
    let brief_of = |(survey, area)| brief_of(survey, area, home, preferences, vehicle);
    let briefs: Vec<Brief> = drawn.iter().zip(&areas).map(brief_of).collect::<Result<_>>()?;
    let mut warnings = Vec::new();
    super::brief::home_of(&whole, preferences, vehicle, &mut warnings)?;
    readiness::admit(&briefs[0], preferences, vehicle)?;

    let (parked, warning) = ends::parked(&briefs[0], mission);
    warnings.extend(warning);
    let composed = |blocks| Composition { mission: mission.clone(), blocks, parked, shortens_loops: true };
    let mut ours = composed(Vec::new());
    for (survey, brief) in drawn.iter().zip(&briefs) {
        let moved = |index: usize| index + ours.mission.len() - mission.len();
        let replaced = moved(survey.items.start)..moved(survey.items.end);
        let joins = ours.joins(brief, &replaced)?;
        let mut draft = Router::over_strips(brief, &joins, strips_of(survey, brief)).draft()?;
        survey.restyle(&mut draft.items, home.amsl_m);
        ours.add(brief.clone(), replaced, draft);
    }
    let mut held = composed(drawn.iter().zip(&briefs).map(|(survey, brief)| as_drawn(survey, brief)).collect());
    warnings.extend(notes_on(&held, &briefs[0]));
    let original = original_of(&held, &briefs[0]);
    let mut survey = verdict::survey(&ours, &whole, preferences, vehicle, warnings.clone());

    if drawn.iter().all(|survey| survey.is_ours) {
        for (index, survey) in drawn.iter().enumerate() {
            let (brief, strips) = (&briefs[index], &held.blocks[index].route.strips);
            let joins = held.joins(brief, &survey.items)?;
            let timing = Router::over_strips(brief, &joins, strips.clone()).timing;
            held.blocks[index].passes = lead_in::passes(brief, &timing, &joins.arrival, strips).0;
        }
        let new_cover = survey.as_ref().map_or(0.0, |new| new.summary.clean_cover);
        let is_as_good = |held: &Survey| new_cover < held.summary.clean_cover + WORTHWHILE_COVER;
        if let Some(held) = verdict::survey(&held, &whole, preferences, vehicle, warnings).ok().filter(is_as_good) {
            survey = Ok(held);
        }
    }
    let mut survey = survey?;
    survey.summary.original = original;
    Ok(survey)
}

/// In the middle of the places where the camera starts and stops.
fn frame_of(mission: &[MissionItem]) -> Result<LocalFrame> {
    let before_camera = mission.windows(2).filter(|pair| pair[1].works_the_camera());
    let places: Vec<LatLon> = before_camera.filter_map(|pair| pair[0].place()).collect();
    Ok(if places.is_empty() { LocalFrame::at(LatLon::new(0.0, 0.0)?) } else { LocalFrame::around(places) })
}

/// The outline never crosses the wire, so the area is taken as the ground that the lines answer for.
fn ground_of(survey: &DrawnSurvey) -> MultiPolygon {
    let width_m = 1.002 * survey.spacing_m.unwrap_or(LONE_SPACING_M);
    geo::unary_union(&Vec::from_iter(survey.strips.iter().map(|(_, strip)| strip.band(0.0, width_m))))
}

fn brief_of<'a>(
    survey: &DrawnSurvey,
    area: &'a Area,
    home: Home,
    preferences: &Preferences,
    vehicle: &Vehicle,
) -> Result<Brief<'a>> {
    let settings = Settings {
        altitude_m: Some(survey.waypoint.above_home_m(home.amsl_m)),
        spacing_m: Some(survey.spacing_m.unwrap_or(LONE_SPACING_M)),
        // By way of its shortest text, so that 23.4 stays 23.4.
        trigger_distance_m: survey.trigger.params[0].to_string().parse().ok(),
        advance_m: Some(0.0),
        home: Some(home),
        ..Settings::default()
    };
    settings.check().map_err(|error| error.within("the mission's survey"))?;
    Brief::new(area, &preferences.under(Origin::Mission, settings), vehicle, |_| &vehicle.mission[..survey.items.start])
}

/// Where the camera runs. A checkpoint of our own may lie beyond that, by as much as it is reached early.
fn strips_of(survey: &DrawnSurvey, brief: &Brief) -> Vec<Strip> {
    let strip = |(_, strip): &(_, Strip)| {
        let early_m = if survey.is_ours { brief.encoder().checkpoint_early_m(strip.direction()) } else { 0.0 };
        Strip { start: strip.entry().advanced(-early_m).at, end: strip.exit().advanced(-early_m).at, ..*strip }
    };
    survey.strips.iter().map(strip).collect()
}

fn as_drawn<'a>(survey: &DrawnSurvey, brief: &Brief<'a>) -> Block<'a> {
    let (strips, trigger_distance_m) = (strips_of(survey, brief), brief.photos.trigger_distance_m);
    let shot = |((steps, _), strip): (&(std::ops::Range<usize>, _), &Strip)| Shot {
        steps: steps.clone(),
        strip: *strip,
        trigger_distance_m,
    };
    Block {
        brief: brief.clone(),
        shots: survey.strips.iter().zip(&strips).map(shot).collect(),
        route: Route { course_deg: course_deg(strips[0].direction()) % 180.0, strips, ideal_turns: None },
        passes: Vec::new(),
        items: survey.items.start + 1..survey.items.end,
    }
}

/// `None` for a mission that the flight model cannot finish.
fn original_of(held: &Composition, brief: &Brief) -> Option<Original> {
    let rehearsal = held.rehearse(brief).ok()?;
    let tally = Tally::of(held.covers(&rehearsal).map(|(block, covers)| (&block.brief, covers)));
    Some(Original {
        survey_s: rehearsal.survey_s,
        flight_s: rehearsal.flight_s,
        photos: tally.photos,
        clean_cover: tally.clean_share(),
        items: held.mission.len() + first_seq(brief.aircraft().autopilot),
    })
}

fn notes_on(held: &Composition, brief: &Brief) -> impl Iterator<Item = String> {
    let steps = brief.steps_of(&held.mission);
    let notes = [
        (!steps.iter().any(|step| matches!(step, Step::Takeoff { .. })), "the mission has no takeoff item"),
        (steps != held.steps(brief), "the times count each DO_JUMP's loop as repeated once"),
    ];
    notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.into())
}
