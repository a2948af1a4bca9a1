//! PX4's parameters.

use super::Quantity::*;
use super::parameters::Spelling;
use super::{Autopilot, Parameters};

pub(super) const SPELLINGS: &[Spelling] = &[
    Spelling::new(LoiterRadius, "NAV_LOITER_RAD", 80.0),
    Spelling::new(CruiseAirspeed, "FW_AIRSPD_TRIM", 15.0),
    Spelling::new(LeastAirspeed, "FW_AIRSPD_MIN", 10.0),
    Spelling::new(GreatestAirspeed, "FW_AIRSPD_MAX", 20.0),
    Spelling::new(RollLimit, "FW_R_LIM", 50.0),
    Spelling::new(RollTimeConstant, "FW_R_TC", 0.4),
    Spelling::new(RollRateLimit, "FW_R_RMAX", 70.0),
    Spelling::new(ClimbRate, "FW_T_CLMB_R_SP", 3.0),
    Spelling::new(SinkRate, "FW_T_SINK_R_SP", 2.0),
    Spelling::new(GuidancePeriod, "NPFG_PERIOD", 10.0),
    Spelling::new(GuidanceDamping, "NPFG_DAMPING", 0.7),
    Spelling::new(SwitchDistanceShare, "NPFG_SW_DST_MLT", 0.32),
    Spelling::new(AcceptanceRadius, "NAV_ACC_RAD", 10.0),
    Spelling::new(ReturnHeight, "RTL_RETURN_ALT", 100.0),
    Spelling::new(ReturnRule, "RTL_TYPE", 1.0).integer(),
    Spelling::new(CameraKind, "TRIG_MODE", 0.0).integer(),
    Spelling::new(TakeoffLandingRule, "MIS_TKO_LAND_REQ", 2.0).integer(),
    Spelling::new(FenceRadius, "GF_MAX_HOR_DIST", 0.0),
    Spelling::new(FenceCeiling, "GF_MAX_VER_DIST", 0.0),
];

const TRIGGER_BY_DISTANCE_ON_COMMAND: f64 = 4.0;

pub(super) fn camera_fault(parameters: &Parameters) -> Option<&'static str> {
    let (_, mode) = parameters.find(Autopilot::Px4, CameraKind)?;
    (mode != TRIGGER_BY_DISTANCE_ON_COMMAND).then_some("no camera is set up for surveys; set TRIG_MODE to 4 and reboot")
}

/// RTL_TYPE 1 takes any rally point before home, 2 and 4 take none, and the rest take the nearer.
pub(super) fn rally_reach_m(return_type: f64, home_m: f64) -> f64 {
    match return_type as i32 {
        1 => f64::INFINITY,
        2 | 4 => f64::NEG_INFINITY,
        _ => home_m,
    }
}

/// Whether MIS_TKO_LAND_REQ asks for a landing in a mission that has a takeoff, as all of ours do.
pub(super) fn demands_landing(rule: f64) -> bool {
    rule >= 2.0
}
