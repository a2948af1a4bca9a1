//! Adds the geometry of one file or table, which has one coordinate system, to `Contents`.

use crate::error::{Error, Reason, Result};
use crate::files::crs::Projector;
use crate::files::read::contents::Contents;
use crate::world::{LatLon, Polygon};

pub(super) struct Layer<'a> {
    pub projector: Projector,
    pub contents: &'a mut Contents,
}

impl Layer<'_> {
    /// Each point is its easting or longitude, and then its northing or latitude.
    pub fn ring(&mut self, points: impl IntoIterator<Item = Result<[f64; 2]>>) -> Result<Vec<LatLon>> {
        let ring =
            self.contents.ring(points.into_iter().map(|point| point.and_then(|[x, y]| self.projector.place(x, y))))?;
        self.contents.warn_once(self.projector.note.take());
        Ok(ring)
    }

    /// The first ring is the outline, and the others are holes.
    pub fn add_polygon(&mut self, name: &str, mut rings: Vec<Vec<LatLon>>) {
        if !rings.is_empty() {
            self.contents.add_polygon(name, Polygon { outline: rings.remove(0), holes: rings });
        }
    }
}

pub(super) fn curves_error() -> Error {
    let sentence = "the geometry has curves; in QGIS, export the layer with the geometry type Polygon";
    Error::new(Reason::NoArea, sentence)
}
