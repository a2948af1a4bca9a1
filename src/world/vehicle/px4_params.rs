//! Lists the names and factory values of PX4's parameters.

use std::ops::RangeInclusive;

use super::param_def::ParamDef;
use super::param_def::ParamKey::*;

pub(crate) const PARAM_DEFS: &[ParamDef] = &[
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

/// Prefixes of parameter names that PX4 has and ArduPlane does not.
pub(crate) const PREFIXES: &[&str] =
    &["BAT1_", "CAL_", "CA_", "COM_", "EKF2_", "FW_", "MPC_", "NPFG_", "PWM_", "SENS_", "SYS_AUTOSTART", "VT_"];

/// The values of MAV_TYPE that are VTOLs.
pub(crate) const VTOL_TYPES: RangeInclusive<f64> = 19.0..=25.0;
