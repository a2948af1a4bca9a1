//! Writes a copy of a JPEG photo with GPS tags.
//!
//! The EXIF block is a small TIFF file, and the camera maker's data has offsets into it. So no byte of it moves: a new first
//! directory and a GPS directory are appended, and the header points to them.

use std::io::Write;
use std::path::Path;

use super::exif_time::JPEG_START;
use crate::world::LatLon;

const APP1: u8 = 0xe1;
const START_OF_SCAN: u8 = 0xda;
const EXIF_NAME: &[u8] = b"Exif\0\0";
const GPS_DIRECTORY_TAG: u32 = 0x8825;
const ENTRY_BYTES: usize = 12;
const BYTE: u32 = 1;
const ASCII: u32 = 2;
const LONG: u32 = 4;
const RATIONAL: u32 = 5;

/// It never replaces a file. The error is the cause, as a few words.
pub(crate) fn write_copy(original: &Path, copy: &Path, place: LatLon, amsl_m: f64) -> Result<(), String> {
    let bytes = with_gps(&std::fs::read(original).map_err(|error| error.to_string())?, place, amsl_m)?;
    if std::fs::read(copy).is_ok_and(|old| old == bytes) {
        return Ok(());
    }
    let write = || {
        let folder = copy.parent().unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let mut file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        file.write_all(&bytes)?;
        file.persist_noclobber(copy).map(drop).map_err(std::io::Error::from)
    };
    write().map_err(|error| format!("cannot write {} ({})", copy.display(), error.kind()))
}

pub(crate) fn with_gps(jpeg: &[u8], place: LatLon, amsl_m: f64) -> Result<Vec<u8>, &'static str> {
    if !jpeg.starts_with(&JPEG_START) {
        return Err("only JPEG files get GPS tags");
    }
    let mut at = JPEG_START.len();
    while let Some(&[0xff, marker, high, low]) = jpeg.get(at..at + 4).filter(|header| header[1] != START_OF_SCAN) {
        let end = at + 2 + usize::from(u16::from_be_bytes([high, low]));
        if let Some(old) =
            jpeg.get(at + 4..end).and_then(|body| body.strip_prefix(EXIF_NAME)).filter(|_| marker == APP1)
        {
            let block = Tiff { bytes: old.to_vec() }.with_gps(place, amsl_m).ok_or("its EXIF data is damaged")?;
            let length = u16::try_from(2 + EXIF_NAME.len() + block.len()).map_err(|_| "its EXIF block is full")?;
            return Ok([&jpeg[..at + 2], &length.to_be_bytes(), EXIF_NAME, &block, &jpeg[end..]].concat());
        }
        at = end;
    }
    Err("it has no EXIF block")
}

struct Tiff {
    bytes: Vec<u8>,
}

impl Tiff {
    fn is_big_endian(&self) -> bool {
        self.bytes.starts_with(b"MM")
    }

    fn number_at(&self, at: usize, size: usize) -> Option<u32> {
        let (bytes, add) =
            (self.bytes.get(at..at.checked_add(size)?)?.iter(), |sum: u32, byte: &u8| sum << 8 | u32::from(*byte));
        Some(if self.is_big_endian() { bytes.fold(0, add) } else { bytes.rfold(0, add) })
    }

    fn encoded(&self, number: u32, size: usize) -> Vec<u8> {
        if self.is_big_endian() {
            number.to_be_bytes()[4 - size..].to_vec()
        } else {
            number.to_le_bytes()[..size].to_vec()
        }
    }

    /// Returns the offset of the new data, which must be even.
    fn append(&mut self, data: &[u8]) -> u32 {
        self.bytes.resize(self.bytes.len().next_multiple_of(2), 0);
        self.bytes.extend(data);
        (self.bytes.len() - data.len()) as u32
    }

    /// Returns the tag and its entry. A value of more than four bytes is appended.
    fn entry(&mut self, tag: u32, kind: u32, count: u32, mut value: Vec<u8>) -> (u32, Vec<u8>) {
        if value.len() > 4 {
            let at = self.append(&value);
            value = self.encoded(at, 4);
        }
        value.resize(4, 0);
        (tag, [self.encoded(tag, 2), self.encoded(kind, 2), self.encoded(count, 4), value].concat())
    }

    fn append_directory(&mut self, mut entries: Vec<(u32, Vec<u8>)>, next: u32) -> u32 {
        entries.sort_by_key(|entry| entry.0);
        let body = Vec::from_iter(entries.iter().flat_map(|entry| entry.1.iter().copied()));
        self.append(&[self.encoded(entries.len() as u32, 2), body, self.encoded(next, 4)].concat())
    }

    fn gps_entries(&mut self, place: LatLon, amsl_m: f64) -> Vec<(u32, Vec<u8>)> {
        let fractions = |parts: &[u32]| Vec::from_iter(parts.iter().flat_map(|part| self.encoded(*part, 4)));
        let angle = |deg: f64| {
            let units = (deg.abs() * 3600.0 * 1e4).round() as u64;
            fractions(&[
                (units / 36_000_000) as u32,
                1,
                (units / 600_000 % 60) as u32,
                1,
                (units % 600_000) as u32,
                10_000,
            ])
        };
        let fields = [
            (0, BYTE, 4, vec![2, 3, 0, 0]),
            (1, ASCII, 2, vec![if place.lat_deg < 0.0 { b'S' } else { b'N' }]),
            (2, RATIONAL, 3, angle(place.lat_deg)),
            (3, ASCII, 2, vec![if place.lon_deg < 0.0 { b'W' } else { b'E' }]),
            (4, RATIONAL, 3, angle(place.lon_deg)),
            (5, BYTE, 1, vec![(amsl_m < 0.0).into()]),
            (6, RATIONAL, 1, fractions(&[(amsl_m.abs() * 100.0).round() as u32, 100])),
            (0x12, ASCII, 7, b"WGS-84\0".to_vec()),
        ];
        fields.into_iter().map(|(tag, kind, count, value)| self.entry(tag, kind, count, value)).collect()
    }

    fn with_gps(mut self, place: LatLon, amsl_m: f64) -> Option<Vec<u8>> {
        let first = self.number_at(4, 4)? as usize;
        let starts = (0..self.number_at(first, 2)? as usize).map(|index| first + 2 + ENTRY_BYTES * index);
        let next = self.number_at(first + 2 + ENTRY_BYTES * starts.len(), 4)?;
        let old = starts.map(|at| Some((self.number_at(at, 2)?, self.bytes.get(at..at + ENTRY_BYTES)?.to_vec())));
        let mut entries = old.collect::<Option<Vec<_>>>()?;
        entries.retain(|entry| entry.0 != GPS_DIRECTORY_TAG);
        let gps_entries = self.gps_entries(place, amsl_m);
        let gps_at = self.append_directory(gps_entries, 0);
        entries.push(self.entry(GPS_DIRECTORY_TAG, LONG, 1, self.encoded(gps_at, 4)));
        let new_first = self.append_directory(entries, next);
        self.bytes.splice(4..8, self.encoded(new_first, 4));
        Some(self.bytes)
    }
}
