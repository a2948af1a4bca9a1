//! Defines the position and attitude of a photo that a vehicle reported.

use crate::world::{LatLon, quantile};

/// A photo as a vehicle reported it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct FlownPhoto {
    /// Counts the photos that the camera took, as far as the vehicle knows. A jump in it means that reports were lost.
    pub index: u32,
    pub place: LatLon,
    pub roll_deg: f64,
    pub yaw_deg: f64,
    /// With a gimbal, the three angles are those of an aircraft whose fixed camera would look the same way.
    pub pitch_deg: f64,
    /// The height above home, if it is known.
    pub height_m: Option<f64>,
}

/// The pitch in level cruise. A fixed camera is mounted to look straight down at this pitch.
pub(crate) fn cruise_pitch_deg(photos: &[FlownPhoto]) -> f64 {
    quantile(photos.iter().map(|photo| photo.pitch_deg), 0.5).unwrap_or(0.0)
}
