//! Reads the photos (CAMERA_FEEDBACK or CAMERA_IMAGE_CAPTURED) and the airspeed from a telemetry log (`.tlog`). The
//! readable part of a damaged or truncated log is used.

use std::collections::HashSet;
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use mavlink::MavlinkReader;
use mavlink::error::MessageReadError;

use super::limits::PHOTOS;
use crate::error::{Result, fail};
use crate::protocol::mav::MavMessage;
use crate::protocol::{Address, VehicleStatus, photo_in};
use crate::survey::FlownPhoto;

pub(crate) struct FlightLog {
    pub photos: Vec<FlownPhoto>,
    pub airspeed_mps: Option<f64>,
}

pub(crate) fn read_tlog(path: &Path) -> Result<FlightLog> {
    match std::fs::File::open(path) {
        Ok(file) => flight_in(std::io::BufReader::new(file)).map_err(|error| error.within(path.display())),
        Err(error) => fail!(File, "cannot read {}: {error}; check the path", path.display()),
    }
}

/// The reader skips the timestamp before each frame like any other bytes between frames.
pub(super) fn flight_in(log: impl Read) -> Result<FlightLog> {
    let mut reader = MavlinkReader::new(log);
    let (mut by_kind, mut seen) = ([Vec::new(), Vec::new()], HashSet::new());
    let mut vehicle: Option<VehicleStatus> = None;
    loop {
        let (header, message) = match reader.read_any_message::<MavMessage>() {
            Ok(read) => read,
            Err(MessageReadError::Io(_)) => break,
            Err(_) => continue,
        };
        let kind = usize::from(matches!(message, MavMessage::CAMERA_FEEDBACK(_)));
        by_kind[kind].extend(photo_in(&message).filter(|photo| seen.insert((kind, photo.index, photo.place.to_e7()))));
        PHOTOS.check(by_kind[kind].len())?;
        let Ok(system) = header.system_id.try_into() else { continue };
        let (from, message) = (Address { system, component: header.component_id }, message.into());
        match &mut vehicle {
            Some(status) if status.address == from => status.observe(Duration::ZERO, &message),
            Some(_) => {}
            None => vehicle = VehicleStatus::discover(Duration::ZERO, from, &message),
        }
    }
    // The two photo messages have separate counters, so they cannot be merged. The longer list is used.
    match by_kind.into_iter().max_by_key(Vec::len).filter(|photos| !photos.is_empty()) {
        Some(photos) => Ok(FlightLog { photos, airspeed_mps: vehicle.and_then(|status| status.flown_airspeed_mps) }),
        None => fail!(
            File,
            "the log contains no photo with a position; give the .tlog that the ground station saved during the survey"
        ),
    }
}
