//! Stores the user's settings and files from every source, and decides which source takes precedence.

use std::collections::BTreeMap;

use super::flown_photo::FlownPhoto;
use super::progress::Progress;
use super::settings::{LevelHeight, Settings};
use super::turn_rule::TurnRule;
use crate::mission::MissionItem;
use crate::world::{Camera, Firmware, Home, Parameters, Polygon, Terrain, Wind, Zone};

/// The source of a layer of settings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SettingSource {
    /// The survey that the pilot drew, while it is being re-planned.
    Mission,
    /// An earlier plan of the job that this flight belongs to.
    Job,
    /// An `SL_` parameter that the pilot set.
    Parameter,
    Flag,
    Config,
    /// The area's own file.
    File,
}

impl SettingSource {
    /// Where the setting with this flag's name came from, for the summary.
    pub(crate) fn describe(self, flag: &str) -> String {
        match self {
            Self::Parameter => format!("the SL_ parameter for {}", flag.replace('-', " ")),
            Self::Mission => "the mission's survey".into(),
            Self::Job => "the job as first planned".into(),
            Self::File => "the area's file".into(),
            Self::Flag => format!("--{flag}"),
            Self::Config => format!("{flag} in the config file"),
        }
    }
}

/// The user's settings and files, from every source.
#[derive(Debug, Clone, Default)]
pub(crate) struct PlanInputs {
    /// The layers of settings, with the highest precedence first.
    pub layers: Vec<(SettingSource, Settings)>,
    pub cameras: BTreeMap<String, Camera>,
    /// The values from a parameter file. They override the vehicle's own.
    pub parameters: Parameters,
    /// The version that the parameter file names.
    pub firmware: Option<Firmware>,
    /// The fences from files. Each applies separately, as the autopilot would enforce it. So does the vehicle's fence.
    pub fences: Vec<Vec<Zone>>,
    /// The mission in the area's file, without its home row. Its jumps count home as row 0, as files do.
    pub mission: Vec<MissionItem>,
    /// The Surveys of a `.plan`. Each has a marker item in `mission`, unless it was not picked.
    pub drawn_surveys: Vec<DrawnSurvey>,
    /// The rally points in the area's file.
    pub rally: Vec<MissionItem>,
    pub terrain: Option<Terrain>,
    /// The photos of an earlier flight, in the order taken. Only what they missed is planned.
    pub flown: Option<Vec<FlownPhoto>>,
    /// The airspeed of that flight, if its log shows it.
    pub flown_airspeed_mps: Option<f64>,
    pub flown_wind: Option<Wind>,
    pub margin_limit: MarginLimit,
    /// The planner sets this for each plan that it tries.
    pub turn_rule: TurnRule,
    /// Whether the map is also measured in other winds, which takes time.
    pub measures_map_quality: bool,
    /// Whether the time that tight turns would save is estimated.
    pub estimates_tight_turns: bool,
    pub progress: Progress,
    /// The warnings from reading the files.
    pub warnings: Vec<String>,
}

/// A Survey of a `.plan`.
#[derive(Debug, Clone)]
pub(crate) struct DrawnSurvey {
    pub polygon: Polygon,
    pub settings: Settings,
}

impl PlanInputs {
    /// Returns a setting from the first layer that has it, with its source.
    pub fn sourced<T>(&self, ask: impl Fn(&Settings) -> Option<T>) -> Option<(T, SettingSource)> {
        self.layers.iter().find_map(|(origin, settings)| Some((ask(settings)?, *origin)))
    }

    pub fn get<T>(&self, ask: impl Fn(&Settings) -> Option<T>) -> Option<T> {
        self.sourced(ask).map(|(value, _)| value)
    }

    /// Returns these inputs with `settings` added at the highest precedence.
    pub fn with_layer(&self, origin: SettingSource, settings: Settings) -> Self {
        let mut inputs = self.clone();
        inputs.layers.insert(0, (origin, settings));
        inputs
    }

