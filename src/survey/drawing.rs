//! The surveys in a mission as things to plan: their ground, their heights and their strips.

use geo::MultiPolygon;

use super::brief::Brief;
use super::home::home_of;
use super::warning::WarningKind;
use super::work::{Lot, SAME_COURSE_SINE, Style, Work};
use super::{Origin, Preferences, Settings, Vehicle};
use crate::error::{Result, fail};
use crate::mission::drawn::{DrawnSurvey, drawn_surveys};
use crate::mission::{Kept, MissionItem, command, frame};
use crate::plan::Strip;
use crate::words::as_written;
use crate::world::{Area, Home, LatLon, LocalFrame};

/// Half of the waypoints of a survey that follows the ground are within this share of one height above it.
const FOLLOWS_WITHIN_SHARE: f64 = 0.2;
/// For strips with no parallel neighbour, which only tells how wide to draw them.
const LONE_SPACING_M: f64 = 40.0;

/// The surveys of a mission, each with its ground.
pub(super) struct Drawing {
    pub surveys: Vec<DrawnSurvey>,
    areas: Vec<Area>,
    pub whole: Area,
    pub home: Home,
    pub warnings: Vec<WarningKind>,
}

impl Drawing {
    pub fn of(preferences: &Preferences, vehicle: &Vehicle) -> Result<Self> {
        let (frame, autopilot) = (frame_of(&vehicle.mission)?, vehicle.aircraft(preferences)?.0.autopilot);
        let surveys = drawn_surveys(&vehicle.mission, &frame, autopilot, preferences.terrain.is_some())?;
        let areas = Vec::from_iter(surveys.iter().map(|survey| Area::in_frame(frame.clone(), ground_of(survey))));
        let (whole, mut warnings) =
            (Area::in_frame(frame, geo::unary_union(areas.iter().flat_map(|area| area.shape()))), Vec::new());
        let home = home_of(&whole, preferences, vehicle, &mut warnings)?;
        Ok(Self { surveys, areas, whole, home, warnings })
    }

    pub fn briefs(&self, preferences: &Preferences, vehicle: &Vehicle) -> Result<Vec<Brief<'_>>> {
        self.surveys
            .iter()
            .zip(&self.areas)
            .map(|(survey, area)| brief_of(survey, area, self.home, preferences, vehicle))
            .collect()
    }

    /// Whether the mission is no more than a takeoff, its surveys and a landing, so that several flights can be made of it.
    pub fn can_be_shared(&self, mission: &[MissionItem]) -> bool {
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
    let mut lots: Vec<Lot> = Vec::new();
    for (survey, brief) in drawing.surveys.iter().zip(drawing.briefs(preferences, vehicle)?) {
        // A survey of our own may have several courses, and a crosshatch wants its ground on each of them.
        let first = lots.len();
        for strip in strips_of(survey, &brief) {
            match lots[first..]
                .iter_mut()
                .find(|lot| lot.strips[0].direction().perp(&strip.direction()).abs() < SAME_COURSE_SINE)
            {
                Some(lot) => lot.strips.push(strip),
                None => lots.push(Lot { style: Style::of(&brief), strips: vec![strip] }),
            }
        }
    }
    Ok(Work { area: drawing.whole.clone(), lots })
}

/// Whether a mission has more in it than a takeoff, surveys and a landing.
pub(super) fn has_other_items(preferences: &Preferences, vehicle: &Vehicle) -> bool {
    Drawing::of(preferences, vehicle).is_ok_and(|drawing| !drawing.can_be_shared(&vehicle.mission))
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
        trigger_distance_m: Some(as_written(survey.trigger.params[0])),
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
    let on_lines =
        mission[survey.items.clone()].windows(2).filter(|pair| !survey.is_ours || pair[1].works_the_camera());
    let points = on_lines.filter_map(|pair| Some((&pair[0], pair[0].place()?)));
    let Some(terrain) = preferences.terrain.as_ref().filter(|_| !survey.is_level) else { return Ok(None) };
    let base_amsl_m = terrain.amsl_m(home.place)?;
    let above_m = |(item, place): (&MissionItem, LatLon)| match frame::plain(item.frame) {
        frame::ABOVE_TERRAIN => Ok(f64::from(item.z)),
        _ => Ok(item.above_home_m(home.amsl_m) + base_amsl_m - terrain.amsl_m(place)?),
    };
    let mut heights_m: Vec<f64> = points.map(above_m).collect::<Result<_>>()?;
    heights_m.sort_by(f64::total_cmp);
    let [low_m, median_m, high_m] = [1, 2, 3].map(|quarter| heights_m[heights_m.len() * quarter / 4]);
    if !survey.is_ours && high_m - low_m > FOLLOWS_WITHIN_SHARE * median_m {
        fail!(
            UnsureSurvey,
            "the survey's heights are neither level nor those of this terrain; check --terrain, or fly it as it is"
        );
    }
    Ok(Some(median_m.round()))
}

/// Where the camera runs. A checkpoint of our own may lie beyond that, by as much as it is reached early.
pub(super) fn strips_of(survey: &DrawnSurvey, brief: &Brief) -> Vec<Strip> {
    let strip = |(_, strip): &(_, Strip)| {
        let early_m = if survey.is_ours { brief.encoder().checkpoint_early_m(strip.direction()) } else { 0.0 };
        Strip { start: strip.entry().advanced(-early_m).at, end: strip.exit().advanced(-early_m).at, ..*strip }
    };
    survey.strips.iter().map(strip).collect()
}
