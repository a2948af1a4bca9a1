//! Reads a photo report from CAMERA_FEEDBACK or CAMERA_IMAGE_CAPTURED.

use nalgebra::{Quaternion, UnitQuaternion};

use crate::protocol::mav::{CameraFeedbackFlags, MavBool, MavMessage};
use crate::survey::FlownPhoto;
use crate::world::LatLon;

/// Returns `None` for other messages, for a failed capture, and for a capture without a position.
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
