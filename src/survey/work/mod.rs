//! Strips that are yet to be photographed, apart from any mission: a flight's share of a job, or what a flight missed.

mod flown;
mod inferred;
mod stored;

use geo::{BooleanOps, MultiPolygon};

pub(crate) use self::flown::FlownPhoto;
use super::Settings;
use super::resolved::ResolvedInputs;
use crate::error::{Error, Reason};
use crate::plan::Strip;
use crate::world::Area;

/// Strips whose courses differ by less than this, about two degrees, are of one grid.
pub(super) const SAME_COURSE_SINE: f64 = 0.035;

/// It is stored as places and distances, so it can be planned again in another wind or from another home.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
#[serde(into = "stored::StripSet", try_from = "stored::StripSet")]
pub(crate) struct StripSet {
    /// The whole job's, whose frame the strips are in.
    pub(super) area: Area,
    pub(super) groups: Vec<StripGroup>,
}

/// Strips that are photographed alike.
#[derive(Debug, Clone)]
pub(super) struct StripGroup {
    pub style: StripSettings,
    /// In the order in which they were planned to be flown.
    pub strips: Vec<Strip>,
}

#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) struct StripSettings {
    pub altitude_m: f64,
    pub follows_ground: bool,
    pub spacing_m: f64,
    pub trigger_distance_m: f64,
    pub advance_m: f64,
}

impl StripSettings {
    pub fn new(resolved: &ResolvedInputs) -> Self {
        let (photos, follows_ground) =
            (&resolved.photos, resolved.ground.as_ref().is_some_and(|ground| ground.is_followed));
        let (altitude_m, spacing_m, trigger_distance_m) =
            (photos.altitude_m, photos.spacing_m, photos.trigger_distance_m);
        Self { altitude_m, follows_ground, spacing_m, trigger_distance_m, advance_m: photos.advance_m }
    }

    pub fn settings(&self) -> Settings {
        Settings {
            altitude_m: Some(self.altitude_m),
            spacing_m: Some(self.spacing_m),
            trigger_distance_m: Some(self.trigger_distance_m),
            advance_m: Some(self.advance_m),
            ..Settings::default()
        }
    }
}

impl StripGroup {
    /// The part of `area` that these strips answer for.
    pub fn ground_in(&self, area: &Area) -> MultiPolygon {
        let bands = self.strips.iter().map(|strip| strip.band(0.0, 1.002 * self.style.spacing_m));
        area.shape().intersection(&geo::unary_union(&Vec::from_iter(bands)))
    }
}

impl StripSet {
    /// `None` if there is no strip.
    pub(super) fn new(area: &Area, mut groups: Vec<StripGroup>) -> Option<Self> {
        groups.retain(|group| !group.strips.is_empty());
        (!groups.is_empty()).then(|| Self { area: area.clone(), groups })
    }

    /// These strips and then those of more work of the same job.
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
                last.style == group.style && last.strips.last().is_some_and(is_parallel)
            };
            match self.groups.last_mut().filter(is_same_grid) {
                Some(last) => last.strips.extend(strips),
                None => self.groups.push(StripGroup { style: group.style, strips }),
            }
        }
        self
    }
}

pub(super) fn nothing_left() -> Error {
    Error::new(Reason::NothingLeft, "the photos so far cover the whole area; there is nothing to fly again")
}
