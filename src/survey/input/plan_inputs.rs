//! All that the user said, from every source, and which source wins.

use std::collections::BTreeMap;

use super::flown_photo::FlownPhoto;
use super::settings::Settings;
use crate::mission::MissionItem;
use crate::world::{Camera, Firmware, Parameters, Terrain, Zone};

/// Who set a layer of settings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SettingSource {
    /// The survey that the pilot drew, while it is being re-planned.
    Mission,
    /// A job that was planned before, of which this is a part.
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

/// All that the user said, from every source.
#[derive(Debug, Clone, Default)]
pub(crate) struct PlanInputs {
    /// The strongest comes first.
    pub layers: Vec<(SettingSource, Settings)>,
    pub cameras: BTreeMap<String, Camera>,
    /// From a parameter file. They stand over the vehicle's own.
    pub parameters: Parameters,
    /// The version that the parameter file names.
    pub firmware: Option<Firmware>,
    /// From files. Each binds by itself, as the autopilot would enforce it, and so does the vehicle's own.
    pub fences: Vec<Vec<Zone>>,
    /// The mission in the area's file, without its home row. Its jumps count home as row 0, as files do.
    pub mission: Vec<MissionItem>,
    /// The rally points in the area's file.
    pub rally: Vec<MissionItem>,
    pub terrain: Option<Terrain>,
    /// Whether the survey's height is above home even with terrain, as that of a survey drawn level is.
    pub stays_level: bool,
    /// The photos of an earlier flight, in the order taken. Only what they missed is planned.
    pub flown: Option<Vec<FlownPhoto>>,
    /// The airspeed of that flight, if its log shows it.
    pub flown_airspeed_mps: Option<f64>,
    pub margin_limit: MarginLimit,
    /// What reading the files gave cause to say.
    pub warnings: Vec<String>,
}

impl PlanInputs {
    /// The strongest layer's answer, with who gave it.
    pub fn sourced<T>(&self, ask: impl Fn(&Settings) -> Option<T>) -> Option<(T, SettingSource)> {
        self.layers.iter().find_map(|(origin, settings)| Some((ask(settings)?, *origin)))
    }

    pub fn get<T>(&self, ask: impl Fn(&Settings) -> Option<T>) -> Option<T> {
        self.sourced(ask).map(|(value, _)| value)
    }

    /// These preferences with `settings` over them all.
    pub fn under(&self, origin: SettingSource, settings: Settings) -> Self {
        let mut inputs = self.clone();
        inputs.layers.insert(0, (origin, settings));
        inputs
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

    /// A drawn survey's distances suit the pilot's own camera, which need not be our default.
    pub(crate) fn knows_camera(&self) -> bool {
        let is_drawn = matches!(
            self.sourced(|s| s.spacing_m),
            Some((_, SettingSource::Mission | SettingSource::Job | SettingSource::File))
        );
        !is_drawn || self.layers.iter().any(|(_, settings)| settings.camera.is_some())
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
    /// Another flight of the job could hold no more than this.
    AtMost { mps: f64 },
}
