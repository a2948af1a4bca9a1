//! Flies the lines of the surveys that a pilot drew, in our order and with our turns. All else in the mission stays.

use geo::MultiPolygon;

use super::brief::Brief;
use super::composition::{Block, Composition};
use super::cover::Tally;
use super::flights::Limits;
use super::home::home_of;
use super::rehearsal::Shot;
use super::route::{Route, Router};
use super::work::{Lot, Style, Work};
use super::{Origin, Original, Preferences, Settings, Survey, Vehicle, ends, lead_in, readiness, verdict};
use crate::error::{Result, fail};
use crate::mission::drawn::{DrawnSurvey, drawn_surveys};
use crate::mission::{Kept, MissionItem, Step, command, first_seq, frame};
use crate::plan::Strip;
use crate::world::{Area, Home, LatLon, LocalFrame, course_deg};

/// A mission of Skylace's own is replaced only by one that gains this much clean cover, as in another wind.
const WORTHWHILE_COVER: f64 = 0.003;
/// Half of the waypoints of a survey that follows the ground are within this share of one height above it.
const FOLLOWS_WITHIN_SHARE: f64 = 0.2;
/// For strips with no parallel neighbour, which only tells how wide to draw them.
const LONE_SPACING_M: f64 = 40.0;

/// The surveys of a mission, each with its ground.
struct Drawing {
    surveys: Vec<DrawnSurvey>,
    areas: Vec<Area>,
    whole: Area,
    home: Home,
    warnings: Vec<String>,
}

impl Drawing {
    fn of(preferences: &Preferences, vehicle: &Vehicle) -> Result<Self> {
        let (frame, autopilot) = (frame_of(&vehicle.mission)?, vehicle.aircraft(preferences)?.0.autopilot);
        let surveys = drawn_surveys(&vehicle.mission, &frame, autopilot, preferences.terrain.is_some())?;
        let areas = Vec::from_iter(surveys.iter().map(|survey| Area::in_frame(frame.clone(), ground_of(survey))));
        let (whole, mut warnings) =
            (Area::in_frame(frame, geo::unary_union(areas.iter().flat_map(|area| area.shape()))), Vec::new());
        let home = home_of(&whole, preferences, vehicle, &mut warnings)?;
        Ok(Self { surveys, areas, whole, home, warnings })
    }

    fn briefs(&self, preferences: &Preferences, vehicle: &Vehicle) -> Result<Vec<Brief<'_>>> {
        self.surveys
            .iter()
            .zip(&self.areas)
            .map(|(survey, area)| brief_of(survey, area, self.home, preferences, vehicle))
            .collect()
    }

    /// Whether the mission is no more than a takeoff, its surveys and a landing, so that several flights can be made of it.
    fn can_be_shared(&self, mission: &[MissionItem]) -> bool {
        let kept = Kept::of(mission, self.home.amsl_m);
        (kept.takeoff().len()..mission.len() - kept.landing().len()).all(|index| {
            mission[index].command == command::RETURN_TO_LAUNCH
                || self.surveys.iter().any(|survey| survey.items.contains(&index))
        })
    }
}

/// The strips that a mission photographs.
pub(super) fn work(preferences: &Preferences, vehicle: &Vehicle) -> Result<Work> {
    let drawing = Drawing::of(preferences, vehicle)?;
    let lot = |(survey, brief): (_, Brief)| Lot { style: Style::of(&brief), strips: strips_of(survey, &brief) };
    Ok(Work {
        area: drawing.whole.clone(),
        lots: drawing.surveys.iter().zip(drawing.briefs(preferences, vehicle)?).map(lot).collect(),
    })
}

