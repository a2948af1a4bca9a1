//! Lists the names, factory values and option bits of ArduPlane's parameters.

use super::param_def::ParamDef;
use super::param_def::ParamKey::*;

pub(crate) const PARAM_DEFS: &[ParamDef] = &[
    ParamDef::new(LoiterRadius, "WP_LOITER_RAD", 60.0).integer(),
    ParamDef::new(LoiterBankLimit, "NAVL1_LIM_BANK", 0.0),
    ParamDef::new(GuidancePeriod, "NAVL1_PERIOD", 17.0),
    ParamDef::new(GuidanceDamping, "NAVL1_DAMPING", 0.75),
    ParamDef::new(AcceptanceRadius, "WP_RADIUS", 90.0).integer(),
    ParamDef::new(MaxWaypointDistance, "WP_MAX_RADIUS", 0.0).integer(),
    ParamDef::new(RollLimit, "ROLL_LIMIT_DEG", 45.0).formerly("LIM_ROLL_CD", 0.01),
    ParamDef::new(RollTimeConstant, "RLL2SRV_TCONST", 0.5),
    ParamDef::new(RollRateLimit, "RLL2SRV_RMAX", 0.0).integer(),
    ParamDef::new(CruiseAirspeed, "AIRSPEED_CRUISE", 12.0).formerly("TRIM_ARSPD_CM", 0.01),
    ParamDef::new(MinAirspeed, "AIRSPEED_MIN", 9.0).formerly("ARSPD_FBW_MIN", 1.0).integer(),
    ParamDef::new(MaxAirspeed, "AIRSPEED_MAX", 22.0).formerly("ARSPD_FBW_MAX", 1.0).integer(),
    ParamDef::new(StallAirspeed, "AIRSPEED_STALL", 0.0),
    ParamDef::new(PreventsStall, "STALL_PREVENTION", 1.0).integer(),
    ParamDef::new(MinGroundSpeed, "MIN_GROUNDSPEED", 0.0).formerly("MIN_GNDSPD_CM", 0.01),
    ParamDef::new(AirspeedSensorKind, "ARSPD_TYPE", 1.0).integer(),
    ParamDef::new(UsesAirspeedSensor, "ARSPD_USE", 0.0).integer(),
    ParamDef::new(UsesSecondAirspeedSensor, "ARSPD2_USE", 0.0).integer(),
    ParamDef::new(ClimbRate, "TECS_CLMB_MAX", 5.0),
    ParamDef::new(SinkRate, "TECS_SINK_MAX", 5.0),
    ParamDef::new(MinSlopeHeight, "ALT_SLOPE_MIN", 15.0).formerly("GLIDE_SLOPE_MIN", 1.0).integer(),
    ParamDef::new(HeightOffset, "ALT_OFFSET", 0.0).integer(),
    ParamDef::new(FlightOptions, "FLIGHT_OPTIONS", 0.0).integer(),
    ParamDef::new(TerrainFollowModes, "TERRAIN_FOLLOW", 0.0).integer(),
    ParamDef::new(Soars, "SOAR_ENABLE", 0.0).integer(),
    ParamDef::new(ReturnHeight, "RTL_ALTITUDE", 100.0).formerly("ALT_HOLD_RTL", 0.01),
    ParamDef::new(ReturnRadius, "RTL_RADIUS", 0.0).integer(),
    ParamDef::new(ReturnMinClimb, "RTL_CLIMB_MIN", 0.0).integer(),
    ParamDef::new(ReturnRule, "RALLY_INCL_HOME", 0.0).integer(),
    ParamDef::new(ReturnLandingRule, "RTL_AUTOLAND", 0.0).integer(),
    ParamDef::new(RallyRangeKm, "RALLY_LIMIT_KM", 5.0),
    ParamDef::new(CameraKind, "CAM1_TYPE", 0.0).integer(),
    ParamDef::new(CameraInterval, "CAM1_INTRVAL_MIN", 0.0).formerly("CAM_MIN_INTERVAL", 0.001),
    ParamDef::new(CameraRollLimit, "CAM_MAX_ROLL", 0.0).integer(),
    ParamDef::new(FenceKinds, "FENCE_TYPE", 4.0).integer(),
    ParamDef::new(FenceOptions, "FENCE_OPTIONS", 1.0).integer(),
    ParamDef::new(FenceRadius, "FENCE_RADIUS", 300.0),
    ParamDef::new(FenceCeiling, "FENCE_ALT_MAX", 100.0).formerly("FENCE_MAXALT", 1.0),
    ParamDef::new(FenceCeilingFrame, "FENCE_ALT_MAX_TP", 1.0).integer(),
    ParamDef::new(FenceFloor, "FENCE_ALT_MIN", -10.0).formerly("FENCE_MINALT", 1.0),
    ParamDef::new(FenceFloorFrame, "FENCE_ALT_MIN_TP", 1.0).integer(),
    ParamDef::new(VehicleKind, "Q_ENABLE", 0.0).integer(),
    ParamDef::new(VtolOptions, "Q_OPTIONS", 0.0).integer().vtol_only(),
    ParamDef::new(VtolReturnMode, "Q_RTL_MODE", 0.0).integer().vtol_only(),
    ParamDef::new(ReturnDescendHeight, "Q_RTL_ALT", 15.0).vtol_only(),
    ParamDef::new(VtolApproachRadius, "Q_FW_LND_APR_RAD", 0.0).vtol_only(),
    ParamDef::new(HoversInLoiters, "Q_GUIDED_MODE", 0.0).integer().vtol_only(),
    ParamDef::new(HoverClimbRate, "Q_WP_SPD_UP", 2.5).formerly("Q_WP_SPEED_UP", 0.01).vtol_only(),
    ParamDef::new(HoverSinkRate, "Q_WP_SPD_DN", 1.5).formerly("Q_WP_SPEED_DN", 0.01).vtol_only(),
    ParamDef::new(HoverSpeed, "Q_WP_SPD", 5.0).formerly("Q_WP_SPEED", 0.01).vtol_only(),
    ParamDef::new(FinalSinkRate, "Q_LAND_FINAL_SPD", 0.5).formerly("Q_LAND_SPEED", 0.01).vtol_only(),
    ParamDef::new(FinalSinkHeight, "Q_LAND_FINAL_ALT", 6.0).vtol_only(),
    ParamDef::new(HoverDeceleration, "Q_TRANS_DECEL", 2.0).vtol_only(),
    ParamDef::new(TransitionTime, "Q_TRANSITION_MS", 5000.0).scaled(0.001).integer().vtol_only(),
    ParamDef::new(AssistAirspeed, "Q_ASSIST_SPEED", 0.0).vtol_only(),
    ParamDef::new(AssistHeight, "Q_ASSIST_ALT", 0.0).integer().vtol_only(),
];

