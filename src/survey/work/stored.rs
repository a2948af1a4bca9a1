//! Work as it is written to disk. Whoever stores it gives it a version.

use super::{StripGroup, StripSettings};
use crate::error::{Error, Result, fail};
use crate::plan::Strip;
use crate::world::{Area, LatLon, Point, Polygon, points_of};

/// Latitude and longitude.
type Place = [f64; 2];

#[derive(serde::Serialize, serde::Deserialize)]
pub(super) struct StripSet {
    /// Each part's outline, and then its holes.
    area: Vec<Vec<Vec<Place>>>,
    #[serde(rename = "lots")]
    groups: Vec<StoredGroup>,
}

#[derive(serde::Serialize, serde::Deserialize)]
struct StoredGroup {
    #[serde(flatten)]
    style: StripSettings,
    /// Each as its line, its start and its end.
    strips: Vec<(usize, Place, Place)>,
}

impl From<super::StripSet> for StripSet {
    fn from(work: super::StripSet) -> Self {
        // Not rounded, or two corners that nearly touch might come back crossed.
        let place = |at: Point| work.area.frame().to_place(at);
        let place = |at: Point| [place(at).lat_deg, place(at).lon_deg];
        let ring = |ring: &geo::LineString| points_of(ring).map(place).collect();
        let part = |part: &geo::Polygon| std::iter::once(part.exterior()).chain(part.interiors()).map(ring).collect();
        let group = |group: &StripGroup| StoredGroup {
            style: group.style,
            strips: group.strips.iter().map(|strip| (strip.line, place(strip.start), place(strip.end))).collect(),
        };
        Self { area: work.area.shape().iter().map(part).collect(), groups: work.groups.iter().map(group).collect() }
    }
}

impl TryFrom<StripSet> for super::StripSet {
    type Error = Error;

    fn try_from(stored: StripSet) -> Result<Self> {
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
        let group = |StoredGroup { style, strips }| {
            style.settings().check()?;
            Ok(StripGroup { style, strips: strips.into_iter().map(strip).collect::<Result<_>>()? })
        };
        match Self::new(&area, stored.groups.into_iter().map(group).collect::<Result<_>>()?) {
            Some(work) if area.hectares() > 0.0 => Ok(work),
            _ => fail!(File, "the stored job has no area or no strips; plan it again"),
        }
    }
}
