//! Locates the samples of a raster on Earth, and converts them to metres. GeoTIFF and Esri ASCII grids share this.

use nalgebra::{Matrix2, Vector2};

use crate::error::{Result, fail};
use crate::files::crs::Crs;
use crate::files::crs::{Projection, Projector};
use crate::world::LatLon;

pub(super) const FOOT_M: f64 = 0.3048;
pub(super) const US_FOOT_M: f64 = 1200.0 / 3937.0;

/// The unit of the heights in a terrain file that does not state it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum HeightUnit {
    #[serde(alias = "meters")]
    Metres,
    Feet,
}

/// What the user said about the terrain files.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct RasterHints<'a> {
    pub crs: Option<&'a Crs>,
    pub unit: Option<HeightUnit>,
}

#[derive(Debug)]
pub(super) struct Raster {
    projection: Projection,
    /// The coordinates of the first sample.
    origin: Vector2<f64>,
    to_pixels: Matrix2<f64>,
    /// The numbers of columns and rows.
    pub size: [usize; 2],
    /// The length of the heights' unit.
    pub unit_m: f64,
}

impl Raster {
    /// `to_ground` turns a column and a row into the offset from `origin`. `own` is the system and the height unit that the
    /// file states.
    pub fn new(
        (origin, to_ground): (Vector2<f64>, Matrix2<f64>),
        size: [usize; 2],
        (own_crs, own_unit_m): (Option<Crs>, Option<f64>),
        hints: RasterHints,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let Some(to_pixels) = to_ground.try_inverse() else {
            fail!(Coordinate, "the file has no georeference; export it again as GeoTIFF");
        };
        let middle = origin + to_ground * Vector2::from(size.map(|count| (count as f64 - 1.0) / 2.0));
        let crs = Projector::new(own_crs, hints.crs).crs_for(middle.x, middle.y)?;
        let (projection, note) = crs.near(middle.x, middle.y)?;
        warnings.extend(note.map(|note| format!("in the terrain, {note}")));
        let unit_m = match (own_unit_m, hints.unit) {
            (Some(unit_m), _) => unit_m,
            (None, Some(HeightUnit::Feet)) => FOOT_M,
            // Both units are common in such files, and the wrong one puts hills at a third of their height.
            (None, None) if crs.is_in_feet() => fail!(
                File,
                "the file's coordinates are in feet, and it does not state the unit of its heights; give --terrain-unit feet or metres"
            ),
            (None, _) => 1.0,
        };
        Ok(Self { projection, origin, to_pixels, size, unit_m })
    }

    /// Returns the approximate pixel size, which is used to sort files by resolution.
    pub fn pixel_m(&self) -> f64 {
        self.projection.unit_m() / self.to_pixels.determinant().abs().sqrt()
    }

    /// Returns the column and row. Edge samples extend by half a pixel, so that neighbouring files leave no gap.
    pub fn locate(&self, place: LatLon) -> Option<[f64; 2]> {
        let at = self.to_pixels * (Vector2::from(self.projection.xy(place)?) - self.origin);
        let within = |at: f64, count: usize| {
            (-0.5..=count as f64 - 0.5).contains(&at).then(|| at.clamp(0.0, count as f64 - 1.0))
        };
        Some([within(at.x, self.size[0])?, within(at.y, self.size[1])?])
    }
}
