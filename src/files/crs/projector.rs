//! Converts the points of one file or layer. The first point decides the coordinate system and its datum shift.

use super::definition::Crs;
use super::projection::Projection;
use crate::error::Result;
use crate::world::LatLon;

#[derive(Debug, Clone, Default)]
pub(crate) struct Projector {
    /// The system that the file names, and the one that the user gave.
    own: Option<Crs>,
    given: Option<Crs>,
    chosen: Option<Projection>,
    /// The sentence that says which system was read.
    pub note: Option<String>,
}

impl Projector {
    pub fn new(own: Option<Crs>, given: Option<&Crs>) -> Self {
        Self { own, given: given.cloned(), ..Self::default() }
    }

    /// The system of a file that has this point. One `--crs` serves all files of a job, so a projected one is not used for
    /// a file in degrees.
    pub fn crs_for(&self, x: f64, y: f64) -> Result<Crs> {
        let is_in_degrees = x.abs() <= 360.0 && y.abs() <= 360.0;
        let given = self.given.as_ref().filter(|given| given.is_in_degrees() || !is_in_degrees);
        self.own.as_ref().or(given).cloned().map_or_else(Crs::wgs84, Ok)
    }

    pub fn projection_near(&mut self, x: f64, y: f64) -> Result<&Projection> {
        let projection = match self.chosen.take() {
            Some(projection) => projection,
            None => {
                let (projection, note) = self.crs_for(x, y)?.near(x, y)?;
                self.note = note;
                projection
            }
        };
        Ok(self.chosen.insert(projection))
    }

    /// `x` is the easting or the longitude.
    pub fn place(&mut self, x: f64, y: f64) -> Result<LatLon> {
        match &self.chosen {
            Some(projection) => projection.place(x, y),
            None => self.projection_near(x, y)?.place(x, y),
        }
    }
}
