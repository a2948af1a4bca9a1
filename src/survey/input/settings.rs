//! Defines and validates the survey settings. Each field is also a config file key and a flag.

use std::ops::RangeInclusive;

use crate::error::{Result, fail};
use crate::plan::Pattern;
use crate::world::{Autopilot, Firmware, Home, Wind};

/// The settings of a survey. Start from the default, and set the fields that you need.
///
/// Whatever is `None` comes from the config file, the vehicle, the area's own file or a default.
#[derive(Debug, Clone, Default, PartialEq, serde::Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The height above home, or above the ground with terrain. 120 by default.
    pub altitude_m: Option<f64>,
    /// The ground size of one pixel, in place of the height.
    pub gsd_cm: Option<f64>,
    /// The name of a preset, or of a camera in the config file. `aps-c-20mm` by default.
    pub camera: Option<String>,
    /// The optical axis below the horizon. 90, straight down, by default.
    pub camera_pitch_deg: Option<f64>,
    /// The camera's shutter speed, as 1600 for 1/1600 s. It is used only to warn of motion blur. 1000 by default.
    pub shutter_per_s: Option<f64>,
    /// The overlap between lines. 70 by default.
    pub side_overlap_pct: Option<f64>,
    /// The overlap along a line. 75 by default.
    pub front_overlap_pct: Option<f64>,
    /// The distance between lines, in place of the side overlap.
    pub spacing_m: Option<f64>,
    /// The distance between photos, in place of the front overlap.
    pub trigger_distance_m: Option<f64>,
    /// How far before and after the boundary the camera runs. By default, to the footprint's far edge.
    #[doc(alias = "overshoot")]
    pub advance_m: Option<f64>,
    /// The autopilot to write for. By default the vehicle's or the parameters', else ArduPlane.
    pub autopilot: Option<Autopilot>,
    /// The autopilot's version. A vehicle's own overrides it. By default the parameter file's, else 4.7 or 1.17.
    pub firmware: Option<Firmware>,
    /// The turn radius. By default the vehicle's loiter radius.
    pub turn_radius_m: Option<f64>,
    /// Whether Skylace chooses each turn, for the shortest flight that is 99.9% mapped with 98% usable photos. It takes
    /// the place of the turn radius.
    pub auto_turn_radius: Option<bool>,
    /// Turns are planned as if the aircraft could bank no more than this. By default the roll limit and the stall speed decide.
    pub max_bank_deg: Option<f64>,
    /// The airspeed that the mission commands for the survey. By default the vehicle's cruise speed.
    /// For an aircraft with no airspeed sensor, it is the speed that the aircraft really flies.
    pub airspeed_mps: Option<f64>,
    /// The most items that a mission may have. A longer job is split into flights.
    pub max_items: Option<usize>,
    /// Where the aircraft takes off. By default the vehicle's home.
    pub home: Option<Home>,
    /// The wind to plan for. Calm by default.
    pub wind: Option<Wind>,
    /// How far the real wind may differ from that, in any direction, with the flight still safe.
    /// By default 40% of the airspeed if no wind is known, and 20% if one is. A plan that is unsafe within a margin
    /// given here is refused.
    pub wind_margin_mps: Option<f64>,
    /// With terrain, the minimum height above the ground. By default half the survey's height.
    pub clearance_m: Option<f64>,
    /// The order of the lines. [`Pattern::Optimized`] by default.
    pub pattern: Option<Pattern>,
    /// The compass course of the lines. By default the pattern chooses it.
    pub course_deg: Option<f64>,
    /// Whether to fly the area a second time at right angles, for 3D models.
    pub crosshatch: Option<bool>,
    /// How long the aircraft can fly. A longer job is split into flights.
    pub endurance_min: Option<f64>,
    /// The share of the endurance that each flight leaves unused. 20 by default.
    pub reserve_pct: Option<f64>,
    /// How many aircraft share the job. Skylace does not keep them apart.
    pub aircraft_count: Option<u16>,
    /// The height of a survey that stays level even with terrain. It takes the place of `altitude_m`.
    #[serde(skip)]
    pub(crate) level: Option<LevelHeight>,
    /// Whether the mission triggers no camera, as for a lidar. The trigger distance then only measures the coverage.
    #[serde(skip)]
    pub(crate) has_no_trigger: bool,
    /// Whether the distances of a saved job suit the camera, even if none is named.
    #[serde(skip)]
    pub(crate) knows_camera: bool,
}

/// The height of a level survey, in metres. It may be below home.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum LevelHeight {
    AboveHome(f64),
    Amsl(f64),
}

impl LevelHeight {
    pub fn above_home_m(self, home_amsl_m: f64) -> f64 {
        match self {
            Self::AboveHome(height_m) => height_m,
            Self::Amsl(amsl_m) => amsl_m - home_amsl_m,
        }
    }
}

pub(crate) const ALTITUDES_M: RangeInclusive<f64> = 5.0..=10_000.0;

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        let numbers = [
            ("altitude", self.altitude_m, ALTITUDES_M, "m"),
            ("altitude", self.level.map(|level| level.above_home_m(0.0)), -10_000.0..=20_000.0, "m"),
            ("gsd", self.gsd_cm, 0.01..=1000.0, "cm"),
            ("camera pitch", self.camera_pitch_deg, 0.0..=90.0, "degrees"),
            ("shutter speed", self.shutter_per_s, 10.0..=100_000.0, "per second, such as 1600 for 1/1600 s"),
            ("maximum bank", self.max_bank_deg, 10.0..=80.0, "degrees"),
            ("side overlap", self.side_overlap_pct, 0.0..=99.0, "percent"),
            ("front overlap", self.front_overlap_pct, 0.0..=99.0, "percent"),
            ("spacing", self.spacing_m, 0.5..=10_000.0, "m"),
            ("trigger distance", self.trigger_distance_m, 0.5..=10_000.0, "m"),
            ("advance", self.advance_m, 0.0..=10_000.0, "m"),
            ("turn radius", self.turn_radius_m, 1.0..=5000.0, "m"),
            ("airspeed", self.airspeed_mps, 3.0..=150.0, "m/s"),
            ("wind margin", self.wind_margin_mps, 0.0..=100.0, "m/s"),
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
        for (name, overlap_pct) in [("side", self.side_overlap_pct), ("front", self.front_overlap_pct)] {
            if let Some(share) = overlap_pct.filter(|pct| *pct > 0.0 && *pct < 1.0) {
                fail!(
                    Setting,
                    "the {name} overlap cannot be {share}; give it in percent, such as {:.0}",
                    share * 100.0
                );
            }
        }
        self.home.map(|home| Home::new(home.place, home.amsl_m)).transpose()?;
        let alternatives = [
            ("altitude", self.altitude_m, "gsd", self.gsd_cm),
            (
                "turn radius",
                self.turn_radius_m,
                "auto turn radius",
                self.auto_turn_radius.filter(|is_on| *is_on).map(f64::from),
            ),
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
