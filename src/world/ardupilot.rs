//! ArduPlane's parameters, and what they make it do.

use super::ParamKey::*;
use super::parameters::ParamDef;
use super::{Aircraft, Autopilot, Firmware, GRAVITY_MPS2, MissionLanding, Parameters, ReturnEnding, ReturnMode, Vtol};
use crate::error::Result;

pub(super) const PARAM_DEFS: &[ParamDef] = &[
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

/// How names start that PX4 does not have.
pub(super) const PREFIXES: &[&str] = &[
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
pub(super) const ALLOWS_FIXED_WING_TAKEOFF: u32 = 1 << 1;
pub(super) const ALLOWS_FIXED_WING_LANDING: u32 = 1 << 2;
pub(super) const CIRCLES_TO_LAND: u32 = 1 << 4;
/// Bits of FLIGHT_OPTIONS.
const RETURN_CLIMBS_BEFORE_TURNING: u32 = 1 << 4;
pub(super) const CLIMBS_AT_ONCE: u32 = 1 << 14;
/// The bits of TERRAIN_FOLLOW for all modes, RTL and QRTL.
const RETURN_FOLLOWS_TERRAIN: u32 = 1 | 1 << 4 | 1 << 9;
/// A loiter ends this near its height.
pub(super) const HEIGHT_TOLERANCE_M: f64 = 5.0;

/// Bits of FENCE_TYPE.
pub(super) const FENCE_HAS_CEILING: u32 = 1;
pub(super) const FENCE_HAS_RADIUS: u32 = 1 << 1;
pub(super) const FENCE_HAS_FLOOR: u32 = 1 << 3;
/// A bit of FENCE_OPTIONS.
pub(super) const FENCE_INCLUSIONS_UNITE: u32 = 1 << 1;

/// ArduPlane widens a loiter in thin air to keep the bank it has at sea level.
/// With NAVL1_LIM_BANK set, it widens only as far as that bank needs.
pub(super) fn flown_radius_m(aircraft: &Aircraft, commanded_m: f64, true_airspeed_ratio: f64) -> f64 {
    let scale = true_airspeed_ratio.powi(2);
    if aircraft.loiter_bank_limit_deg <= 0.0 {
        return commanded_m * scale;
    }
    let at_bank_limit_m =
        aircraft.airspeed_mps.powi(2) / (GRAVITY_MPS2 * aircraft.loiter_bank_limit_deg.min(89.0).to_radians().tan());
    if at_bank_limit_m > commanded_m { commanded_m * scale } else { commanded_m.max(at_bank_limit_m * scale) }
}

pub(super) fn return_mode(parameters: &Parameters, vtol: &Vtol) -> Result<ReturnMode> {
    let value = |key| parameters.value(Autopilot::ArduPilot, key);
    let ending = match if vtol.is_vtol() { value(VtolReturnMode)? as i32 } else { 0 } {
        1 => ReturnEnding::HoverAndLand,
        2 => ReturnEnding::CircleAndLand { wait_s: 0.0 },
        3 => ReturnEnding::DescendAndLand,
        _ => ReturnEnding::Circle,
    };
    let (radius_m, range_km) = (value(ReturnRadius)?, value(RallyRangeKm)?);
    // Q_RTL_MODE 3 goes straight to the QRTL mode, and neither it nor 2 looks for the mission's landing.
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
pub(super) fn has_airspeed_sensor(parameters: &Parameters) -> bool {
    let is_set = |key| parameters.find(Autopilot::ArduPilot, key).map(|(_, value)| value != 0.0);
    (is_set(UsesAirspeedSensor) != Some(false) && is_set(AirspeedSensorKind) != Some(false))
        || is_set(UsesSecondAirspeedSensor) == Some(true)
}

/// The newest version that has these parameters' names, if that is not the present one.
pub(super) fn firmware_by_names(parameters: &Parameters) -> Option<Firmware> {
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
/// Outputs come in two banks, and the second exists only where SERVO_32_ENABLE is set.
const OUTPUTS_PER_BANK: usize = 16;

pub(super) fn output_names() -> impl Iterator<Item = String> {
    (1..=2 * OUTPUTS_PER_BANK).map(|number| format!("SERVO{number}_FUNCTION"))
}

fn lacks_trigger_output(parameters: &Parameters) -> bool {
    parameters.find(Autopilot::ArduPilot, CameraKind).is_some_and(|(_, kind)| kind == SERVO_CAMERA)
        && output_names().all(|name| parameters.get(&name) != Some(CAMERA_TRIGGER_FUNCTION))
}

/// The next bank of outputs, while a servo camera's has not been found.
pub(super) fn outputs_to_read(parameters: &Parameters) -> Vec<String> {
    let unread = output_names().filter(|name| parameters.get(name).is_none());
    unread.take(if lacks_trigger_output(parameters) { OUTPUTS_PER_BANK } else { 0 }).collect()
}

pub(super) fn camera_fault(parameters: &Parameters) -> Option<&'static str> {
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
