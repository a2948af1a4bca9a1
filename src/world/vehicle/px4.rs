//! Interprets PX4's parameters for the return to launch, the airspeed sensor and the camera.

use super::autopilot::Autopilot;
use super::param_def::ParamKey::*;
use super::parameters::Parameters;
use super::return_mode::{MissionLanding, ReturnEnding, ReturnMode};
use crate::error::Result;

const TRIGGER_BY_DISTANCE_ON_COMMAND: f64 = 4.0;

pub(crate) fn camera_fault(parameters: &Parameters) -> Option<&'static str> {
    let (_, mode) = parameters.find(Autopilot::Px4, CameraKind)?;
    (mode != TRIGGER_BY_DISTANCE_ON_COMMAND).then_some("no camera is set up for surveys; set TRIG_MODE to 4 and reboot")
}

pub(crate) fn return_mode(parameters: &Parameters) -> Result<ReturnMode> {
    let value = |key| parameters.value(Autopilot::Px4, key);
    let (return_type, wait_s) = (value(ReturnRule)? as i32, value(ReturnLandDelay)?);
    let follows_mission = matches!(return_type, 2 | 4);
    Ok(ReturnMode {
        height_m: Some(value(ReturnHeight)?),
        left_radius_m: -value(ReturnRadius)?,
        min_climb_m: 0.0,
        climbs_before_turning: false,
        follows_terrain: false,
        descend_height_m: value(ReturnDescendHeight)?,
        ending: if wait_s < 0.0 { ReturnEnding::Circle } else { ReturnEnding::CircleAndLand { wait_s } },
        rally_range_m: if follows_mission { -1.0 } else { f64::INFINITY },
        includes_home: return_type != 1,
        mission_landing: match return_type {
            1 | 3 => MissionLanding::IfNearest,
            2 | 4 => MissionLanding::Always,
            _ => MissionLanding::Never,
        },
        reverses_mission: follows_mission,
    })
}

/// Up to PX4 1.14, FW_ARSP_MODE switched the sensor off.
pub(crate) fn has_airspeed_sensor(parameters: &Parameters) -> Result<bool> {
    let value = |key| parameters.value(Autopilot::Px4, key);
    Ok(value(UsesAirspeedSensor)? != 0.0 && value(IgnoresAirspeedSensor)? == 0.0)
}

/// Whether MIS_TKO_LAND_REQ requires a landing in a mission with a takeoff. Every Skylace mission has a takeoff.
pub(crate) fn demands_landing(rule: f64) -> bool {
    rule >= 2.0
}
