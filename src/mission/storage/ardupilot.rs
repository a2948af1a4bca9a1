//! Models how ArduPlane packs an item into its 15 bytes of storage.

use crate::mission::item::{MissionItem, command, frame};

/// The index, from 0, of the first parameter that ArduPilot would refuse.
pub(crate) fn refused_parameter(item: &MissionItem) -> Option<usize> {
    (0..4).find(|index| item.params[*index].is_infinite() || (item.params[*index].is_nan() && !takes_nan(item, *index)))
}

/// ArduPilot accepts NaN only for "no yaw".
fn takes_nan(item: &MissionItem, index: usize) -> bool {
    use command::*;
    match item.command {
        WAYPOINT | LOITER_UNLIMITED | LAND | TAKEOFF | VTOL_TAKEOFF => index == 3,
        VTOL_LAND => index >= 2,
        _ => false,
    }
}

/// The item as it must be sent for ArduPlane to store it unchanged.
pub(super) fn for_upload(item: &MissionItem) -> MissionItem {
    // QGroundControl saves an unused parameter as NaN, which ArduPilot refuses. It uses 0 for those.
    let unused_as_zero = |index: usize| if item.params[index].is_nan() { 0.0 } else { item.params[index] };
    // ArduPilot truncates a height to whole centimetres, and a height that it reports can be slightly below a whole
    // centimetre. If such a height were sent back unchanged, it would drop by one centimetre on each upload.
    let height_cm = item.z * 100.0;
    let falls_short = height_cm.round() != height_cm.trunc() && (height_cm - height_cm.round()).abs() < 0.1;
    let z = match item.z {
        _ if falls_short && item.place().is_some() => (height_cm.round() + 0.25_f32.copysign(height_cm)) / 100.0,
        z if z.is_nan() && !item.is_destination() => 0.0,
        z => z,
    };
    MissionItem { params: std::array::from_fn(unused_as_zero), z, ..*item }
}

/// The item as ArduPlane returns it after storing it.
///
/// A command that is not listed here must keep all its numbers. So must a number that is too large for its field.
pub(crate) fn stored(item: &MissionItem) -> MissionItem {
    let item = &MissionItem { z: item.z, ..for_upload(item) };
    let frame = if item.frame == frame::NONE { frame::ABOVE_SEA } else { frame::plain(item.frame) };
    if let Some(params) = params_beside_position(item) {
        return MissionItem { params, frame, z: (item.z * 100.0).trunc() / 100.0, autocontinue: true, ..*item };
    }
    let Some((params, (x, y, z))) = params_without_position(item) else {
        let frame = if (item.x, item.y, item.z) == (0, 0, 0.0) { frame::ABOVE_SEA } else { frame };
        return MissionItem { frame, autocontinue: true, ..*item };
    };
    MissionItem { frame: frame::ABOVE_SEA, x, y, z, ..MissionItem::action(item.command, params) }
}

/// Parameters 1 to 4 of a command that is stored with its position and frame.
fn params_beside_position(item: &MissionItem) -> Option<[f32; 4]> {
    use command::*;
    let [p1, p2, p3, p4] = item.params;
    let byte = |value: f32| f32::from(value as u8);
    let turn_sign = |value: f32| if value < 0.0 { -1.0 } else { 1.0 };
    let exits_on_track = f32::from(p4 > 0.0);
    Some(match item.command {
        WAYPOINT => [0.0, byte(p2), byte(p3), 0.0],
        LOITER_UNLIMITED => [0.0, 0.0, p3.trunc(), 0.0],
        LOITER_TURNS => {
            let turns = if p1 < 1.0 { byte(p1 * 256.0) / 256.0 } else { byte(p1) };
            let radius_m = if p3.abs() > 255.0 { byte(p3.abs() / 10.0) * 10.0 } else { byte(p3.abs()) };
            [turns, 0.0, radius_m.copysign(p3), exits_on_track]
        }
        LOITER_TIME => [p1.trunc(), 0.0, turn_sign(p3), exits_on_track],
        LOITER_TO_ALT => [0.0, p2.trunc(), 0.0, exits_on_track],
        LAND => [p1.trunc(), 0.0, 0.0, turn_sign(p4)],
        // NAV_CONTINUE_AND_CHANGE_ALT, NAV_GUIDED_ENABLE, DO_SET_ROI_LOCATION and DO_SET_ROI.
        TAKEOFF | VTOL_LAND | SET_HOME | 30 | 92 | 195 | 201 => [p1.trunc(), 0.0, 0.0, 0.0],
        // NAV_PAYLOAD_PLACE.
        94 => [centimetres(p1), 0.0, 0.0, 0.0],
        // DO_GO_AROUND.
        VTOL_TAKEOFF | RETURN_PATH_START | LAND_START | 191 => [0.0; 4],
        _ => return None,
    })
}

