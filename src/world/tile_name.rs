//! Names the square degree of terrain that a place lies in.

use std::fmt;

use super::position::LatLon;

/// A tile is named by its south-west corner, as in `S36E149`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TileName {
    pub south_deg: i16,
    pub west_deg: i16,
}

impl TileName {
    pub fn at(place: LatLon) -> Self {
        let west_deg = (place.lon_deg.floor() as i16 + 180).rem_euclid(360) - 180;
        Self { south_deg: (place.lat_deg.floor() as i16).min(89), west_deg }
    }
}

impl fmt::Display for TileName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (north, east) = (if self.south_deg < 0 { 'S' } else { 'N' }, if self.west_deg < 0 { 'W' } else { 'E' });
        write!(f, "{north}{:02}{east}{:03}", self.south_deg.abs(), self.west_deg.abs())
    }
}
