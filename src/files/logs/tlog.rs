//! Reads a ground station's telemetry log (`.tlog`), which has the photos as CAMERA_FEEDBACK or CAMERA_IMAGE_CAPTURED.

use std::collections::HashSet;
use std::io::Read;
use std::time::Duration;

use mavlink::MavlinkReader;
use mavlink::error::MessageReadError;

use super::flight_log::FlightLog;
use crate::error::Result;
use crate::geotag::PhotoEvent;
use crate::protocol::mav::MavMessage;
use crate::protocol::{Address, VehicleStatus, photo_in};

/// The reader skips the timestamp before each frame like any other bytes between frames. It would include the radio's delay.
pub(super) fn read(source: impl Read) -> Result<FlightLog> {
    let mut reader = MavlinkReader::new(source);
    let (mut by_kind, mut seen) = (<[FlightLog; 2]>::default(), HashSet::new());
    let mut vehicle: Option<VehicleStatus> = None;
    loop {
        let (header, message) = match reader.read_any_message::<MavMessage>() {
            Ok(read) => read,
            Err(MessageReadError::Io(_)) => break,
            Err(_) => continue,
        };
        let (kind, time_s, amsl_m) = match &message {
            MavMessage::CAMERA_FEEDBACK(photo) => (1, photo.time_usec as f64 / 1e6, photo.alt_msl.into()),
            MavMessage::CAMERA_IMAGE_CAPTURED(photo) => {
                (0, f64::from(photo.time_boot_ms) / 1e3, f64::from(photo.alt) / 1e3)
            }
            _ => Default::default(),
        };
        let photo = photo_in(&message, vehicle.as_ref().and_then(VehicleStatus::home_amsl_m));
        if let Some(photo) = photo.filter(|photo| seen.insert((kind, photo.index, photo.place.to_e7()))) {
            by_kind[kind].add_event(PhotoEvent::new(time_s, photo, amsl_m))?;
        }
        let Ok(system) = header.system_id.try_into() else { continue };
        let (from, message) = (Address { system, component: header.component_id }, message.into());
        match &mut vehicle {
            Some(status) if status.address == from => status.observe(Duration::ZERO, &message),
            Some(_) => {}
            None => vehicle = VehicleStatus::discover(Duration::ZERO, from, &message),
        }
    }
    // The two photo messages have separate counters, so they cannot be merged. The longer list is used.
    let mut log = by_kind.into_iter().max_by_key(|log| log.events.len()).unwrap_or_default();
    log.conditions = vehicle.and_then(|status| status.flown_airspeed_mps.zip(status.flown_wind));
    Ok(log)
}
