//! Collects what a log says of the photos and of the flight between them.

use crate::error::Result;
use crate::files::limits::PHOTOS;
use crate::geotag::PhotoEvent;
use crate::protocol::AirspeedEstimate;
use crate::world::{Vector, Wind};

/// A photo below this height is a test on the ground.
const MIN_HEIGHT_M: f64 = 20.0;

#[derive(Debug, Clone, Default)]
pub(crate) struct FlightLog {
    /// In the order taken.
    pub events: Vec<PhotoEvent>,
    /// The airspeed and the mean wind.
    pub conditions: Option<(f64, Wind)>,
    /// It starts at the first photo in the air.
    estimate: Option<AirspeedEstimate>,
}

impl FlightLog {
    pub(super) fn add_event(&mut self, event: PhotoEvent) -> Result<()> {
        if event.photo.height_m.is_none_or(|height_m| height_m.abs() > MIN_HEIGHT_M) {
            self.conditions = self.estimate.get_or_insert_default().airspeed_and_wind();
        }
        self.events.extend((event.time_s + event.amsl_m).is_finite().then_some(event));
        PHOTOS.check(self.events.len())
    }

    pub(super) fn add_velocity(&mut self, velocity: Vector, sink_mps: f64) {
        if let Some((estimate, last)) = self.estimate.as_mut().zip(self.events.last()) {
            estimate.add(velocity, sink_mps, last.amsl_m);
        }
    }

    /// Converts the times since boot to Unix times, if the Unix time of the boot is known.
    pub(super) fn booted_at(mut self, unix_time_s: Option<f64>) -> Self {
        self.events
            .iter_mut()
            .for_each(|event| event.time_s += unix_time_s.filter(|time_s| time_s.is_finite()).unwrap_or(0.0));
        self
    }
}
