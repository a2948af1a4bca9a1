//! What a user can say about a survey. The same fields are the flags and the config file's keys.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::FlownPhoto;
use crate::error::{Result, fail};
use crate::mission::MissionItem;
use crate::plan::Pattern;
use crate::world::{Autopilot, Camera, Firmware, Home, Parameters, Terrain, Wind, Zone};

/// What a user can say about a survey. Whatever is `None` comes from the vehicle or a default.
#[derive(Debug, Clone, Default, PartialEq, serde::Deserialize, clap::Args)]
#[serde(deny_unknown_fields)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct Settings {
    /// Height above home, or above the ground with --terrain [default: 120]
    #[arg(long = "altitude", value_name = "M", help_heading = "Photos")]
    pub altitude_m: Option<f64>,
    /// Ground size of one pixel, which sets the height
    #[arg(long = "gsd", value_name = "CM", help_heading = "Photos")]
    pub gsd_cm: Option<f64>,
    /// A preset, or a camera from the config file [default: aps-c-20mm]
    #[arg(long, value_name = "NAME", help_heading = "Photos")]
    pub camera: Option<String>,
    /// Optical axis below the horizon [default: 90, straight down]
    #[arg(long = "camera-pitch", value_name = "DEG", help_heading = "Photos")]
    pub camera_pitch_deg: Option<f64>,
    /// Overlap between lines [default: 70]
    #[arg(long = "side-overlap", value_name = "PCT", help_heading = "Photos")]
    pub side_overlap_pct: Option<f64>,
    /// Overlap along a line [default: 75]
    #[arg(long = "front-overlap", value_name = "PCT", help_heading = "Photos")]
    pub front_overlap_pct: Option<f64>,
    /// Distance between lines, in place of the side overlap
    #[arg(long = "spacing", value_name = "M", help_heading = "Photos")]
    pub spacing_m: Option<f64>,
    /// Distance between photos, in place of the front overlap
    #[arg(long = "trigger-distance", value_name = "M", help_heading = "Photos")]
    pub trigger_distance_m: Option<f64>,
    /// How far before and after the boundary the camera runs [default: to the footprint's far edge]
    #[arg(long = "advance", value_name = "M", help_heading = "Photos")]
    pub advance_m: Option<f64>,

    /// Autopilot to write for [default: the vehicle's, else ardupilot]
    #[arg(long, ignore_case = true, help_heading = "Aircraft")]
    pub autopilot: Option<Autopilot>,
    /// Turn radius [default: the vehicle's loiter radius]
    #[arg(long = "turn-radius", value_name = "M", help_heading = "Aircraft")]
    pub turn_radius_m: Option<f64>,
    /// Airspeed that the mission commands for the survey [default: the vehicle's cruise speed]
    #[arg(long = "airspeed", value_name = "M/S", help_heading = "Aircraft")]
    pub airspeed_mps: Option<f64>,
    /// Most items that a mission may have; a longer job is split [default: no limit]
    #[arg(long, value_name = "N", help_heading = "Aircraft")]
    pub max_items: Option<usize>,

    /// Where the aircraft takes off [default: the vehicle's home]
    #[arg(long, value_name = "LAT,LON,AMSL", allow_hyphen_values = true, help_heading = "Place")]
    pub home: Option<Home>,
    /// Wind in m/s, and the degrees that it blows from [default: calm]
    #[arg(long, value_name = "SPEED@FROM", help_heading = "Place")]
    pub wind: Option<Wind>,
    /// With --terrain, the least height above the ground [default: half the survey's height]
    #[arg(long = "clearance", value_name = "M", help_heading = "Place")]
    pub clearance_m: Option<f64>,

    /// Order of the lines [default: optimized]
    #[arg(long, ignore_case = true, help_heading = "Route")]
    pub pattern: Option<Pattern>,
    /// Compass course of the lines [default: chosen by the pattern]
    #[arg(long = "course", value_name = "DEG", help_heading = "Route")]
    pub course_deg: Option<f64>,
    /// Fly the area a second time at right angles, for 3D models
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL", help_heading = "Route")]
    pub crosshatch: Option<bool>,
    /// How long the aircraft can fly; a longer job is split into several flights [default: no limit]
    #[arg(long = "endurance", value_name = "MIN", help_heading = "Route")]
    pub endurance_min: Option<f64>,
    /// The share of the endurance that each flight leaves unused [default: 20]
    #[arg(long = "reserve", value_name = "PCT", help_heading = "Route")]
    pub reserve_pct: Option<f64>,
    /// How many aircraft share the job [default: 1]
    #[arg(long = "aircraft", value_name = "N", help_heading = "Route")]
    pub aircraft_count: Option<u16>,
}

