//! PX4's parameters, and what they make it do.

use std::ops::RangeInclusive;

use super::ParamKey::*;
use super::parameters::ParamDef;
use super::{Autopilot, MissionLanding, Parameters, ReturnEnding, ReturnMode};
use crate::error::Result;

pub(super) const PARAM_DEFS: &[ParamDef] = &[
    ParamDef::new(LoiterRadius, "NAV_LOITER_RAD", 80.0),
    ParamDef::new(GuidancePeriod, "NPFG_PERIOD", 10.0),
    ParamDef::new(GuidanceDamping, "NPFG_DAMPING", 0.7),
    ParamDef::new(SwitchDistanceShare, "NPFG_SW_DST_MLT", 0.32),
    ParamDef::new(AcceptanceRadius, "NAV_ACC_RAD", 10.0),
    ParamDef::new(RollLimit, "FW_R_LIM", 50.0),
    ParamDef::new(RollTimeConstant, "FW_R_TC", 0.4),
    ParamDef::new(RollRateLimit, "FW_R_RMAX", 70.0),
    ParamDef::new(CruiseAirspeed, "FW_AIRSPD_TRIM", 15.0),
    ParamDef::new(MinAirspeed, "FW_AIRSPD_MIN", 10.0),
    ParamDef::new(MaxAirspeed, "FW_AIRSPD_MAX", 20.0),
    ParamDef::new(MinGroundSpeed, "FW_GND_SPD_MIN", 5.0),
    ParamDef::new(WindAirspeedGain, "FW_WIND_ARSP_SC", 0.0),
    ParamDef::new(BaseWeight, "WEIGHT_BASE", -1.0),
    ParamDef::new(GrossWeight, "WEIGHT_GROSS", -1.0),
    ParamDef::new(UsesAirspeedSensor, "FW_USE_AIRSPD", 1.0).integer(),
    ParamDef::new(IgnoresAirspeedSensor, "FW_ARSP_MODE", 0.0).integer(),
    ParamDef::new(ClimbRate, "FW_T_CLMB_R_SP", 3.0),
    ParamDef::new(SinkRate, "FW_T_SINK_R_SP", 2.0),
    ParamDef::new(HeightTolerance, "NAV_FW_ALT_RAD", 10.0),
    ParamDef::new(FlightTimeLimit, "COM_FLT_TIME_MAX", -1.0).integer(),
    ParamDef::new(TakeoffLandingRule, "MIS_TKO_LAND_REQ", 2.0).integer(),
    ParamDef::new(ReturnHeight, "RTL_RETURN_ALT", 100.0).on_vtol(60.0),
    ParamDef::new(ReturnRadius, "RTL_LOITER_RAD", 80.0),
    ParamDef::new(ReturnDescendHeight, "RTL_DESCEND_ALT", 100.0).on_vtol(30.0),
    ParamDef::new(ReturnLandDelay, "RTL_LAND_DELAY", -1.0).on_vtol(0.0),
    ParamDef::new(ReturnRule, "RTL_TYPE", 1.0).integer(),
    ParamDef::new(CameraKind, "TRIG_MODE", 0.0).integer(),
    ParamDef::new(CameraInterval, "TRIG_MIN_INTERVA", 1.0).scaled(0.001),
    ParamDef::new(FenceRadius, "GF_MAX_HOR_DIST", 0.0),
    ParamDef::new(FenceCeiling, "GF_MAX_VER_DIST", 0.0),
    ParamDef::new(FenceLooksAhead, "GF_PREDICT", 0.0).integer(),
    ParamDef::new(VehicleKind, "MAV_TYPE", 1.0).integer(),
    ParamDef::new(ReturnNeedsApproach, "RTL_APPR_FORCE", 0.0).integer().vtol_only(),
    ParamDef::new(ForcesVtolLanding, "NAV_FORCE_VT", 1.0).integer().vtol_only(),
    ParamDef::new(HoverClimbRate, "MPC_TKO_SPEED", 1.5).vtol_only(),
    ParamDef::new(HoverSinkRate, "MPC_Z_V_AUTO_DN", 1.5).vtol_only(),
    ParamDef::new(HoverSpeed, "MPC_XY_CRUISE", 5.0).vtol_only(),
    ParamDef::new(FinalSinkRate, "MPC_LAND_SPEED", 0.7).vtol_only(),
    ParamDef::new(FinalSinkHeight, "MPC_LAND_ALT1", 10.0).vtol_only(),
    ParamDef::new(HoverDeceleration, "VT_B_DEC_MSS", 2.0).vtol_only(),
    ParamDef::new(TransitionTime, "VT_TRANS_MIN_TM", 2.0).vtol_only(),
    ParamDef::new(AssistHeight, "VT_FW_MIN_ALT", 0.0).vtol_only(),
];

/// How names start that ArduPlane does not have.
pub(super) const PREFIXES: &[&str] =
    &["BAT1_", "CAL_", "CA_", "COM_", "EKF2_", "FW_", "MPC_", "NPFG_", "PWM_", "SENS_", "SYS_AUTOSTART", "VT_"];

/// The values of MAV_TYPE that are VTOLs.
pub(super) const VTOL_TYPES: RangeInclusive<f64> = 19.0..=25.0;

const TRIGGER_BY_DISTANCE_ON_COMMAND: f64 = 4.0;

pub(super) fn camera_fault(parameters: &Parameters) -> Option<&'static str> {
    let (_, mode) = parameters.find(Autopilot::Px4, CameraKind)?;
    (mode != TRIGGER_BY_DISTANCE_ON_COMMAND).then_some("no camera is set up for surveys; set TRIG_MODE to 4 and reboot")
}

pub(super) fn return_mode(parameters: &Parameters) -> Result<ReturnMode> {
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

/// FW_ARSP_MODE was the switch up to 1.14.
pub(super) fn has_airspeed_sensor(parameters: &Parameters) -> Result<bool> {
    let value = |key| parameters.value(Autopilot::Px4, key);
    Ok(value(UsesAirspeedSensor)? != 0.0 && value(IgnoresAirspeedSensor)? == 0.0)
}

/// Whether MIS_TKO_LAND_REQ asks for a landing in a mission that has a takeoff, as all of ours do.
pub(super) fn demands_landing(rule: f64) -> bool {
    rule >= 2.0
}
