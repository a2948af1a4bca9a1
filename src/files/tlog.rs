//! Reads the photos that a ground station's telemetry log reports. A damaged or cut-off log gives what it can.

use std::collections::HashSet;
use std::io::Read;
use std::path::Path;

use mavlink::MavlinkReader;
use mavlink::dialects::ardupilotmega::{CameraFeedbackFlags, MavBool, MavMessage};
use mavlink::error::MessageReadError;
use nalgebra::{Quaternion, UnitQuaternion};

use super::limits::PHOTOS;
use crate::error::{Result, fail};
use crate::survey::FlownPhoto;
use crate::world::LatLon;

pub(crate) fn read_flown(path: &Path) -> Result<Vec<FlownPhoto>> {
    match std::fs::File::open(path) {
        Ok(file) => photos_in(std::io::BufReader::new(file)).map_err(|error| error.within(path.display())),
        Err(error) => fail!(File, "cannot read {}: {error}; check the path", path.display()),
    }
}

/// The time before each frame is passed over like any other noise.
pub(super) fn photos_in(log: impl Read) -> Result<Vec<FlownPhoto>> {
    let mut reader = MavlinkReader::new(log);
    let (mut by_kind, mut seen) = ([Vec::new(), Vec::new()], HashSet::new());
    loop {
        let message = match reader.read_any_message::<MavMessage>() {
            Ok((_, message)) => message,
            Err(MessageReadError::Io(_)) => break,
            Err(_) => continue,
        };
        let kind = usize::from(matches!(message, MavMessage::CAMERA_FEEDBACK(_)));
        by_kind[kind].extend(photo_in(&message).filter(|photo| seen.insert((kind, photo.index, photo.place.to_e7()))));
        PHOTOS.check(by_kind[kind].len())?;
    }
    // Where both messages report the photos, each has its own count, so they cannot be mixed.
    match by_kind.into_iter().max_by_key(Vec::len).filter(|photos| !photos.is_empty()) {
        Some(photos) => Ok(photos),
        None => fail!(
            File,
            "it reports no photo with a place; give the .tlog that the ground station saved during the survey"
        ),
    }
}

/// `None` also for a capture that failed, or that has no place.
pub(crate) fn photo_in(message: &MavMessage) -> Option<FlownPhoto> {
    use CameraFeedbackFlags::{CAMERA_FEEDBACK_BADEXPOSURE, CAMERA_FEEDBACK_VIDEO};
    let (index, at_e7, roll_deg, yaw_deg) = match message {
        MavMessage::CAMERA_FEEDBACK(photo)
            if ![CAMERA_FEEDBACK_VIDEO, CAMERA_FEEDBACK_BADEXPOSURE].contains(&photo.flags) =>
        {
            (photo.img_idx.into(), (photo.lat, photo.lng), photo.roll, photo.yaw)
        }
        MavMessage::CAMERA_IMAGE_CAPTURED(photo) if photo.capture_result != MavBool::MAV_BOOL_FALSE => {
            let [w, i, j, k] = photo.q;
            let (roll_rad, _, yaw_rad) = UnitQuaternion::from_quaternion(Quaternion::new(w, i, j, k)).euler_angles();
            (photo.image_index.try_into().ok()?, (photo.lat, photo.lon), roll_rad.to_degrees(), yaw_rad.to_degrees())
        }
        _ => return None,
    };
    let place = LatLon::from_e7(at_e7.0, at_e7.1).ok().filter(|_| at_e7 != (0, 0))?;
    (roll_deg + yaw_deg).is_finite().then_some(FlownPhoto {
        index,
        place,
        roll_deg: roll_deg.into(),
        yaw_deg: yaw_deg.into(),
    })
}
