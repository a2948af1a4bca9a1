//! Reads a photo report from CAMERA_FEEDBACK or CAMERA_IMAGE_CAPTURED.

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use crate::protocol::mav::{CameraFeedbackFlags, MavBool, MavMessage};
use crate::survey::FlownPhoto;
use crate::world::LatLon;

/// No aeroplane dives more steeply than this during a survey, so a steeper attitude is a gimbal's.
const GIMBAL_PITCH_DEG: f64 = -40.0;

/// Returns `None` for other messages, for a failed capture, and for a capture without a position.
pub(crate) fn photo_in(message: &MavMessage, home_amsl_m: Option<f64>) -> Option<FlownPhoto> {
    use CameraFeedbackFlags::{CAMERA_FEEDBACK_BADEXPOSURE, CAMERA_FEEDBACK_VIDEO};
    match message {
        MavMessage::CAMERA_FEEDBACK(photo)
            if ![CAMERA_FEEDBACK_VIDEO, CAMERA_FEEDBACK_BADEXPOSURE].contains(&photo.flags) =>
        {
            // With a hot shoe, ArduPilot counts the camera's answers apart from the triggers.
            let index = if photo.completed_captures > 0 { photo.completed_captures } else { photo.img_idx };
            let angles_deg = [photo.roll, photo.pitch, photo.yaw].map(f64::from);
            flown_photo(
                index.into(),
                LatLon::from_e7(photo.lat, photo.lng).ok()?,
                Some(photo.alt_rel.into()),
                angles_deg,
            )
        }
        MavMessage::CAMERA_IMAGE_CAPTURED(photo) if photo.capture_result != MavBool::MAV_BOOL_FALSE => {
            // PX4's `relative_alt` is above the terrain, or unknown.
            let height_m = home_amsl_m.map(|home_m| f64::from(photo.alt) / 1e3 - home_m);
            let place = LatLon::from_e7(photo.lat, photo.lon).ok()?;
            flown_photo(photo.image_index.try_into().ok()?, place, height_m, angles_of(photo.q.map(f64::from)))
        }
        _ => None,
    }
}

/// The angles are roll, pitch and yaw. A vehicle with no position reports 0, 0.
pub(crate) fn flown_photo(
    index: u32,
    place: LatLon,
    height_m: Option<f64>,
    angles_deg: [f64; 3],
) -> Option<FlownPhoto> {
    let ([roll_deg, pitch_deg, yaw_deg], height_m) =
        (angles_deg, height_m.filter(|height_m| (1.0..20_000.0).contains(&height_m.abs())));
    let is_valid = angles_deg.iter().all(|angle_deg| angle_deg.abs() <= 720.0) && place.to_e7() != (0, 0);
    is_valid.then_some(FlownPhoto { index, place, roll_deg, yaw_deg, pitch_deg, height_m })
}

/// The roll, pitch and yaw of PX4's quaternion, which is the gimbal's if there is one. A gimbal that looks straight down
/// has a pitch of -90 degrees, where roll and yaw cannot be told apart, so that pitch is taken out first.
pub(crate) fn angles_of([w, i, j, k]: [f64; 4]) -> [f64; 3] {
    let reported = UnitQuaternion::from_quaternion(Quaternion::new(w, i, j, k));
    let is_gimbal = -(reported * Vector3::x()).z < GIMBAL_PITCH_DEG.to_radians().sin();
    let raised = UnitQuaternion::from_euler_angles(0.0, if is_gimbal { 90.0_f64.to_radians() } else { 0.0 }, 0.0);
    <[f64; 3]>::from((reported * raised).euler_angles()).map(f64::to_degrees)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gimbal_that_looks_down_is_level_on_any_course() {
        for (pitch_deg, yaw_deg) in [(-90.0, 75.0), (-89.9, -105.0), (-90.2, 170.0), (3.0, 75.0_f64)] {
            let q = UnitQuaternion::from_euler_angles(0.0, f64::to_radians(pitch_deg), yaw_deg.to_radians());
            let [roll_deg, own_pitch_deg, own_yaw_deg] = angles_of([q.w, q.i, q.j, q.k]);
            assert!(roll_deg.abs() < 1e-3 && own_pitch_deg.abs() < 3.1 && (own_yaw_deg - yaw_deg).abs() < 1e-3);
        }
    }
}
