//! Defines the position and attitude of a photo that a vehicle reported.

use crate::world::LatLon;

/// A photo as a vehicle reported it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct FlownPhoto {
    /// The camera's photo counter. A jump in it means that reports were lost.
    pub index: u32,
    pub place: LatLon,
    pub roll_deg: f64,
    pub yaw_deg: f64,
}