/// Prefixes of parameter names that ArduPlane has and PX4 does not.
pub(crate) const PREFIXES: &[&str] = &[
    "AHRS_",
    "ARMING_",
    "ARSPD",
    "BATT_",
    "BRD_",
    "COMPASS_",
    "EK3_",
    "FLTMODE",
    "INS_",
    "LAND_",
    "NAVL1_",
    "PTCH",
    "Q_",
    "RLL",
    "SERIAL",
    "SERVO",
    "TECS_",
    "THR_",
    "TKOFF_",
    "TRIM_THROTTLE",
];

/// Bits of Q_OPTIONS.
pub(crate) const ALLOWS_FIXED_WING_TAKEOFF: u32 = 1 << 1;
pub(crate) const ALLOWS_FIXED_WING_LANDING: u32 = 1 << 2;
pub(crate) const CIRCLES_TO_LAND: u32 = 1 << 4;
/// Bits of FLIGHT_OPTIONS.
pub(super) const RETURN_CLIMBS_BEFORE_TURNING: u32 = 1 << 4;
pub(crate) const CLIMBS_AT_ONCE: u32 = 1 << 14;
/// The bits of TERRAIN_FOLLOW for all modes, RTL and QRTL.
pub(super) const RETURN_FOLLOWS_TERRAIN: u32 = 1 | 1 << 4 | 1 << 9;

/// Bits of FENCE_TYPE.
pub(crate) const FENCE_HAS_CEILING: u32 = 1;
pub(crate) const FENCE_HAS_RADIUS: u32 = 1 << 1;
pub(crate) const FENCE_HAS_FLOOR: u32 = 1 << 3;
/// A bit of FENCE_OPTIONS.
pub(crate) const FENCE_INCLUSION_UNION: u32 = 1 << 1;
/// Outputs come in two banks, and the second exists only where SERVO_32_ENABLE is set.
pub(super) const OUTPUTS_PER_BANK: usize = 16;

pub(crate) fn output_names() -> impl Iterator<Item = String> {
    (1..=2 * OUTPUTS_PER_BANK).map(|number| format!("SERVO{number}_FUNCTION"))
}