/// All seven parameters of a command that is stored without a position or a frame.
fn params_without_position(item: &MissionItem) -> Option<([f32; 4], (i32, i32, f32))> {
    use command::*;
    let MissionItem { params: [p1, p2, p3, p4], x, y, z, .. } = *item;
    let [n1, n2, n3, n4] = item.params.map(f32::trunc);
    let flag = |value: f32| f32::from(value > 0.0);
    // A 16-bit float has 13 fewer bits of mantissa.
    let half = |value: f32| f32::from_bits(value.to_bits().wrapping_add(0x1000) & !0x1fff);
    let params = match item.command {
        202 => return Some(([n1, n2, n3, n4], (x, y, z))), // DO_DIGICAM_CONFIGURE
        DIGICAM_CONTROL => return Some(([n1, n2, n3, n4], (x, y, 0.0))),
        205 => return Some(([p1, p2, p3, 0.0], (0, 0, 2.0))), // DO_MOUNT_CONTROL, which has one mode
        1000 => return Some(([n1, n2, n3, n4], (x, 0, z.trunc()))), // DO_GIMBAL_MANAGER_PITCHYAW
        42702 => return Some(([n1, n2, half(p3), half(p4)], (x, y, 0.0))), // NAV_SCRIPT_TIME
        42703 => return Some(([n1, n2, n3, n4], (x, 0, 0.0))), // NAV_ATTITUDE_TIME
        RETURN_TO_LAUNCH => [0.0; 4],
        83 => [p1, p2, n3, 0.0],          // NAV_ALTITUDE_WAIT
        93 => [p1, n2, n3, n4],           // NAV_DELAY
        112 | 114 => [p1, 0.0, 0.0, 0.0], // CONDITION_DELAY, CONDITION_DISTANCE
        115 => [p1, p2, n3, n4],          // CONDITION_YAW
        CHANGE_SPEED => [n1, p2, p3, 0.0],
        182 => [n1, n2, p3, 0.0], // DO_REPEAT_RELAY
        184 => [n1, n2, n3, p4],  // DO_REPEAT_SERVO
        TRIGGER_DISTANCE => [p1, 0.0, n3, 0.0],
        213 => [p1, p2, n3, 0.0],                               // NAV_SET_YAW_SPEED
        217 | 222 => [n1, p2, p3, p4],                          // DO_SEND_SCRIPT_MESSAGE, DO_GUIDED_LIMITS
        223 => [flag(p1), flag(p2), centimetres(p3), n4 % 2.0], // DO_ENGINE_CONTROL
        531 | 532 => [n1, p2, 0.0, 0.0],                        // SET_CAMERA_ZOOM, SET_CAMERA_FOCUS
        534 => [n1, n2, n3, 0.0],                               // SET_CAMERA_SOURCE
        IMAGE_START_CAPTURE => [n1, p2, n3, n4],
        42600 => [n1, n2, p3, p4], // DO_WINCH
        // DO_SET_RELAY, DO_SET_SERVO, DO_GRIPPER, DO_AUX_FUNCTION and DO_JUMP_TAG.
        JUMP | 181 | 183 | 211 | 218 | 601 => [n1, n2, 0.0, 0.0],
        // DO_PAUSE_CONTINUE, DO_SET_REVERSE, DO_SET_ROI_NONE, DO_FENCE_ENABLE, DO_INVERTED_FLIGHT, DO_AUTOTUNE_ENABLE,
        // DO_SET_RESUME_REPEAT_DIST, DO_SPRAYER, JUMP_TAG, VIDEO_START_CAPTURE and VIDEO_STOP_CAPTURE.
        PARACHUTE | VTOL_TRANSITION | IMAGE_STOP_CAPTURE | 193 | 194 | 197 | 207 | 210 | 212 | 215 | 216 | 600
        | 2500 | 2501 => [n1, 0.0, 0.0, 0.0],
        _ => return None,
    };
    Some((params, (0, 0, 0.0)))
}

/// Truncates metres to whole centimetres, and leaves a value that was already truncated as it is.
fn centimetres(metres: f32) -> f32 {
    (metres * 100.0 + 0.01).trunc() / 100.0
}
