//! Finds the surveys in an existing mission, and derives their areas, heights and strips.

use std::collections::BTreeMap;

use geo::MultiPolygon;

use crate::error::{Result, fail};
use crate::format::as_written;
use crate::mission::detect::{DetectedSurvey, detect_flown_surveys, detect_surveys};
use crate::mission::{MissionItem, PreservedItems, command, command_name, frame};
use crate::plan::Strip;
use crate::survey::input::plan_inputs::{PlanInputs, SettingSource};
use crate::survey::input::settings::{LevelHeight, Settings};
use crate::survey::input::strip_set::{SAME_COURSE_SINE, StripGroup, StripSet, StripSettings};
use crate::survey::input::vehicle_state::VehicleState;
use crate::survey::input::warning::WarningKind;
use crate::survey::resolve::home::resolve_home;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::world::{Area, Autopilot, Home, LatLon, LocalFrame};

/// Half of the waypoints of a survey that follows the ground are within this share of one height above it.
const TERRAIN_FOLLOWING_TOLERANCE_SHARE: f64 = 0.2;
/// The spacing for strips with no parallel neighbour. It only sets how wide they are drawn.
const SINGLE_STRIP_SPACING_M: f64 = 40.0;

/// The surveys of a mission, each with its area.
pub(crate) struct ExistingSurveys {
    pub surveys: Vec<DetectedSurvey>,
    areas: Vec<Area>,
    pub whole: Area,
    pub home: Home,
    pub warnings: Vec<WarningKind>,
}

impl ExistingSurveys {
    pub fn new(inputs: &PlanInputs, vehicle: &VehicleState) -> Result<Self> {
        Self::in_frame(frame_of(&vehicle.mission)?, inputs, vehicle)
    }

    pub fn in_frame(frame: LocalFrame, inputs: &PlanInputs, vehicle: &VehicleState) -> Result<Self> {
        let autopilot = vehicle.aircraft(inputs)?.0.autopilot;
        let surveys = detector(inputs)(&vehicle.mission, &frame, autopilot, inputs.terrain.is_some())?;
        let areas = Vec::from_iter(surveys.iter().map(|survey| Area::in_frame(frame.clone(), covered_area(survey))));
        let (whole, mut warnings) =
            (Area::in_frame(frame, geo::unary_union(areas.iter().flat_map(|area| area.shape()))), Vec::new());
        let home = resolve_home(&whole, inputs, vehicle, &mut warnings)?;
        Ok(Self { surveys, areas, whole, home, warnings })
    }

    pub fn resolved_blocks(&self, inputs: &PlanInputs, vehicle: &VehicleState) -> Result<Vec<ResolvedInputs<'_>>> {
        self.surveys
            .iter()
            .zip(&self.areas)
            .map(|(survey, area)| resolve(survey, area, self.home, inputs, vehicle))
            .collect()
    }

    /// Whether the mission has only a takeoff, surveys and a landing, so that it can be split into several flights.
    pub fn can_be_split(&self, mission: &[MissionItem]) -> bool {
        let kept = PreservedItems::new(mission, self.home.amsl_m);
        (kept.takeoff().len()..mission.len() - kept.landing().len()).all(|index| {
            mission[index].command == command::RETURN_TO_LAUNCH
                || self.surveys.iter().any(|survey| survey.items.contains(&index))
        })
    }
}

/// The strips that a mission photographs.
pub(crate) fn strip_set(inputs: &PlanInputs, vehicle: &VehicleState) -> Result<StripSet> {
    let existing = ExistingSurveys::new(inputs, vehicle)?;
    let mut groups: Vec<StripGroup> = Vec::new();
    for (survey, resolved) in existing.surveys.iter().zip(existing.resolved_blocks(inputs, vehicle)?) {
        // A survey by Skylace may have several courses, and a crosshatch must cover its area on each of them.
        let first = groups.len();
        for strip in strips_of(survey, &resolved) {
            match groups[first..]
                .iter_mut()
                .find(|group| group.strips[0].direction().perp(&strip.direction()).abs() < SAME_COURSE_SINE)
            {
                Some(group) => group.strips.push(strip),
                None => groups.push(StripGroup { settings: StripSettings::new(&resolved), strips: vec![strip] }),
            }
        }
    }
    Ok(StripSet { area: existing.whole.clone(), groups })
}

/// Names the pilot's items between the takeoff and the landing, which a new mission leaves out. Old surveys are
/// replaced on purpose, so their items do not count.
pub(crate) fn left_out_warning(
    inputs: &PlanInputs,
    vehicle: &VehicleState,
    home: Home,
    has_fence: bool,
) -> Option<WarningKind> {
    use command::*;
    let (mission, autopilot) = (&vehicle.mission, vehicle.aircraft(inputs).ok()?.0.autopilot);
    let surveys = frame_of(mission).and_then(|frame| detector(inputs)(mission, &frame, autopilot, true));
    let has = |command| mission.iter().any(|item| item.command == command);
    let is_ours = surveys
        .as_ref()
        .map_or(has(TRIGGER_DISTANCE) && has(LOITER_TO_ALT), |all| all.iter().any(|survey| survey.is_ours));
    // Skylace's own detours around a fence or a hill look like the pilot's waypoints.
    let may_have_detours = is_ours && (surveys.is_err() || has_fence || inputs.terrain.is_some());
    let (surveys, mut counts) = (surveys.unwrap_or_default(), BTreeMap::<u16, usize>::new());
    for index in PreservedItems::new(mission, home.amsl_m).middle() {
        let is_pilots = match mission[index].command {
            RETURN_TO_LAUNCH | TRIGGER_DISTANCE | SURVEY_MARKER => false,
            CHANGE_SPEED => !is_ours,
            WAYPOINT | LOITER_TO_ALT | GATE if may_have_detours => false,
            _ => !surveys.iter().any(|survey| survey.items.contains(&index)),
        };
        *counts.entry(mission[index].command).or_default() += usize::from(is_pilots);
    }
    let name = |(command, count): (u16, usize)| (count > 0).then(|| format!("{count} {}", command_name(command)));
    let names = Vec::from_iter(counts.into_iter().filter_map(name));
    (!names.is_empty()).then_some(WarningKind::ItemsLeftOut { names })
}

