//! Reads PX4's ULog (`.ulg`). With `CAM_CAP_FBACK`, PX4 logs a `camera_capture` only when the hot shoe answers.

use std::io::Read;

use super::flight_log::FlightLog;
use super::record::{ByteStream, Field, Number, Record};
use crate::error::Result;
use crate::geotag::{MIN_UNIX_TIME_S, PhotoEvent};
use crate::protocol::{angles_of, flown_photo};
use crate::world::{LatLon, Vector};

pub(super) const MAGIC: &[u8] = b"ULog\x01\x12\x35";
const FILE_HEADER_BYTES: usize = 16;
const HEADER_BYTES: usize = 3;
const MESSAGE_TYPES: &[u8] = b"DFAIMPQRLCSOB";
const TOPICS: [&str; 3] = ["camera_capture", "home_position", "vehicle_local_position"];
/// No topic has this many fields.
const MAX_FIELDS: usize = 200;

#[derive(Default)]
struct Reader {
    log: FlightLog,
    /// The fields of each of the topics, and the id of its data messages.
    topics: [(Vec<Field>, Option<[u8; 2]>); 3],
    home_amsl_m: Option<f64>,
    boot_time_s: Option<f64>,
}

pub(super) fn read(source: impl Read) -> Result<FlightLog> {
    let (mut stream, mut reader) = (ByteStream::new(source), Reader::default());
    stream.peek(FILE_HEADER_BYTES);
    stream.skip(FILE_HEADER_BYTES);
    while let Some(&[low, high, kind]) = stream.peek(HEADER_BYTES) {
        let length = HEADER_BYTES + usize::from(u16::from_le_bytes([low, high]));
        // Messages have no marker. So in a damaged part, one counts only if another message or the file's end follows.
        let is_message = MESSAGE_TYPES.contains(&kind)
            && stream.peek(length + HEADER_BYTES).is_none_or(|bytes| MESSAGE_TYPES.contains(&bytes[length + 2]));
        match is_message.then(|| stream.peek(length)).flatten() {
            Some(message) => {
                reader.add(kind, &message[HEADER_BYTES..])?;
                stream.skip(length);
            }
            None => stream.skip(1),
        }
    }
    Ok(reader.log.booted_at(reader.boot_time_s))
}

impl Reader {
    fn add(&mut self, kind: u8, body: &[u8]) -> Result<()> {
        let topic_named = |name: &[u8]| TOPICS.iter().position(|topic| topic.as_bytes() == name);
        match (kind, body) {
            (b'F', _) => {
                if let Some((name, fields)) = String::from_utf8_lossy(body).split_once(':') {
                    topic_named(name.as_bytes()).inspect(|topic| self.topics[*topic].0 = fields_in(fields));
                }
            }
            (b'A', [0, low, high, name @ ..]) => {
                topic_named(name).inspect(|topic| self.topics[*topic].1 = Some([*low, *high]));
            }
            (b'D', [low, high, bytes @ ..]) => {
                let Some(topic) = self.topics.iter().position(|(_, id)| *id == Some([*low, *high])) else {
                    return Ok(());
                };
                let record = Record { fields: &self.topics[topic].0, bytes };
                match (TOPICS[topic], ["vy", "vx", "vz"].map(|name| record.get(name))) {
                    ("home_position", _) => self.home_amsl_m = record.get("alt"),
                    ("vehicle_local_position", [Some(east), Some(north), Some(down)]) => {
                        self.log.add_velocity(Vector::new(east, north), down)
                    }
                    ("camera_capture", _) => {
                        let Some(event) = event_in(&record, self.log.events.len(), self.home_amsl_m) else {
                            return Ok(());
                        };
                        let unix_time_s =
                            record.get("timestamp_utc").map(|us| us / 1e6).filter(|time_s| *time_s > MIN_UNIX_TIME_S);
                        self.boot_time_s = self.boot_time_s.or(unix_time_s.map(|time_s| time_s - event.time_s));
                        self.log.add_event(event)?;
                    }
                    _ => {}
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn event_in(record: &Record, count: usize, home_amsl_m: Option<f64>) -> Option<PhotoEvent> {
    let (place, amsl_m) = (LatLon::new(record.get("lat")?, record.get("lon")?).ok()?, record.get("alt")?);
    let q = [0, 1, 2, 3].map(|index| record.element("q", index).unwrap_or(f64::NAN));
    let photo = flown_photo(count as u32, place, home_amsl_m.map(|home_m| amsl_m - home_m), angles_of(q))?;
    (record.get("result")? != 0.0).then_some(PhotoEvent::new(record.get("timestamp")? / 1e6, photo, amsl_m))
}

/// Parses a list such as `uint64_t timestamp;float[4] q;`. The wanted topics have no nested types.
fn fields_in(list: &str) -> Vec<Field> {
    let field = |offset: &mut usize, text: &str| {
        let (kind, name) = text.split_once(' ')?;
        let (kind, count) = kind.trim_end_matches(']').split_once('[').unwrap_or((kind, "1"));
        let (number, start) = (number_of(kind)?, *offset);
        *offset += number.size() * usize::from(count.parse::<u16>().ok()?);
        Some(Field { name: name.into(), offset: start, number, scale: 1.0 })
    };
    list.split(';').take(MAX_FIELDS).scan(0, field).collect()
}

fn number_of(kind: &str) -> Option<Number> {
    let size =
        |bits: &str| ["8_t", "16_t", "32_t", "64_t"].iter().position(|known| *known == bits).map(|power| 1 << power);
    match kind {
        "float" => Some(Number::Float),
        "double" => Some(Number::Double),
        "bool" | "char" => Some(Number::Unsigned(1)),
        _ if kind.starts_with('u') => size(kind.strip_prefix("uint")?).map(Number::Unsigned),
        _ => size(kind.strip_prefix("int")?).map(Number::Signed),
    }
}