    /// The zones of each fence that has only exclusion zones.
    pub fn keep_out(&self) -> impl Iterator<Item = &Zone> {
        self.fences.iter().filter(|zones| zones.iter().all(|zone| !zone.is_inclusion)).flatten()
    }

    pub fn with_home(&self, home: Home) -> Self {
        self.with_layer(SettingSource::Job, Settings { home: Some(home), ..Settings::default() })
    }

    /// Returns these inputs with the settings of one of the file's Surveys, in place of the first one's.
    pub fn for_drawn(&self, survey: &DrawnSurvey) -> Self {
        let mut inputs = self.clone();
        for (_, settings) in inputs.layers.iter_mut().filter(|(source, _)| *source == SettingSource::File) {
            *settings = Settings { home: settings.home, autopilot: settings.autopilot, ..survey.settings.clone() };
        }
        inputs
    }

    /// The height of a survey that stays level, unless a source with a higher precedence gives another height.
    pub fn level(&self) -> Option<(LevelHeight, SettingSource)> {
        let (level, source) = self.sourced(|s| s.level.map(Some).or(s.altitude_m.or(s.gsd_cm).map(|_| None)))?;
        Some((level?, source))
    }

    /// The source that asks for `--turn-radius auto`, unless one with a higher precedence gives a radius.
    pub fn auto_turn_radius(&self) -> Option<SettingSource> {
        let is_auto = |s: &Settings| s.turn_radius_m.map(|_| false).or(s.auto_turn_radius);
        self.sourced(is_auto).filter(|(is_auto, _)| *is_auto).map(|(_, source)| source)
    }

    /// Whether tight turns may start the camera at the boundary. A camera that looks ahead needs its advance distance.
    pub fn may_omit_advance(&self) -> bool {
        self.get(|s| s.advance_m).is_none()
            && self.get(|s| s.camera_pitch_deg).is_none_or(|pitch_deg| pitch_deg == 90.0)
    }

    /// Whether a flag sets the height, the spacing or the course of the lines.
    pub fn has_line_flags(&self) -> bool {
        let sets_lines = |s: &Settings| {
            let numbers = [
                s.altitude_m,
                s.gsd_cm,
                s.spacing_m,
                s.side_overlap_pct,
                s.trigger_distance_m,
                s.front_overlap_pct,
                s.course_deg,
            ];
            numbers.iter().any(Option::is_some) || s.crosshatch == Some(true)
        };
        self.layers.iter().any(|(source, s)| *source == SettingSource::Flag && sets_lines(s))
    }

    /// Whether the user gave the spacing and the trigger distance in metres, and named no camera.
    pub fn has_distances_without_camera(&self) -> bool {
        let given = || self.layers.iter().filter(|(source, _)| *source != SettingSource::Job).map(|(_, s)| s);
        let in_metres = |distance_m: Option<f64>, overlap_pct: Option<f64>| {
            distance_m.or(overlap_pct).map(|_| distance_m.is_some())
        };
        given().find_map(|s| in_metres(s.spacing_m, s.side_overlap_pct)) == Some(true)
            && given().find_map(|s| in_metres(s.trigger_distance_m, s.front_overlap_pct)) == Some(true)
            && given().all(|s| s.camera.is_none())
    }

    /// Whether the camera is known. A drawn survey's distances suit the pilot's camera, which may not be the default
    /// one.
    pub(crate) fn knows_camera(&self) -> bool {
        let is_drawn = matches!(
            self.sourced(|s| s.spacing_m),
            Some((_, SettingSource::Mission | SettingSource::Job | SettingSource::File))
        );
        !is_drawn || self.layers.iter().any(|(_, settings)| settings.camera.is_some() || settings.knows_camera)
    }
}

/// What the wind margin is limited to, besides the fence and the ground.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum MarginLimit {
    /// A flight that needs too much battery is split.
    #[default]
    None,
    /// The flight cannot be split, so it gets the margin that its battery allows.
    Endurance,
    /// Another flight of the job is safe only up to this margin.
    AtMost { mps: f64 },
}
