//! Reads ArduPilot's DataFlash log (`.bin`).
//!
//! Without a hot shoe, each trigger gives a CAM record. With one, a trigger gives a TRIG, and the camera's answer a CAM.

use std::io::Read;

use super::flight_log::FlightLog;
use super::record::{ByteStream, Field, Number, Record};
use crate::error::Result;
use crate::geotag::PhotoEvent;
use crate::protocol::flown_photo;
use crate::world::{LatLon, direction_of};

pub(super) const MAGIC: [u8; 2] = [0xa3, 0x95];
const HEADER_BYTES: usize = 3;
const FMT: usize = 0x80;
const FMT_BYTES: usize = 89;
const WANTED: [&str; 4] = ["CAM", "TRIG", "GPS", "MNT"];
/// The Unix time at which GPS week 0 began, less the 18 leap seconds since then.
const GPS_EPOCH_S: f64 = 315_964_800.0 - 18.0;
const WEEK_S: f64 = 604_800.0;

#[derive(Clone, Default)]
struct Format {
    /// With the header. It is 0 for a type that the log has not defined.
    length: usize,
    wanted: Option<(&'static str, Vec<Field>)>,
}

#[derive(Default)]
struct Reader {
    log: FlightLog,
    camera: Option<f64>,
    /// The last trigger, until the camera answers it.
    unanswered: Option<PhotoEvent>,
    shutter_lag_s: f64,
    answers: u32,
    boot_time_s: Option<f64>,
    has_gimbal: bool,
}

pub(super) fn read(source: impl Read) -> Result<FlightLog> {
    let (mut stream, mut formats, mut reader) =
        (ByteStream::new(source), vec![Format::default(); 256], Reader::default());
    while let Some(header) = stream.peek(HEADER_BYTES) {
        let (kind, is_record) = (usize::from(header[2]), header.starts_with(&MAGIC));
        let length = if kind == FMT { FMT_BYTES } else { formats[kind].length };
        if !is_record || length < HEADER_BYTES {
            stream.skip(1);
            continue;
        }
        let Some(bytes) = stream.peek(length).map(|record| &record[HEADER_BYTES..]) else { break };
        if kind == FMT {
            formats[usize::from(bytes[0])] = format_in(bytes);
        } else if let Some((name, fields)) = &formats[kind].wanted {
            reader.add(name, &Record { fields, bytes })?;
        }
        stream.skip(length);
    }
    reader.end_trigger()?;
    reader.log.events.iter_mut().for_each(|event| event.has_attitude = !reader.has_gimbal);
    Ok(reader.log.booted_at(reader.boot_time_s))
}

fn format_in(bytes: &[u8]) -> Format {
    let text =
        |range| String::from_utf8_lossy(&bytes[range] as &[u8]).split('\0').next().unwrap_or_default().to_owned();
    let (name, types, labels) = (text(2..6), text(6..22), text(22..86));
    let fields = types.chars().zip(labels.split(',')).scan(0, |offset, (letter, name)| {
        let (number, scale) = number_of(letter)?;
        *offset += number.size();
        Some(Field { name: name.into(), offset: *offset - number.size(), number, scale })
    });
    Format {
        length: bytes[1].into(),
        wanted: WANTED.into_iter().find(|known| *known == name).map(|name| (name, fields.collect())),
    }
}

/// The wanted records have no texts and no arrays.
fn number_of(letter: char) -> Option<(Number, f64)> {
    let number = match letter {
        'b' => Number::Signed(1),
        'B' | 'M' => Number::Unsigned(1),
        'h' | 'c' => Number::Signed(2),
        'H' | 'C' => Number::Unsigned(2),
        'i' | 'e' | 'L' => Number::Signed(4),
        'I' | 'E' => Number::Unsigned(4),
        'q' => Number::Signed(8),
        'Q' => Number::Unsigned(8),
        'f' => Number::Float,
        'd' => Number::Double,
        _ => return None,
    };
    Some((
        number,
        if "cCeE".contains(letter) {
            0.01
        } else if letter == 'L' {
            1e-7
        } else {
            1.0
        },
    ))
}

impl Reader {
    fn add(&mut self, name: &str, record: &Record) -> Result<()> {
        match name {
            "GPS" => self.add_fix(record).unwrap_or_default(),
            // The photo's record has the aircraft's attitude, which is not that of a camera in a gimbal.
            "MNT" => self.has_gimbal = true,
            _ => {
                let Some(event) = self.event_in(record) else { return Ok(()) };
                if name == "TRIG" {
                    self.end_trigger()?;
                    self.unanswered = Some(event);
                } else {
                    let lag_s = self.unanswered.take().map(|trigger| event.time_s - trigger.time_s);
                    self.shutter_lag_s = lag_s.filter(|lag_s| (0.0..1.0).contains(lag_s)).unwrap_or(self.shutter_lag_s);
                    self.answers += 1;
                    self.log.add_event(event)?;
                }
            }
        }
        Ok(())
    }

    /// A loose cable loses answers too, so the card may still have a photo for an unanswered trigger.
    fn end_trigger(&mut self) -> Result<()> {
        let Some(trigger) = self.unanswered.take() else { return Ok(()) };
        self.log.add_event(PhotoEvent { time_s: trigger.time_s + self.shutter_lag_s, is_unanswered: true, ..trigger })
    }

    /// Only the camera that was triggered first is read.
    fn event_in(&mut self, record: &Record) -> Option<PhotoEvent> {
        let camera = record.get("I").unwrap_or(0.0);
        let angle = |names: [&str; 2]| names.into_iter().find_map(|name| record.get(name));
        let angles_deg = [angle(["R", "Roll"])?, angle(["P", "Pitch"])?, angle(["Y", "Yaw"])?];
        let place = LatLon::new(record.get("Lat")?, record.get("Lng")?).ok()?;
        let photo = flown_photo(self.answers, place, record.get("RelAlt"), angles_deg)?;
        (*self.camera.get_or_insert(camera) == camera).then_some(PhotoEvent::new(
            record.get("TimeUS")? / 1e6,
            photo,
            record.get("Alt")?,
        ))
    }

    fn add_fix(&mut self, record: &Record) -> Option<()> {
        if record.get("Status")? >= 3.0 && record.get("GWk")? > 0.0 {
            let time_s = GPS_EPOCH_S + WEEK_S * record.get("GWk")? + record.get("GMS")? / 1e3;
            self.boot_time_s.get_or_insert(time_s - record.get("TimeUS")? / 1e6);
            self.log.add_velocity(direction_of(record.get("GCrs")?) * record.get("Spd")?, record.get("VZ")?);
        }
        Some(())
    }
}
