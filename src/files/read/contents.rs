//! All that a file holds, whatever its format.

use crate::error::{Result, fail};
use crate::files::limits::{OUTLINES, POINTS};
use crate::files::text::name_of;
use crate::mission::MissionItem;
use crate::survey::Settings;
use crate::world::{Autopilot, Camera, Home, LatLon, Polygon, Shape, Zone};

#[derive(Debug, Clone, Default)]
pub(crate) struct Contents {
    pub outlines: Vec<Outline>,
    /// Lines, which stand for outlines in a file that has none.
    pub paths: Vec<Outline>,
    /// How many single points it marks.
    pub pins: usize,
    /// How many other files it links to.
    pub links: usize,
    /// What the file itself calls a fence.
    pub zones: Vec<Zone>,
    /// Without a home row, though its jumps count one.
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
    /// Empty if it has none.
    pub name: String,
    pub polygon: Polygon,
    pub photography: Option<Box<FileCameraSettings>>,
}

/// The photos that a file asks for.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct FileCameraSettings {
    pub settings: Settings,
    /// The one that the settings name.
    pub camera: Option<Camera>,
    pub follows_ground: bool,
}

impl Contents {
    /// Every ring comes through here. It is counted, rounded to MAVLink's centimetre so that all formats agree,
    /// and freed of repeated and closing points.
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

    pub fn count_points(&mut self, count: usize) -> Result<()> {
        self.points += count;
        POINTS.check(self.points)
    }

    pub fn add_polygon(&mut self, name: &str, polygon: Polygon) -> &mut Outline {
        let index = self.outlines.len();
        self.outlines.push(Outline { name: name_of(name), polygon, photography: None });
        &mut self.outlines[index]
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
