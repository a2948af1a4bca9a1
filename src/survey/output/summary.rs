//! Defines a survey's figures, as `--json` prints them.

use serde::Serialize;

use crate::format::rounded;
use crate::plan::{IdealTurns, Pattern};
use crate::survey::checks::terrain_summary::TerrainSummary;
use crate::survey::input::warning::{Warning, WarningKind};
use crate::world::{Autopilot, Firmware, LatLon};

/// The figures of a planned survey. Times, photos and coverage come from its simulation.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The order of the lines.
    pub pattern: Pattern,
    /// The autopilot that the mission is written for.
    pub autopilot: Autopilot,
    /// Its version. [`Sources::firmware`] says whether that is only assumed.
    pub firmware: Firmware,
    /// Whether the aircraft is a QuadPlane or a PX4 VTOL.
    pub is_vtol: bool,
    /// The camera's name.
    pub camera: String,
    /// The size of the area.
    #[serde(serialize_with = "rounded")]
    pub area_ha: f64,
    /// The height above home, or above the ground where `terrain` says so.
    #[serde(serialize_with = "rounded")]
    pub altitude_m: f64,
    /// The ground size of the middle pixel.
    #[serde(serialize_with = "rounded")]
    pub gsd_cm: f64,
    /// The compass course along which the lines lie, or those of the largest part.
    #[serde(serialize_with = "rounded")]
    pub course_deg: f64,
    /// How many lines one turn is wide.
    #[doc(alias = "skip")]
    pub span: usize,
    /// The minimum radius of any turn, as flown.
    #[serde(serialize_with = "rounded")]
    pub turn_radius_m: f64,
    /// The distance between lines.
    #[serde(serialize_with = "rounded")]
    pub spacing_m: f64,
    /// The distance between photos.
    #[serde(serialize_with = "rounded")]
    pub trigger_distance_m: f64,
    /// The overlap between lines, unless the distances were drawn for a camera that is not known.
    pub side_overlap_pct: Option<f64>,
    /// The overlap along a line, likewise.
    pub front_overlap_pct: Option<f64>,
    /// Whether `mapped` assumes 70% side and 75% front overlap, because the camera is unknown.
    pub is_overlap_assumed: bool,
    /// How far before and after the boundary the camera runs.
    #[serde(serialize_with = "rounded")]
    #[doc(alias = "overshoot")]
    pub advance_m: f64,
    /// The planned route from the first photo to the last.
    #[serde(serialize_with = "rounded")]
    pub length_m: f64,
    /// The time from the first photo to the last.
    #[serde(serialize_with = "rounded")]
    pub survey_s: f64,
    /// The time from takeoff to landing, or to being back over home.
    #[serde(serialize_with = "rounded")]
    pub flight_s: f64,
    /// The longest flight time in any steady wind within the margin.
    #[serde(serialize_with = "rounded")]
    pub longest_flight_s: f64,
    /// How long a VTOL's lift motors run.
    #[serde(serialize_with = "rounded")]
    pub hover_s: f64,
    /// How far outside the area the turns reach, with each loiter's whole circle.
    #[serde(serialize_with = "rounded")]
    pub outside_m: f64,
    /// How many turns lie between the strips.
    pub turns: usize,
    /// How many photos are taken.
    pub photos: usize,
    /// The share of the area, from 0 to 1, that level, on-line photos cover.
    #[serde(serialize_with = "rounded")]
    #[doc(alias = "coverage")]
    pub clean_cover: f64,
    /// The share of the area, from 0 to 1, that five or more usable photos see. Photogrammetry reports count this.
    #[serde(serialize_with = "rounded")]
    #[doc(alias = "overlap")]
    pub mapped: f64,
    /// The share of the photos, from 0 to 1, that are tilted by 15 degrees or less.
    #[serde(serialize_with = "rounded")]
    pub usable_photos: f64,
    /// The slowest usual shutter speed that keeps the motion blur within one pixel, as 1000 for 1/1000 s. It is `None` if
    /// the camera is not known.
    pub shutter_per_s: Option<f64>,
    /// What [`Settings::auto_turn_radius`](crate::Settings::auto_turn_radius) would change, where that matters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tight_turns: Option<TightTurns>,
    /// How much of the area a fence keeps the aircraft from photographing.
    #[serde(serialize_with = "rounded")]
    #[doc(alias = "geofence")]
    pub fenced_off_ha: f64,
    /// How many items are uploaded, ArduPilot's home item included.
    pub items: usize,
    /// Whether the mission starts with the pilot's own takeoff.
    pub keeps_takeoff: bool,
    /// Whether the mission ends with the pilot's own landing, and not with a return to launch.
    pub keeps_landing: bool,
    /// The speed of the wind planned for.
    pub wind_mps: f64,
    /// The compass direction that it blows from. 0 in a calm.
    pub wind_from_deg: f64,
    /// How far the real wind may differ from that, in any direction, with the flight still safe.
    pub wind_margin_mps: f64,
    /// The airspeed that the survey is planned for.
    #[serde(serialize_with = "rounded")]
    pub airspeed_mps: f64,
    /// Where the main settings came from.
    pub sources: Sources,
    /// The ideal turns. They are given only for a single flight in the interlaced or the adjacent pattern.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ideal_turns: Option<IdealTurns>,
    /// The heights above the ground. Without it, the ground was taken as flat.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub terrain: Option<TerrainSummary>,
    /// The mission that this one replaces, when its surveys were re-planned.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub original: Option<OriginalSummary>,
    /// What an earlier flight covered, when this one fills its gaps.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flown: Option<FlownSummary>,
    /// Which of several aircraft makes this flight, from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub aircraft_index: Option<usize>,
    /// Where the paths of different aircraft cross.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub crossings: Vec<LatLon>,
    /// The flights of a job that takes several, and otherwise empty.
    /// The job's times and counts are then their sums, and `items` their largest.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub flights: Vec<Summary>,
    /// What the pilot should know before flying, as sentences. Dangers come first.
    pub warnings: Vec<String>,
    /// The same warnings in the same order, each with its severity.
    pub warning_details: Vec<Warning>,
    /// The strips, in flying order.
    pub strips: Vec<StripSummary>,
}