pub(super) fn survey(preferences: &Preferences, vehicle: &Vehicle, limits: Limits) -> Result<Survey> {
    let (mission, drawing) = (&vehicle.mission, Drawing::of(preferences, vehicle)?);
    let (briefs, mut warnings) = (drawing.briefs(preferences, vehicle)?, drawing.warnings.clone());
    let Drawing { surveys: drawn, whole, home, .. } = &drawing;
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
    let mut held = composed(Vec::new());
    // A mission that the flight model cannot finish has no original to show.
    let blocks = drawn.iter().zip(&briefs).map(|(survey, brief)| as_drawn(survey, brief, &held)).collect::<Result<_>>();
    held.blocks = blocks.unwrap_or_default();
    warnings.extend(notes_on(&held, &briefs[0]));
    let original = original_of(&held, &briefs[0]).filter(|_| !held.blocks.is_empty());
    let mut survey = verdict::survey(&ours, whole, preferences, vehicle, warnings.clone());

    if original.is_some() && drawn.iter().all(|survey| survey.is_ours) {
        for Block { brief, joins, route, passes, .. } in &mut held.blocks {
            let timing = Router::over_strips(brief, joins, route.strips.clone()).timing;
            *passes = lead_in::passes(brief, &timing, &joins.arrival, &route.strips).0;
        }
        let new_cover = survey.as_ref().map_or(0.0, |new| new.summary.clean_cover);
        let is_as_good = |held: &Survey| new_cover < held.summary.clean_cover + WORTHWHILE_COVER;
        if let Some(held) = verdict::survey(&held, whole, preferences, vehicle, warnings).ok().filter(is_as_good) {
            survey = Ok(held);
        }
    }
    let mut survey = survey?;
    if !limits.admit(&survey) && !drawing.can_be_shared(mission) {
        let mend = "to have it split, leave nothing but the surveys between the takeoff and the landing";
        if limits.aircraft > 1 {
            fail!(UnsureSurvey, "the mission has items of its own, which several aircraft cannot share; {mend}");
        }
        return limits.refuse("the re-planned mission", &survey, mend);
    }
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
    let above_ground_m = above_ground_m(survey, &vehicle.mission, home, preferences)?;
    let settings = Settings {
        altitude_m: above_ground_m.or(Some(survey.waypoint.above_home_m(home.amsl_m))),
        spacing_m: Some(survey.spacing_m.unwrap_or(LONE_SPACING_M)),
        // By way of its shortest text, so that 23.4 stays 23.4.
        trigger_distance_m: survey.trigger.params[0].to_string().parse().ok(),
        advance_m: Some(0.0),
        home: Some(home),
        ..Settings::default()
    };
    settings.check().map_err(|error| error.within("the mission's survey"))?;
    let preferences =
        Preferences { stays_level: above_ground_m.is_none(), ..preferences.under(Origin::Mission, settings) };
    Brief::new(area, &preferences, vehicle, |_| &vehicle.mission[..survey.items.start])
}

/// The median height above the ground of a survey that follows it. `None` for a level one.
fn above_ground_m(
    survey: &DrawnSurvey,
    mission: &[MissionItem],
    home: Home,
    preferences: &Preferences,
) -> Result<Option<f64>> {
    let points = || mission[survey.items.clone()].iter().filter_map(|item| Some((item, item.place()?)));
    let Some(terrain) = preferences.terrain.as_ref().filter(|_| !survey.is_level) else { return Ok(None) };
    let above_m = |(item, place): (&MissionItem, LatLon)| match frame::plain(item.frame) {
        frame::ABOVE_TERRAIN => Ok(f64::from(item.z)),
        _ => Ok(item.above_home_m(home.amsl_m) + home.amsl_m - terrain.amsl_m(place)?),
    };
    let mut heights_m: Vec<f64> = points().map(above_m).collect::<Result<_>>()?;
    heights_m.sort_by(f64::total_cmp);
    let [low_m, median_m, high_m] = [1, 2, 3].map(|quarter| heights_m[heights_m.len() * quarter / 4]);
    if high_m - low_m > FOLLOWS_WITHIN_SHARE * median_m {
        fail!(
            UnsureSurvey,
            "the survey's heights are neither level nor those of this terrain; check --terrain, or fly it as it is"
        );
    }
    Ok(Some(median_m.round()))
}

/// Where the camera runs. A checkpoint of our own may lie beyond that, by as much as it is reached early.
fn strips_of(survey: &DrawnSurvey, brief: &Brief) -> Vec<Strip> {
    let strip = |(_, strip): &(_, Strip)| {
        let early_m = if survey.is_ours { brief.encoder().checkpoint_early_m(strip.direction()) } else { 0.0 };
        Strip { start: strip.entry().advanced(-early_m).at, end: strip.exit().advanced(-early_m).at, ..*strip }
    };
    survey.strips.iter().map(strip).collect()
}

fn as_drawn<'a>(survey: &DrawnSurvey, brief: &Brief<'a>, composition: &Composition) -> Result<Block<'a>> {
    let (strips, trigger_distance_m) = (strips_of(survey, brief), brief.photos.trigger_distance_m);
    let shot = |((steps, _), strip): (&(std::ops::Range<usize>, _), &Strip)| Shot {
        steps: steps.clone(),
        strip: *strip,
        trigger_distance_m,
    };
    Ok(Block {
        joins: composition.joins(brief, &survey.items)?,
        onward_step: survey.items.end,
        brief: brief.clone(),
        shots: survey.strips.iter().zip(&strips).map(shot).collect(),
        route: Route { course_deg: course_deg(strips[0].direction()) % 180.0, strips, ideal_turns: None },
        passes: Vec::new(),
        items: survey.items.start + 1..survey.items.end,
    })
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
