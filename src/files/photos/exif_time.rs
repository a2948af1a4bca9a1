//! Reads when a photo was taken, and by which camera, from the start of its file.

use std::io::{BufRead, Cursor, Read};

use exif::{DateTime, Exif, In, Tag, Value};

/// A TIFF or raw file has its tags within this many bytes of its start.
const HEADER_BYTES: u64 = 1 << 18;
pub(super) const JPEG_START: [u8; 2] = [0xff, 0xd8];

pub(crate) struct Stamp {
    /// The camera's clock, read as if it showed UTC.
    pub time_s: f64,
    pub resolution_s: f64,
    pub camera: String,
}

/// The error is the cause, as a few words.
pub(crate) fn stamp_in(mut file: impl BufRead) -> Result<Stamp, String> {
    let mut header = Vec::new();
    let is_jpeg = file.fill_buf().is_ok_and(|start| start.starts_with(&JPEG_START));
    let mut reader = exif::Reader::new();
    reader.continue_on_error(true);
    let read = if is_jpeg {
        exif::get_exif_attr_from_jpeg(&mut file).and_then(|block| reader.read_raw(block))
    } else {
        file.take(HEADER_BYTES).read_to_end(&mut header).map_err(|error| error.to_string())?;
        reader.read_from_container(&mut Cursor::new(header))
    };
    let exif = read
        .or_else(|error| error.distill_partial_result(drop))
        .map_err(|error| format!("its EXIF data cannot be read ({error})"))?;
    let taken = text_of(&exif, Tag::DateTimeOriginal).and_then(|text| DateTime::from_ascii(text.as_bytes()).ok());
    let taken = taken.filter(|time| (1..=12).contains(&time.month)).ok_or("its EXIF data has no time")?;
    let digits = text_of(&exif, Tag::SubSecTimeOriginal)
        .filter(|text| text.bytes().all(|byte| byte.is_ascii_digit()))
        .unwrap_or_default();
    let clock_s = 3600.0 * f64::from(taken.hour) + 60.0 * f64::from(taken.minute) + f64::from(taken.second);
    Ok(Stamp {
        time_s: 86_400.0 * days_since_1970(&taken) + clock_s + format!("0.{digits}0").parse().unwrap_or(0.0),
        resolution_s: 0.1_f64.powi(digits.len().min(3) as i32),
        camera: [Tag::Model, Tag::BodySerialNumber].map(|tag| text_of(&exif, tag).unwrap_or_default()).join(" "),
    })
}

fn text_of(exif: &Exif, tag: Tag) -> Option<String> {
    let Value::Ascii(texts) = &exif.get_field(tag, In::PRIMARY)?.value else { return None };
    Some(String::from_utf8_lossy(texts.first()?).trim().into())
}

/// The year is counted from March, so that a leap day is its last day.
fn days_since_1970(date: &DateTime) -> f64 {
    let (year, month) = (i32::from(date.year) - i32::from(date.month < 3), (i32::from(date.month) + 9) % 12);
    (365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + i32::from(date.day) - 719_469).into()
}