/// A local frame centred on the places where the camera starts and stops.
fn frame_of(mission: &[MissionItem]) -> Result<LocalFrame> {
    let before_camera = mission.windows(2).filter(|pair| pair[1].is_camera_command());
    let places: Vec<LatLon> = before_camera.filter_map(|pair| pair[0].place()).collect();
    Ok(if places.is_empty() { LocalFrame::at(LatLon::new(0.0, 0.0)?) } else { LocalFrame::around(places) })
}

/// A mission does not contain the survey's outline, so the area is taken as the ground that the lines cover.
fn covered_area(survey: &DetectedSurvey) -> MultiPolygon {
    let width_m = 1.002 * survey.spacing_m.unwrap_or(SINGLE_STRIP_SPACING_M);
    geo::unary_union(&Vec::from_iter(survey.strips.iter().map(|(_, strip)| strip.band(0.0, width_m))))
}

fn resolve<'a>(
    survey: &DetectedSurvey,
    area: &'a Area,
    home: Home,
    inputs: &PlanInputs,
    vehicle: &VehicleState,
) -> Result<ResolvedInputs<'a>> {
    let above_ground_m = above_ground_m(survey, &vehicle.mission, home, inputs)?;
    let level = match frame::plain(survey.waypoint.frame) {
        frame::ABOVE_SEA => LevelHeight::Amsl(survey.waypoint.z.into()),
        _ => LevelHeight::AboveHome(survey.waypoint.above_home_m(home.amsl_m)),
    };
    let settings = Settings {
        altitude_m: above_ground_m,
        level: above_ground_m.is_none().then_some(level),
        spacing_m: Some(survey.spacing_m.unwrap_or(SINGLE_STRIP_SPACING_M)),
        trigger_distance_m: Some(as_written(survey.trigger.params[0])),
        advance_m: Some(0.0),
        home: Some(home),
        ..Settings::default()
    };
    settings.check().map_err(|error| error.within("the mission's survey"))?;
    let inputs = inputs.with_layer(SettingSource::Mission, settings);
    ResolvedInputs::new(area, &inputs, vehicle, |_| &vehicle.mission[..survey.items.start])
}

/// The median height above the ground of a survey that follows it. `None` for a level one.
fn above_ground_m(
    survey: &DetectedSurvey,
    mission: &[MissionItem],
    home: Home,
    inputs: &PlanInputs,
) -> Result<Option<f64>> {
    let on_lines =
        mission[survey.items.clone()].windows(2).filter(|pair| !survey.is_ours || pair[1].is_camera_command());
    let points = on_lines.filter_map(|pair| Some((&pair[0], pair[0].place()?)));
    let Some(terrain) = inputs.terrain.as_ref().filter(|_| !survey.is_level) else { return Ok(None) };
    let base_amsl_m = terrain.amsl_m(home.place)?;
    let above_m = |(item, place): (&MissionItem, LatLon)| match frame::plain(item.frame) {
        frame::ABOVE_TERRAIN => Ok(f64::from(item.z)),
        _ => Ok(item.above_home_m(home.amsl_m) + base_amsl_m - terrain.amsl_m(place)?),
    };
    let mut heights_m: Vec<f64> = points.map(above_m).collect::<Result<_>>()?;
    heights_m.sort_by(f64::total_cmp);
    let [low_m, median_m, high_m] = [1, 2, 3].map(|quarter| heights_m[heights_m.len() * quarter / 4]);
    if !survey.is_ours && high_m - low_m > TERRAIN_FOLLOWING_TOLERANCE_SHARE * median_m {
        fail!(
            UnsureSurvey,
            "the survey's heights are not level and do not follow this terrain; check --terrain, or fly it as it is"
        );
    }
    Ok(Some(median_m.round()))
}

/// The strips where the camera runs. A checkpoint by Skylace may lie beyond a strip's end, by as much as it is reached
/// early.
pub(crate) fn strips_of(survey: &DetectedSurvey, resolved: &ResolvedInputs) -> Vec<Strip> {
    let strip = |(_, strip): &(_, Strip)| {
        let early_m = if survey.is_ours { resolved.encoder().checkpoint_early_m(strip.direction()) } else { 0.0 };
        Strip { start: strip.entry().advanced(-early_m).at, end: strip.exit().advanced(-early_m).at, ..*strip }
    };
    survey.strips.iter().map(strip).collect()
}

fn detector(
    inputs: &PlanInputs,
) -> impl Fn(&[MissionItem], &LocalFrame, Autopilot, bool) -> Result<Vec<DetectedSurvey>> {
    if inputs.flown.is_some() { detect_flown_surveys } else { detect_surveys }
}
