//! Defines the hints that say what the coordinates of a file mean, where the file does not.

use crate::files::crs::Crs;
use crate::world::LatLon;

/// The order of the columns in a list of coordinates.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum CoordinateOrder {
    LatLon,
    LonLat,
}

/// What the user said about the files.
#[derive(Debug, Clone, Default)]
pub(crate) struct ReadOptions {
    pub order: Option<CoordinateOrder>,
    /// The system of files that name none.
    pub crs: Option<Crs>,
}

/// Outside information for a file.
#[derive(Debug, Clone, Default)]
pub(crate) struct Hints {
    pub(crate) options: ReadOptions,
    pub(crate) home: Option<LatLon>,
    /// The file is from a ground station, so latitude is first.
    pub(crate) is_from_gcs: bool,
    /// The file is a `.fen` fence, whose first row is the return point.
    pub(crate) is_fen: bool,
}

impl Hints {
    /// A projector for a file that names this system, or none.
    pub(crate) fn projector(&self, own: Option<Crs>) -> crate::files::crs::Projector {
        crate::files::crs::Projector::new(own, self.options.crs.as_ref())
    }
}
