//! What helps to tell latitude from longitude in a list of coordinates.

use crate::world::LatLon;

/// The order of the columns in a list of coordinates.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum CoordinateOrder {
    LatLon,
    LonLat,
}

/// What may settle a list of coordinates that does not speak for itself.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Hints {
    pub(crate) order: Option<CoordinateOrder>,
    pub(crate) home: Option<LatLon>,
    /// A ground station's, which has latitude first.
    pub(crate) is_stations: bool,
    /// A fence, whose first row is its return point.
    pub(crate) is_fen: bool,
}
