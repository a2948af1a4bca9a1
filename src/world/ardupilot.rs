//! ArduPlane's parameters, and what it makes of a loiter radius.

use super::Quantity::*;
use super::parameters::Spelling;
use super::{Aircraft, Autopilot, GRAVITY_MPS2, Parameters};

pub(super) const SPELLINGS: &[Spelling] = &[
    Spelling::new(LoiterRadius, "WP_LOITER_RAD", 60.0).integer(),
    Spelling::new(LoiterBankLimit, "NAVL1_LIM_BANK", 0.0),
    Spelling::new(CruiseAirspeed, "AIRSPEED_CRUISE", 12.0).formerly("TRIM_ARSPD_CM", 0.01),
    Spelling::new(LeastAirspeed, "AIRSPEED_MIN", 9.0).formerly("ARSPD_FBW_MIN", 1.0).integer(),
    Spelling::new(GreatestAirspeed, "AIRSPEED_MAX", 22.0).formerly("ARSPD_FBW_MAX", 1.0).integer(),
    Spelling::new(RollLimit, "ROLL_LIMIT_DEG", 45.0).formerly("LIM_ROLL_CD", 0.01),
    Spelling::new(RollTimeConstant, "RLL2SRV_TCONST", 0.5),
    Spelling::new(RollRateLimit, "RLL2SRV_RMAX", 0.0).integer(),
    Spelling::new(ClimbRate, "TECS_CLMB_MAX", 5.0),
    Spelling::new(SinkRate, "TECS_SINK_MAX", 5.0),
    Spelling::new(GuidancePeriod, "NAVL1_PERIOD", 17.0),
    Spelling::new(GuidanceDamping, "NAVL1_DAMPING", 0.75),
    Spelling::new(AcceptanceRadius, "WP_RADIUS", 90.0).integer(),
    Spelling::new(ReturnHeight, "RTL_ALTITUDE", 100.0).formerly("ALT_HOLD_RTL", 0.01),
    Spelling::new(ReturnRule, "RALLY_INCL_HOME", 0.0).integer(),
    Spelling::new(RallyRangeKm, "RALLY_LIMIT_KM", 5.0),
    Spelling::new(LeastSlopeHeight, "ALT_SLOPE_MIN", 15.0).formerly("GLIDE_SLOPE_MIN", 1.0).integer(),
    Spelling::new(CameraKind, "CAM1_TYPE", 0.0).integer(),
    Spelling::new(CameraInterval, "CAM1_INTRVAL_MIN", 0.0).formerly("CAM_MIN_INTERVAL", 0.001),
    Spelling::new(FenceKinds, "FENCE_TYPE", 4.0).integer(),
    Spelling::new(FenceOptions, "FENCE_OPTIONS", 1.0).integer(),
    Spelling::new(FenceRadius, "FENCE_RADIUS", 300.0),
    Spelling::new(FenceCeiling, "FENCE_ALT_MAX", 100.0),
    Spelling::new(FenceFloor, "FENCE_ALT_MIN", -10.0),
];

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

/// Home competes with the rally points only if RALLY_INCL_HOME says so. A range of 0 is no limit.
pub(super) fn rally_reach_m(includes_home: bool, range_km: f64, home_m: f64) -> f64 {
    let range_m = if range_km > 0.0 { 1000.0 * range_km } else { f64::INFINITY };
    if includes_home { range_m.min(home_m) } else { range_m }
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
    } else {
        None
    }
}