impl Summary {
    /// Replaces the warnings, removes duplicates and sorts by severity.
    pub(crate) fn set_warnings(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        let mut details: Vec<Warning> = Vec::new();
        for warning in warnings {
            details.extend(details.iter().all(|known| known.text != warning.text).then_some(warning));
        }
        details.sort_by_key(|warning| warning.severity);
        self.warnings = details.iter().map(|warning| warning.text.clone()).collect();
        self.warning_details = details;
    }

    pub(crate) fn warn(&mut self, kinds: impl IntoIterator<Item = WarningKind>) {
        let known = std::mem::take(&mut self.warning_details);
        self.set_warnings(known.into_iter().chain(kinds.into_iter().map(|kind| Warning::new(kind, None))));
    }

    /// The wind that the flight is safe in, as a sentence that fits one STATUSTEXT.
    pub(crate) fn wind_limit(&self) -> String {
        let is_unsafe = self.warning_details.iter().any(|warning| matches!(warning.kind, WarningKind::UnsafePath(_)));
        match (self.wind_margin_mps, self.wind()) {
            _ if is_unsafe => "Not safe in any wind; see the warnings".into(),
            (0.0, None) => "Safe in calm air only".into(),
            (0.0, Some(_)) => "Safe in the planned wind only".into(),
            (margin_mps, None) => format!("Safe in wind up to {} m/s", margin_mps as f32),
            (margin_mps, Some(_)) => format!("Safe in wind up to {} m/s off the planned wind", margin_mps as f32),
        }
    }

