//! Collects the results of `skylace geotag`, and prints them as text or JSON.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::print;
use crate::files::photos::card::Roll;
use crate::format::counted;
use crate::geotag::{FlightClock, FlightMatch, Untagged};
use crate::survey::{FlownSummary, Summary};

/// The text shows this many photos for each reason. The JSON has all.
const LISTED_PHOTOS: usize = 30;
const LISTED_OFFSETS: usize = 20;

#[derive(Default, Serialize)]
pub(super) struct GeotagReport {
    pub photos: usize,
    pub tagged: usize,
    pub flights: Vec<FlightReport>,
    pub untagged: Vec<PhotoNote>,
    /// Photos that have a tag, and that an output cannot hold in the usual way.
    pub warnings: Vec<PhotoNote>,
    pub flown: Option<FlownSummary>,
    pub gap_flight: Option<Summary>,
}

#[derive(Serialize)]
pub(super) struct PhotoNote {
    path: String,
    reason: String,
}

impl PhotoNote {
    pub fn new(path: &Path, reason: impl Into<String>) -> Self {
        Self { path: path.display().to_string(), reason: reason.into() }
    }

    pub fn untagged(path: &Path, why: Untagged) -> Self {
        let reason = match why {
            Untagged::OutsideFlights => "it was not taken during a flight that could be matched",
            Untagged::NoEvent => "the log has no event for it",
            Untagged::Ambiguous => "it fits more than one event",
        };
        Self::new(path, reason)
    }
}

#[derive(Serialize)]
pub(super) struct FlightReport {
    log: String,
    events: usize,
    photos: usize,
    clock_offset_s: Option<f64>,
    clock_drift_ppm: Option<f64>,
    /// The choices, if the flight is ambiguous.
    possible_offsets: Vec<PossibleOffset>,
}

#[derive(Serialize)]
struct PossibleOffset {
    clock_offset_s: f64,
    first_photo: String,
    /// The event of that photo, counted from 1.
    first_event: usize,
}

impl FlightReport {
    pub fn new(flight: &FlightMatch, logs: &[PathBuf], roll: &Roll) -> Self {
        let (rounded, mut possible_offsets) = (|time_s: f64| (100.0 * time_s).round() / 100.0, Vec::new());
        if let FlightClock::Ambiguous(choices) = &flight.clock {
            possible_offsets.extend(choices.iter().map(|(offset_s, [photo, event])| PossibleOffset {
                clock_offset_s: rounded(*offset_s),
                first_photo: roll.shots[*photo][0].display().to_string(),
                first_event: event + 1,
            }));
        }
        let (clock_offset_s, clock_drift_ppm) = match flight.clock {
            FlightClock::Found { offset_s, drift_ppm } => {
                (Some(rounded(offset_s)), drift_ppm.map(|ppm| ppm.round() + 0.0))
            }
            _ => (None, None),
        };
        let (log, events, photos) = (logs[flight.log].display().to_string(), flight.events.len(), flight.taken.len());
        Self { log, events, photos, clock_offset_s, clock_drift_ppm, possible_offsets }
    }

    pub fn is_ambiguous(&self) -> bool {
        !self.possible_offsets.is_empty()
    }

    fn print(&self) {
        let (log, events) = (&self.log, counted(self.events, "event"));
        match self.clock_offset_s {
            Some(offset_s) => {
                let drift = self.clock_drift_ppm.map(|ppm| format!(", and drifts by {ppm:+} ppm")).unwrap_or_default();
                print::row("Flight", format_args!("{log}: {} of {events} have a photo", self.photos));
                print::row("Clock", format_args!("the camera is {offset_s:+.2} s from the log{drift}"));
            }
            None if self.is_ambiguous() => print::row(
                "Flight",
                format_args!("{log}: ambiguous, because the photos fit its {events} in several ways"),
            ),
            None => print::row("Flight", format_args!("{log}: no photos fit its {events}")),
        }
        for PossibleOffset { clock_offset_s, first_photo, first_event } in
            self.possible_offsets.iter().take(LISTED_OFFSETS)
        {
            print::row(
                "Choice",
                format_args!("--clock-offset {clock_offset_s}, if {first_photo} is event {first_event}"),
            );
        }
        if let Some(more) = self.possible_offsets.len().checked_sub(LISTED_OFFSETS).filter(|more| *more > 0) {
            print::row("Choice", format_args!("{more} more; --json lists all"));
        }
    }
}

impl GeotagReport {
    pub fn print(&self) {
        print::row("Tagged", format_args!("{} of {}", self.tagged, counted(self.photos, "photo")));
        self.flights.iter().for_each(FlightReport::print);
        for (label, notes) in [("Untagged", &self.untagged), ("Warning", &self.warnings)] {
            let mut sorted = Vec::from_iter(notes);
            sorted.sort_by_key(|note| &note.reason);
            for alike in sorted.chunk_by(|a, b| a.reason == b.reason) {
                alike
                    .iter()
                    .take(LISTED_PHOTOS)
                    .for_each(|note| print::row(label, format_args!("{}: {}", note.path, note.reason)));
                if alike.len() > LISTED_PHOTOS {
                    print::row(
                        label,
                        format_args!("{} more for the same reason; --json lists all", alike.len() - LISTED_PHOTOS),
                    );
                }
            }
        }
    }
}
