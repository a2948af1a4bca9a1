//! Defines a photo as a log records it.

use crate::survey::FlownPhoto;

/// A smaller time counts from the autopilot's boot. This one is in 2001.
pub(crate) const MIN_UNIX_TIME_S: f64 = 1e9;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct PhotoEvent {
    /// The Unix time, or the time since boot if the log has no other.
    pub time_s: f64,
    pub photo: FlownPhoto,
    pub amsl_m: f64,
    /// Whether the photo's angles are those of the camera.
    pub has_attitude: bool,
    /// Whether this is a trigger that the hot shoe did not answer.
    pub is_unanswered: bool,
}

impl PhotoEvent {
    pub fn new(time_s: f64, photo: FlownPhoto, amsl_m: f64) -> Self {
        Self { time_s, photo, amsl_m, has_attitude: true, is_unanswered: false }
    }
}
