//! The photos that the vehicle has reported, as a file that grows by a line for each.
//!
//! A power cut may tear its last line. So each line has its own checksum, and one that does not fit is passed over.

use std::collections::VecDeque;

use crate::survey::FlownPhoto;
use crate::world::LatLon;

pub(super) const FILE: &str = "photos-v1.log";
/// Many days' flying. On reaching it, the older half is forgotten.
const MAX_PHOTOS: usize = 100_000;
/// A radio repeats a report within this many others.
const REPEAT_REACH: usize = 16;
const TOLD: &str = "told";

#[derive(Debug, Clone, Copy)]
struct Entry {
    /// It counts on from run to run, which the camera's own index does not.
    serial: u64,
    unix_time_s: u64,
    was_armed: bool,
    photo: FlownPhoto,
}

/// What the file lacks.
pub(super) enum Unsaved {
    Nothing,
    Lines(String),
    Whole(String),
}

#[derive(Default)]
pub(crate) struct PhotoLog {
    entries: VecDeque<Entry>,
    /// Whether photos have been taken in flight since the pilot last heard what they cover.
    has_untold: bool,
    unsaved: String,
    must_rewrite: bool,
}

impl PhotoLog {
    pub(super) fn parse(bytes: &[u8]) -> Self {
        let mut photo_log = Self::default();
        for line in String::from_utf8_lossy(bytes).lines() {
            match line.rsplit_once(' ').filter(|(text, _)| line == sealed(text).trim_end()) {
                Some((TOLD, _)) => photo_log.has_untold = false,
                Some((text, _)) => entry_of(text).into_iter().for_each(|entry| photo_log.push(entry)),
                None => photo_log.must_rewrite = true,
            }
        }
        photo_log.must_rewrite |= bytes.last().is_some_and(|last| *last != b'\n');
        photo_log
    }

    pub fn add(&mut self, unix_time_s: u64, was_armed: bool, photo: FlownPhoto) {
        if self.entries.iter().rev().take(REPEAT_REACH).all(|entry| entry.photo != photo) {
            let entry = Entry { serial: self.next_serial(), unix_time_s, was_armed, photo };
            self.unsaved += &line_of(&entry);
            self.push(entry);
        }
    }

    pub fn next_serial(&self) -> u64 {
        self.entries.back().map_or(0, |last| last.serial.saturating_add(1))
    }

    /// The photos from this serial on, without those that are more than `span_s` older than the newest.
    pub fn since(&self, serial: u64, span_s: u64) -> Vec<FlownPhoto> {
        let oldest_s = self.entries.back().map_or(0, |last| last.unix_time_s.saturating_sub(span_s));
        let counts = |entry: &&Entry| entry.serial >= serial && entry.unix_time_s >= oldest_s;
        self.entries.iter().filter(counts).map(|entry| entry.photo).collect()
    }

    pub fn has_untold(&self) -> bool {
        self.has_untold
    }

    pub fn note_told(&mut self) {
        self.has_untold = false;
        self.unsaved += &sealed(TOLD);
    }

    pub(super) fn take_unsaved(&mut self) -> Unsaved {
        let lines = std::mem::take(&mut self.unsaved);
        if std::mem::take(&mut self.must_rewrite) {
            Unsaved::Whole(self.entries.iter().map(line_of).chain((!self.has_untold).then(|| sealed(TOLD))).collect())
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
        self.has_untold |= entry.was_armed;
        self.entries.push_back(entry);
        if self.entries.len() >= MAX_PHOTOS {
            self.entries.drain(..MAX_PHOTOS / 2);
            self.must_rewrite = true;
        }
    }
}

fn sealed(text: &str) -> String {
    format!("{text} {:08x}\n", crc32fast::hash(text.as_bytes()))
}

fn line_of(entry: &Entry) -> String {
    let Entry { serial, unix_time_s, was_armed, photo: FlownPhoto { index, place, roll_deg, yaw_deg } } = *entry;
    let ((lat_e7, lon_e7), armed) = (place.to_e7(), u8::from(was_armed));
    sealed(&format!("{serial} {unix_time_s} {armed} {index} {lat_e7} {lon_e7} {roll_deg:.2} {yaw_deg:.2}"))
}

fn entry_of(text: &str) -> Option<Entry> {
    let [serial, time, armed, index, lat, lon, roll, yaw] = Vec::from_iter(text.split(' ')).try_into().ok()?;
    let place = LatLon::from_e7(lat.parse().ok()?, lon.parse().ok()?).ok()?;
    let photo =
        FlownPhoto { index: index.parse().ok()?, place, roll_deg: roll.parse().ok()?, yaw_deg: yaw.parse().ok()? };
    Some(Entry { serial: serial.parse().ok()?, unix_time_s: time.parse().ok()?, was_armed: armed == "1", photo })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn photo(index: u32) -> FlownPhoto {
        FlownPhoto { index, place: LatLon::from_e7(472_500_000, 91_000_000).unwrap(), roll_deg: -1.5, yaw_deg: 90.0 }
    }

    #[test]
    fn a_file_cut_anywhere_keeps_its_whole_lines_and_is_written_anew() {
        let mut photo_log = PhotoLog::default();
        [1, 2, 2, 3].into_iter().for_each(|index| photo_log.add(0, true, photo(index)));
        let Unsaved::Lines(text) = photo_log.take_unsaved() else { panic!("nothing to save") };
        assert_eq!(PhotoLog::parse(text.as_bytes()).since(1, 0), [photo(2), photo(3)]);
        for cut in 2..40 {
            let mut read = PhotoLog::parse(&text.as_bytes()[..text.len() - cut]);
            assert_eq!(read.since(0, 0), [photo(1), photo(2)]);
            assert!(read.has_untold() && matches!(read.take_unsaved(), Unsaved::Whole(_)));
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
