//! A photo as a vehicle reported it.

use crate::world::LatLon;

/// A photo as a vehicle reported it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct FlownPhoto {
    /// The camera's count. A jump in it shows photos whose report was lost.
    pub index: u32,
    pub place: LatLon,
    pub roll_deg: f64,
    pub yaw_deg: f64,
}
