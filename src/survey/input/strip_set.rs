//! Stores the strips that are still to be photographed: one flight's share of a job, or the gaps that a flight left.

use geo::{BooleanOps, MultiPolygon};

use super::settings::{LevelHeight, Settings};
use crate::error::{Error, Reason, Result, fail};
use crate::plan::Strip;
use crate::world::{Area, LatLon, Point, Polygon, points_of};

/// Strips belong to one grid if the sine of the angle between them is less than this, which is about two degrees.
pub(crate) const SAME_COURSE_SINE: f64 = 0.035;

/// The strips still to fly. They are stored as coordinates and distances, so they can be planned again in another wind
/// or from another home.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
#[serde(into = "StoredStripSet", try_from = "StoredStripSet")]
pub(crate) struct StripSet {
    /// The area of the whole job. The strips are in its frame.
    pub(crate) area: Area,
    pub(crate) groups: Vec<StripGroup>,
}

/// Strips with equal settings.
#[derive(Debug, Clone)]
pub(crate) struct StripGroup {
    pub settings: StripSettings,
    /// In the order in which they were planned to be flown.
    pub strips: Vec<Strip>,
}

#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct StripSettings {
    pub altitude_m: f64,
    pub follows_ground: bool,
    pub spacing_m: f64,
    pub trigger_distance_m: f64,
    pub advance_m: f64,
    /// The height of a survey that was drawn above sea level. It holds for any home.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub amsl_m: Option<f64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_no_trigger: bool,
    /// Whether the distances were computed for the camera of the settings, and not drawn for another one.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub knows_camera: bool,
}

impl StripSettings {
    pub fn to_settings(self) -> Settings {
        let level = self.amsl_m.map_or(LevelHeight::AboveHome(self.altitude_m), LevelHeight::Amsl);
        Settings {
            altitude_m: self.follows_ground.then_some(self.altitude_m),
            level: (!self.follows_ground).then_some(level),
            has_no_trigger: self.has_no_trigger,
            knows_camera: self.knows_camera,
            spacing_m: Some(self.spacing_m),
            trigger_distance_m: Some(self.trigger_distance_m),
            advance_m: Some(self.advance_m),
            ..Settings::default()
        }
    }
}

impl StripGroup {
    /// The part of `area` that these strips cover.
    pub fn ground_in(&self, area: &Area) -> MultiPolygon {
        let bands = self.strips.iter().map(|strip| strip.band(0.0, 1.002 * self.settings.spacing_m));
        area.shape().intersection(&geo::unary_union(&Vec::from_iter(bands)))
    }
}

impl StripSet {
    /// Returns `None` if there is no strip.
    pub(crate) fn new(area: &Area, mut groups: Vec<StripGroup>) -> Option<Self> {
        groups.retain(|group| !group.strips.is_empty());
        (!groups.is_empty()).then(|| Self { area: area.clone(), groups })
    }

    /// Appends more strips of the same job.
    pub fn then(mut self, more: &Self) -> Self {
        let moved = |at| self.area.frame().to_local(more.area.frame().to_place(at));
        for group in &more.groups {
            let strips = Vec::from_iter(group.strips.iter().map(|strip| Strip {
                start: moved(strip.start),
                end: moved(strip.end),
                ..*strip
            }));
            let is_same_grid = |last: &&mut StripGroup| {
                let is_parallel = |own: &Strip| {
                    strips.iter().any(|other| own.direction().perp(&other.direction()).abs() < SAME_COURSE_SINE)
                };
                last.settings == group.settings && last.strips.last().is_some_and(is_parallel)
            };
            match self.groups.last_mut().filter(is_same_grid) {
                Some(last) => last.strips.extend(strips),
                None => self.groups.push(StripGroup { settings: group.settings, strips }),
            }
        }
        self
    }
}

pub(crate) fn nothing_left() -> Error {
    Error::new(Reason::NothingLeft, "the photos so far cover the whole area; there is nothing to fly again")
        .with_short_texts(["The photos so far cover the whole area"])
}

/// Latitude and longitude.
type Place = [f64; 2];

/// The format in the state directory. The enclosing file has the version number.
#[derive(serde::Serialize, serde::Deserialize)]
struct StoredStripSet {
    /// Each part's outline, and then its holes.
    area: Vec<Vec<Vec<Place>>>,
    #[serde(rename = "lots")]
    groups: Vec<StoredGroup>,
}

#[derive(serde::Serialize, serde::Deserialize)]
struct StoredGroup {
    #[serde(flatten)]
    settings: StripSettings,
    /// Each as its line, its start and its end.
    strips: Vec<(usize, Place, Place)>,
}

impl From<StripSet> for StoredStripSet {
    fn from(strip_set: StripSet) -> Self {
        // The coordinates are not rounded, because two corners that nearly touch might then cross.
        let place = |at: Point| strip_set.area.frame().to_place(at);
        let place = |at: Point| [place(at).lat_deg, place(at).lon_deg];
        let ring = |ring: &geo::LineString| points_of(ring).map(place).collect();
        let part = |part: &geo::Polygon| std::iter::once(part.exterior()).chain(part.interiors()).map(ring).collect();
        let group = |group: &StripGroup| StoredGroup {
            settings: group.settings,
            strips: group.strips.iter().map(|strip| (strip.line, place(strip.start), place(strip.end))).collect(),
        };
        Self {
            area: strip_set.area.shape().iter().map(part).collect(),
            groups: strip_set.groups.iter().map(group).collect(),
        }
    }
}

impl TryFrom<StoredStripSet> for StripSet {
    type Error = Error;

    fn try_from(stored: StoredStripSet) -> Result<Self> {
        let place = |[lat_deg, lon_deg]: Place| LatLon::new(lat_deg, lon_deg);
        let polygon = |rings: Vec<Vec<Place>>| {
            let mut rings = rings.into_iter().map(|ring| ring.into_iter().map(place).collect::<Result<Vec<_>>>());
            Ok(Polygon { outline: rings.next().transpose()?.unwrap_or_default(), holes: rings.collect::<Result<_>>()? })
        };
        let area = Area::from_checked(&stored.area.into_iter().map(polygon).collect::<Result<Vec<_>>>()?);
        let strip = |(line, start, end)| {
            let strip =
                Strip { line, start: area.frame().to_local(place(start)?), end: area.frame().to_local(place(end)?) };
            if !(0.5..200_000.0).contains(&strip.length_m()) {
                fail!(File, "a stored strip is {} m long; plan the job again", strip.length_m());
            }
            Ok(strip)
        };
        let group = |StoredGroup { settings, strips }| {
            settings.to_settings().check()?;
            Ok(StripGroup { settings, strips: strips.into_iter().map(strip).collect::<Result<_>>()? })
        };
        match Self::new(&area, stored.groups.into_iter().map(group).collect::<Result<_>>()?) {
            Some(strip_set) if area.hectares() > 0.0 => Ok(strip_set),
            _ => fail!(File, "the stored job has no area or no strips; plan it again"),
        }
    }
}