pub(super) const ALTITUDES_M: RangeInclusive<f64> = 5.0..=10_000.0;

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        let numbers = [
            ("altitude", self.altitude_m, ALTITUDES_M, "m"),
            ("gsd", self.gsd_cm, 0.01..=1000.0, "cm"),
            ("camera pitch", self.camera_pitch_deg, 0.0..=90.0, "degrees"),
            ("side overlap", self.side_overlap_pct, 0.0..=99.0, "percent"),
            ("front overlap", self.front_overlap_pct, 0.0..=99.0, "percent"),
            ("spacing", self.spacing_m, 0.5..=10_000.0, "m"),
            ("trigger distance", self.trigger_distance_m, 0.5..=10_000.0, "m"),
            ("advance", self.advance_m, 0.0..=10_000.0, "m"),
            ("turn radius", self.turn_radius_m, 1.0..=5000.0, "m"),
            ("airspeed", self.airspeed_mps, 3.0..=150.0, "m/s"),
            ("clearance", self.clearance_m, 0.0..=10_000.0, "m"),
            ("endurance", self.endurance_min, 1.0..=10_000.0, "minutes"),
            ("reserve", self.reserve_pct, 0.0..=90.0, "percent"),
            ("number of aircraft", self.aircraft_count.map(f64::from), 1.0..=50.0, "aircraft"),
            ("course", self.course_deg, -360.0..=360.0, "degrees"),
        ];
        for (name, value, range, unit) in numbers {
            if let Some(value) = value.filter(|value| !range.contains(value)) {
                fail!(Setting, "the {name} cannot be {value}; give {} to {} {unit}", range.start(), range.end());
            }
        }
        let alternatives = [
            ("altitude", self.altitude_m, "gsd", self.gsd_cm),
            ("spacing", self.spacing_m, "side overlap", self.side_overlap_pct),
            ("trigger distance", self.trigger_distance_m, "front overlap", self.front_overlap_pct),
        ];
        for (name, value, other_name, other) in alternatives {
            if value.is_some() && other.is_some() {
                fail!(Setting, "the {name} and the {other_name} set the same thing; give only one of them");
            }
        }
        Ok(())
    }
}

/// Who set a layer of settings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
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

impl Origin {
    /// Where the setting with this flag's name came from, for the summary.
    pub(super) fn of(self, flag: &str) -> String {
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
pub(crate) struct Preferences {
    /// The strongest comes first.
    pub layers: Vec<(Origin, Settings)>,
    pub cameras: BTreeMap<String, Camera>,
    /// From a parameter file. They stand over the vehicle's own.
    pub parameters: Parameters,
    /// The version that the parameter file names.
    pub firmware: Option<Firmware>,
    /// From files. Each binds by itself, as the autopilot would enforce it, and so does the vehicle's own.
    pub fences: Vec<Vec<Zone>>,
    /// The mission in the area's file, without its home row. Its jumps count home as row 0, as files do.
    pub mission: Vec<MissionItem>,
    pub terrain: Option<Terrain>,
    /// Whether the survey's height is above home even with terrain, as that of a survey drawn level is.
    pub stays_level: bool,
    /// The photos of an earlier flight, in the order taken. Only what they missed is planned.
    pub flown: Option<Vec<FlownPhoto>>,
    /// What reading the files gave cause to say.
    pub warnings: Vec<String>,
}

impl Preferences {
    pub(super) fn of(settings: &Settings, parameters: &Parameters) -> Self {
        Self { layers: vec![(Origin::Flag, settings.clone())], parameters: parameters.clone(), ..Self::default() }
    }

    /// The strongest layer's answer, with who gave it.
    pub fn sourced<T>(&self, ask: impl Fn(&Settings) -> Option<T>) -> Option<(T, Origin)> {
        self.layers.iter().find_map(|(origin, settings)| Some((ask(settings)?, *origin)))
    }

    pub fn get<T>(&self, ask: impl Fn(&Settings) -> Option<T>) -> Option<T> {
        self.sourced(ask).map(|(value, _)| value)
    }

    /// These preferences with `settings` over them all.
    pub fn under(&self, origin: Origin, settings: Settings) -> Self {
        let mut preferences = self.clone();
        preferences.layers.insert(0, (origin, settings));
        preferences
    }

    /// A drawn survey's distances suit the pilot's own camera, which need not be our default.
    pub(super) fn knows_camera(&self) -> bool {
        let is_drawn = matches!(self.sourced(|s| s.spacing_m), Some((_, Origin::Mission | Origin::Job | Origin::File)));
        !is_drawn || self.layers.iter().any(|(_, settings)| settings.camera.is_some())
    }

    /// Finds every fault that needs neither an area nor a vehicle to show.
    pub fn check(&self) -> Result<()> {
        self.layers.iter().try_for_each(|(_, settings)| settings.check())?;
        super::photos::Photos::of(self).map(drop)
    }
}