    /// The wind's speed and direction, unless it is calm.
    pub(crate) fn wind(&self) -> Option<[f64; 2]> {
        (self.wind_mps > 0.0).then_some([self.wind_mps, self.wind_from_deg])
    }
}

/// What tight turns would change in a survey that was planned at the loiter radius. It is given if they would save 5% of
/// the flight time, or if a fence costs coverage.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct TightTurns {
    /// An estimate of the flight time that they would save. It is negative if they would fly more of the area.
    #[serde(serialize_with = "rounded")]
    pub saving_s: f64,
    /// The share of the area that they would map. It is given only if a fence costs coverage.
    pub mapped: Option<f64>,
    /// The advice, as a sentence. It may change between versions.
    pub text: String,
    /// The same for a ground station.
    #[serde(skip)]
    #[cfg_attr(not(feature = "upload"), expect(dead_code))]
    pub(crate) short_text: String,
}

/// The coverage of an earlier flight's photos.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FlownSummary {
    /// How many were reported.
    pub photos: usize,
    /// How many more were taken, as gaps in their indices show.
    pub unreported_photos: usize,
    /// The share of the area, from 0 to 1, that they cover cleanly.
    #[serde(serialize_with = "rounded")]
    pub clean_cover: f64,
    /// How many shots are missing between the photos of a strip.
    pub missed_photos: usize,
    /// The share of the area, from 0 to 1, that five or more of the reported and usable photos see.
    #[serde(serialize_with = "rounded")]
    pub mapped: f64,
    /// The share of the reported photos, from 0 to 1, that are tilted by 15 degrees or less.
    #[serde(serialize_with = "rounded")]
    pub usable_photos: f64,
    /// Whether nothing needs to be flown again.
    pub is_complete: bool,
    /// The airspeed that was flown, if the log shows it.
    pub airspeed_mps: Option<f64>,
    /// The speed of the mean wind, if the log shows it.
    pub wind_mps: Option<f64>,
    /// The direction that this wind blew from.
    pub wind_from_deg: Option<f64>,
    /// Sentences that say where the airspeed or the wind differs from that of the plan.
    pub differences: Vec<String>,
}

/// The simulated figures of a mission as the pilot drew it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct OriginalSummary {
    /// The time from the first photo to the last.
    #[serde(serialize_with = "rounded")]
    pub survey_s: f64,
    /// The time from takeoff to landing, or to being back over home.
    #[serde(serialize_with = "rounded")]
    pub flight_s: f64,
    /// How many photos are taken.
    pub photos: usize,
    /// The share of the area, from 0 to 1, that level, on-line photos cover.
    #[serde(serialize_with = "rounded")]
    pub clean_cover: f64,
    /// The share of the area, from 0 to 1, that five or more usable photos see.
    #[serde(serialize_with = "rounded")]
    pub mapped: f64,
    /// The share of the photos, from 0 to 1, that are tilted by 15 degrees or less.
    #[serde(serialize_with = "rounded")]
    pub usable_photos: f64,
    /// How many items it has, ArduPilot's home item included.
    pub items: usize,
}

/// Where the main settings came from, in words for people. The words may change between versions.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Sources {
    /// The height's source.
    pub altitude: String,
    /// The turn radius's source.
    pub turn_radius: String,
    /// The spacing's source.
    pub spacing: String,
    /// The wind's source.
    pub wind: String,
    /// The airspeed's source.
    pub airspeed: String,
    /// The source of the autopilot's version.
    pub firmware: String,
}

/// One run of the camera.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct StripSummary {
    /// The pass of a crosshatch, or the survey of a re-planned mission, that it belongs to, from 0.
    pub block: usize,
    /// Its place across the area, from 0.
    pub line: usize,
    /// Where the camera starts.
    pub camera_on: LatLon,
    /// Where it stops.
    pub camera_off: LatLon,
    /// The length of the straight flight before the camera starts.
    #[serde(serialize_with = "rounded")]
    pub lead_in_m: f64,
}
