//! Stores the photos that the vehicle has reported in an append-only file, one line for each photo.
//!
//! A power cut may truncate the last line. Each line therefore has a CRC-32, and a line with a wrong CRC is skipped.

use std::collections::VecDeque;

use crate::survey::FlownPhoto;
use crate::world::LatLon;

pub(super) const FILE: &str = "photos-v1.log";
/// This is enough for many days of flying. At this limit, the older half of the log is dropped.
const MAX_PHOTOS: usize = 100_000;
/// A radio link repeats a report within this number of other reports.
const DUPLICATE_WINDOW: usize = 16;
const REPORTED: &str = "told";

#[derive(Debug, Clone, Copy)]
struct Entry {
    /// This number continues across runs, unlike the camera's own index.
    serial: u64,
    unix_time_s: u64,
    was_armed: bool,
    photo: FlownPhoto,
}

/// The text that is not yet in the file.
pub(super) enum Unsaved {
    Nothing,
    Lines(String),
    Complete(String),
}

#[derive(Default)]
pub(crate) struct PhotoLog {
    entries: VecDeque<Entry>,
    /// Whether photos were taken in flight since the coverage was last reported to the pilot.
    has_unreported: bool,
    unsaved: String,
    must_rewrite: bool,
}

impl PhotoLog {
    pub(super) fn parse(bytes: &[u8]) -> Self {
        let mut photo_log = Self::default();
        for line in String::from_utf8_lossy(bytes).lines() {
            match line.rsplit_once(' ').filter(|(text, _)| line == with_checksum(text).trim_end()) {
                Some((REPORTED, _)) => photo_log.has_unreported = false,
                Some((text, _)) => entry_of(text).into_iter().for_each(|entry| photo_log.push(entry)),
                None => photo_log.must_rewrite = true,
            }
        }
        photo_log.must_rewrite |= bytes.last().is_some_and(|last| *last != b'\n');
        photo_log
    }

    pub fn add(&mut self, unix_time_s: u64, was_armed: bool, photo: FlownPhoto) {
        if self.entries.iter().rev().take(DUPLICATE_WINDOW).all(|entry| entry.photo != photo) {
            let entry = Entry { serial: self.next_serial(), unix_time_s, was_armed, photo };
            self.unsaved += &line_of(&entry);
            self.push(entry);
        }
    }

    pub fn next_serial(&self) -> u64 {
        self.entries.back().map_or(0, |last| last.serial.saturating_add(1))
    }

    /// Returns the photos from this serial number on, except those more than `span_s` older than the newest.
    pub fn since(&self, serial: u64, span_s: u64) -> Vec<FlownPhoto> {
        let oldest_s = self.entries.back().map_or(0, |last| last.unix_time_s.saturating_sub(span_s));
        let counts = |entry: &&Entry| entry.serial >= serial && entry.unix_time_s >= oldest_s;
        self.entries.iter().filter(counts).map(|entry| entry.photo).collect()
    }

    pub fn has_unreported(&self) -> bool {
        self.has_unreported
    }

    pub fn mark_reported(&mut self) {
        self.has_unreported = false;
        self.unsaved += &with_checksum(REPORTED);
    }

    pub(super) fn take_unsaved(&mut self) -> Unsaved {
        let lines = std::mem::take(&mut self.unsaved);
        if std::mem::take(&mut self.must_rewrite) {
            Unsaved::Complete(
                self.entries
                    .iter()
                    .map(line_of)
                    .chain((!self.has_unreported).then(|| with_checksum(REPORTED)))
                    .collect(),
            )
        } else if lines.is_empty() {
            Unsaved::Nothing
        } else {
            Unsaved::Lines(lines)
        }
    }

    pub(super) fn note_failed_save(&mut self) {
        self.must_rewrite = true;
    }

    fn push(&mut self, entry: Entry) {
        self.has_unreported |= entry.was_armed;
        self.entries.push_back(entry);
        if self.entries.len() >= MAX_PHOTOS {
            self.entries.drain(..MAX_PHOTOS / 2);
            self.must_rewrite = true;
        }
    }
}

fn with_checksum(text: &str) -> String {
    format!("{text} {:08x}\n", crc32fast::hash(text.as_bytes()))
}

fn line_of(entry: &Entry) -> String {
    let Entry {
        serial,
        unix_time_s,
        was_armed,
        photo: FlownPhoto { index, place, roll_deg, yaw_deg, pitch_deg, height_m },
    } = *entry;
    let ((lat_e7, lon_e7), armed) = (place.to_e7(), u8::from(was_armed));
    let height_m = height_m.unwrap_or(f64::NAN);
    with_checksum(&format!(
        "{serial} {unix_time_s} {armed} {index} {lat_e7} {lon_e7} {roll_deg:.2} {yaw_deg:.2} {pitch_deg:.2} {height_m:.2}"
    ))
}

fn entry_of(text: &str) -> Option<Entry> {
    let fields = Vec::from_iter(text.split(' '));
    let ([serial, time, armed, index, lat, lon, roll, yaw], rest) =
        fields.split_first_chunk().map(|(first, rest)| (*first, rest))?;
    // The first release wrote no pitch and no height.
    let optional = |at: usize| rest.get(at)?.parse::<f64>().ok().filter(|number| number.is_finite());
    let place = LatLon::from_e7(lat.parse().ok()?, lon.parse().ok()?).ok()?;
    let photo = FlownPhoto {
        index: index.parse().ok()?,
        place,
        roll_deg: roll.parse().ok()?,
        yaw_deg: yaw.parse().ok()?,
        pitch_deg: optional(0).unwrap_or(0.0),
        height_m: optional(1),
    };
    Some(Entry { serial: serial.parse().ok()?, unix_time_s: time.parse().ok()?, was_armed: armed == "1", photo })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn photo(index: u32) -> FlownPhoto {
        FlownPhoto {
            index,
            place: LatLon::from_e7(472_500_000, 91_000_000).unwrap(),
            roll_deg: -1.5,
            yaw_deg: 90.0,
            pitch_deg: 2.5,
            height_m: (index > 2).then_some(118.25),
        }
    }

    #[test]
    fn truncated_log_keeps_its_complete_lines() {
        let mut photo_log = PhotoLog::default();
        [1, 2, 2, 3].into_iter().for_each(|index| photo_log.add(0, true, photo(index)));
        let Unsaved::Lines(text) = photo_log.take_unsaved() else { panic!("nothing to save") };
        assert_eq!(PhotoLog::parse(text.as_bytes()).since(1, 0), [photo(2), photo(3)]);
        for cut in 2..40 {
            let mut read = PhotoLog::parse(&text.as_bytes()[..text.len() - cut]);
            assert_eq!(read.since(0, 0), [photo(1), photo(2)]);
            assert!(read.has_unreported() && matches!(read.take_unsaved(), Unsaved::Complete(_)));
        }
    }

    #[test]
    fn last_weeks_photos_do_not_count_with_todays() {
        let mut photo_log = PhotoLog::default();
        [(0, 1), (600_000, 2), (600_100, 3)]
            .into_iter()
            .for_each(|(time_s, index)| photo_log.add(time_s, true, photo(index)));
        assert_eq!(photo_log.since(0, 43_200), [photo(2), photo(3)]);
    }
}
