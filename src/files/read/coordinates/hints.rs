//! Defines the hints that tell latitude from longitude in a list of coordinates.

use crate::world::LatLon;

/// The order of the columns in a list of coordinates.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum CoordinateOrder {
    LatLon,
    LonLat,
}

/// Outside information for a list of coordinates that does not state its column order.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Hints {
    pub(crate) order: Option<CoordinateOrder>,
    pub(crate) home: Option<LatLon>,
    /// The file is from a ground station, so latitude is first.
    pub(crate) is_from_gcs: bool,
    /// The file is a `.fen` fence, whose first row is the return point.
    pub(crate) is_fen: bool,
}
