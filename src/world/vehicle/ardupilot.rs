//! Interprets ArduPlane's parameters for the return to launch, the airspeed sensor and the camera.

use super::ardupilot_params::{OUTPUTS_PER_BANK, RETURN_CLIMBS_BEFORE_TURNING, RETURN_FOLLOWS_TERRAIN, output_names};
use super::autopilot::Autopilot;
use super::firmware::Firmware;
use super::param_def::ParamKey::*;
use super::parameters::Parameters;
use super::return_mode::{MissionLanding, ReturnEnding, ReturnMode};
use super::vtol::Vtol;
use crate::error::Result;

/// A loiter's height counts as reached within this distance.
pub(crate) const HEIGHT_TOLERANCE_M: f64 = 5.0;

pub(crate) fn return_mode(parameters: &Parameters, vtol: &Vtol) -> Result<ReturnMode> {
    let value = |key| parameters.value(Autopilot::ArduPilot, key);
    let ending = match if vtol.is_vtol() { value(VtolReturnMode)? as i32 } else { 0 } {
        1 => ReturnEnding::HoverAndLand,
        2 => ReturnEnding::CircleAndLand { wait_s: 0.0 },
        3 => ReturnEnding::DescendAndLand,
        _ => ReturnEnding::Circle,
    };
    let (radius_m, range_km) = (value(ReturnRadius)?, value(RallyRangeKm)?);
    // Q_RTL_MODE 3 goes straight to QRTL mode. Q_RTL_MODE 2 and 3 both ignore the mission's landing.
    let is_rtl_mode = ending != ReturnEnding::DescendAndLand;
    Ok(ReturnMode {
        height_m: Some(value(ReturnHeight)?).filter(|height_m| *height_m >= 0.0),
        left_radius_m: match ending {
            ReturnEnding::CircleAndLand { .. } => vtol.approach_left_radius_m,
            _ if radius_m == 0.0 => -value(LoiterRadius)?,
            _ => -radius_m,
        },
        min_climb_m: if is_rtl_mode { value(ReturnMinClimb)? } else { 0.0 },
        climbs_before_turning: is_rtl_mode && value(FlightOptions)? as u32 & RETURN_CLIMBS_BEFORE_TURNING != 0,
        follows_terrain: value(TerrainFollowModes)? as u32 & RETURN_FOLLOWS_TERRAIN != 0,
        descend_height_m: value(ReturnDescendHeight)?,
        ending,
        rally_range_m: if range_km > 0.0 { 1000.0 * range_km } else { f64::INFINITY },
        includes_home: value(ReturnRule)? != 0.0,
        mission_landing: match (value(ReturnLandingRule)? as i32, ending) {
            (1, ReturnEnding::Circle) => MissionLanding::AfterCircle,
            (2, ReturnEnding::Circle | ReturnEnding::HoverAndLand) => MissionLanding::Always,
            _ => MissionLanding::Never,
        },
        reverses_mission: false,
    })
}

/// A sensor is assumed unless a parameter says that there is none, since a short list of parameters may leave it out.
pub(crate) fn has_airspeed_sensor(parameters: &Parameters) -> bool {
    let is_set = |key| parameters.find(Autopilot::ArduPilot, key).map(|(_, value)| value != 0.0);
    (is_set(UsesAirspeedSensor) != Some(false) && is_set(AirspeedSensorKind) != Some(false))
        || is_set(UsesSecondAirspeedSensor) == Some(true)
}

/// The newest firmware version that uses these parameter names, or `None` if that is the current version.
pub(crate) fn firmware_by_names(parameters: &Parameters) -> Option<Firmware> {
    let has = |name| parameters.get(name).is_some();
    // A complete file has both of the first two. AIRSPEED_STALL came with 4.6.
    let is_complete_4_5 = has("FORMAT_VERSION") && has("STALL_PREVENTION") && !has("AIRSPEED_STALL");
    let signs = [
        (has("FENCE_MAXALT"), Firmware(4, 0)),
        (has("TRIM_ARSPD_CM") || has("LIM_ROLL_CD") || has("ARSPD_FBW_MIN"), Firmware(4, 4)),
        (is_complete_4_5, Firmware(4, 5)),
    ];
    signs.into_iter().find_map(|(is_shown, firmware)| is_shown.then_some(firmware))
}

const SERVO_CAMERA: f64 = 1.0;
const CAMERA_TRIGGER_FUNCTION: f64 = 10.0;

fn lacks_trigger_output(parameters: &Parameters) -> bool {
    parameters.find(Autopilot::ArduPilot, CameraKind).is_some_and(|(_, kind)| kind == SERVO_CAMERA)
        && output_names().all(|name| parameters.get(&name) != Some(CAMERA_TRIGGER_FUNCTION))
}

/// The names of the next bank of servo outputs. The list is empty unless a servo camera's output is still missing.
pub(crate) fn outputs_to_read(parameters: &Parameters) -> Vec<String> {
    let unread = output_names().filter(|name| parameters.get(name).is_none());
    unread.take(if lacks_trigger_output(parameters) { OUTPUTS_PER_BANK } else { 0 }).collect()
}

pub(crate) fn camera_fault(parameters: &Parameters) -> Option<&'static str> {
    let (_, kind) = parameters.find(Autopilot::ArduPilot, CameraKind)?;
    let outputs_are_known = output_names().any(|name| parameters.get(&name).is_some());
    if kind <= 0.0 {
        Some("no camera is set up; set CAM1_TYPE and reboot")
    } else if outputs_are_known && lacks_trigger_output(parameters) {
        Some("the servo camera has no output; set its SERVOn_FUNCTION to 10")
    } else if parameters.find(Autopilot::ArduPilot, CameraRollLimit).is_some_and(|(_, deg)| deg > 0.0 && deg < 10.0) {
        Some("CAM_MAX_ROLL drops photos in normal level flight; set it to 0, or to 10 or more")
    } else {
        None
    }
}
