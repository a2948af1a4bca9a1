//! Defines `Contents`, the format-independent result of reading a file.

use crate::error::{Result, fail};
use crate::files::limits::{OUTLINES, POINTS};
use crate::files::text::name_of;
use crate::mission::{MissionItem, command, frame};
use crate::survey::{LevelHeight, Settings};
use crate::world::{Autopilot, Camera, Home, LatLon, Polygon, Shape, Zone};

/// Returns the file with the same name and the given extension, if it exists.
pub(crate) type Sidecar<'a> = dyn FnMut(&str) -> Result<Option<Vec<u8>>> + 'a;

#[derive(Debug, Clone, Default)]
pub(crate) struct Contents {
    pub outlines: Vec<Outline>,
    /// Lines, which are used as outlines if the file has no polygon.
    pub paths: Vec<Outline>,
    /// The number of single points in the file.
    pub pins: usize,
    /// The number of links to other files.
    pub links: usize,
    /// The zones that the file marks as a fence.
    pub zones: Vec<Zone>,
    /// The mission without its home row. Jump targets still count home as row 0.
    pub mission: Vec<MissionItem>,
    pub rally: Vec<MissionItem>,
    pub home: Option<Home>,
    pub autopilot: Option<Autopilot>,
    pub warnings: Vec<String>,
    points: usize,
    rings: usize,
}

/// One area. The parts of a feature share its name.
#[derive(Debug, Clone)]
pub(crate) struct Outline {
    /// Empty if the area has no name.
    pub name: String,
    pub polygon: Polygon,
    pub photography: Option<Box<FileCameraSettings>>,
}

/// The camera and photo settings in a file.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct FileCameraSettings {
    pub settings: Settings,
    /// The camera that `settings` names.
    pub camera: Option<Camera>,
    pub follows_ground: bool,
}

impl Contents {
    /// Normalises a ring; every reader must call this. It checks the limits, and removes repeated and closing points.
    /// It rounds to MAVLink's 1e-7 degrees (about 1 cm), so that all formats give the same result.
    pub fn ring(&mut self, places: impl IntoIterator<Item = Result<LatLon>>) -> Result<Vec<LatLon>> {
        self.rings += 1;
        OUTLINES.check(self.rings)?;
        let mut ring = Vec::new();
        for place in places {
            self.count_points(1)?;
            let (lat_e7, lon_e7) = place?.to_e7();
            ring.push(LatLon::from_e7(lat_e7, lon_e7)?);
        }
        ring.dedup();
        if ring.len() > 1 && ring.first() == ring.last() {
            ring.pop();
        }
        Ok(ring)
    }

    pub fn warn_once(&mut self, warning: Option<String>) {
        let new = warning.filter(|warning| !self.warnings.contains(warning));
        self.warnings.extend(new);
    }

    pub fn count_points(&mut self, count: usize) -> Result<()> {
        self.points += count;
        POINTS.check(self.points)
    }

    pub fn add_polygon(&mut self, name: &str, polygon: Polygon) -> &mut Outline {
        let index = self.outlines.len();
        self.outlines.push(Outline { name: name_of(name), polygon, photography: None });
        &mut self.outlines[index]
    }

    /// Adds a Survey with its photo settings. Returns the marker that stands in its place in the mission, whose height
    /// tells the cruise from the descent to a landing.
    pub fn add_survey(&mut self, outline: Vec<LatLon>, photography: FileCameraSettings) -> Result<MissionItem> {
        let Some(&corner) = outline.first() else {
            fail!(TooFewPoints, "the Survey has no outline; draw it in the ground station, or delete it");
        };
        let (frame, height_m) = match photography.settings.level {
            Some(LevelHeight::Amsl(amsl_m)) => (frame::ABOVE_SEA, amsl_m),
            Some(LevelHeight::AboveHome(height_m)) => (frame::ABOVE_HOME, height_m),
            None => (frame::ABOVE_HOME, photography.settings.altitude_m.unwrap_or_default()),
        };
        let params = [self.outlines.len() as f32, 0.0, 0.0, 0.0];
        self.add_polygon("", Polygon { outline, holes: Vec::new() }).photography = Some(Box::new(photography));
        Ok(MissionItem { frame, ..MissionItem::placed(command::SURVEY_MARKER, params, corner, height_m) })
    }

    pub fn add_path(&mut self, name: &str, outline: Vec<LatLon>) {
        let polygon = Polygon { outline, holes: Vec::new() };
        self.paths.push(Outline { name: name_of(name), polygon, photography: None });
    }

    pub fn add_zone(&mut self, mut zone: Zone) -> Result<()> {
        match &mut zone.shape {
            Shape::Polygon(ring) => *ring = self.ring(ring.iter().copied().map(Ok))?,
            Shape::Circle { centre, .. } => drop(self.ring([Ok(*centre)])?),
        }
        self.zones.push(checked(zone)?);
        Ok(())
    }
}

pub(super) fn checked(zone: Zone) -> Result<Zone> {
    if let Shape::Polygon(ring) = &zone.shape
        && ring.len() < 3
    {
        fail!(TooFewPoints, "a fence's polygon needs at least three points and one has {}; add points", ring.len());
    }
    Ok(zone)
}
