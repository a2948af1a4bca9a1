//! Derives the aircraft's flight performance from its autopilot parameters.

use std::ops::RangeInclusive;

use super::autopilot::Autopilot;
use super::firmware::Firmware;
use super::param_def::ParamDef;
use super::param_def::ParamKey;
use super::parameters::Parameters;
use super::return_mode::ReturnMode;
use super::vtol::Vtol;
use super::{ardupilot, ardupilot_params, px4};
use crate::error::Result;
use crate::world::air::GRAVITY_MPS2;

/// The turn rate of an aircraft with a poorly tuned rudder, as a share of the coordinated rate at the same bank.
/// The value is fitted to recorded flights of ArduPlane SITL.
pub(crate) const SLIPPING_TURN_SHARE: f64 = 0.74;

/// Stall prevention always allows this bank. The value is the tangent of 25 degrees.
const MIN_STALL_BANK_LIMIT: f64 = 0.4663;
/// No camera is this fast, so a shorter interval, such as PX4's default of 1 ms, is treated as no limit.
const MIN_CAMERA_INTERVAL_S: f64 = 0.05;

/// The flight performance of an aircraft. Airspeeds are equivalent airspeeds, which both autopilots control.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Aircraft {
    pub autopilot: Autopilot,
    pub firmware: Firmware,
    /// The airspeed that is planned for.
    pub airspeed_mps: f64,
    /// The airspeed until a mission item sets another.
    pub cruise_airspeed_mps: f64,
    /// The airspeeds that a mission item can set. A limit counts only if its parameter is known.
    pub commandable_airspeeds_mps: RangeInclusive<f64>,
    pub min_airspeed_mps: f64,
    pub max_airspeed_mps: f64,
    /// Without a sensor the aircraft flies on a fixed throttle, at whatever speed that gives.
    pub has_airspeed_sensor: bool,
    /// The autopilot flies faster into a headwind to keep this speed. 0 if it does not.
    pub min_ground_speed_mps: f64,
    /// PX4 adds this share of the wind speed to its minimum airspeed.
    pub wind_airspeed_gain: f64,
    /// ArduPlane banks less near this airspeed. 0 if it does not.
    pub stall_airspeed_mps: f64,
    pub loiter_radius_m: f64,
    pub loiter_bank_limit_deg: f64,
    /// The tangent of the roll limit that is set.
    pub set_bank_limit: f64,
    pub roll_time_constant_s: f64,
    /// 0 means that the autopilot sets no limit.
    pub roll_rate_limit_dps: f64,
    pub climb_mps: f64,
    pub sink_mps: f64,
    /// ArduPlane flies a smaller height change at once, without a slope. If this is 0, it does so for every change.
    pub min_slope_height_m: f64,
    /// Whether ArduPlane flies every climb at once, without a slope.
    pub climbs_at_once: bool,
    /// A loiter's height counts as reached within this distance.
    pub height_tolerance_m: f64,
    pub guidance_period_s: f64,
    pub guidance_damping: f64,
    pub switch_distance_share: f64,
    pub acceptance_radius_m: f64,
    /// ArduPlane turns back for a waypoint that it passes further away than this. Infinite if it does not.
    pub max_waypoint_distance_m: f64,
    pub return_mode: ReturnMode,
    pub vtol: Vtol,
    /// PX4 ends a flight after this time. Infinite if it does not.
    pub flight_time_limit_s: f64,
    pub camera_interval_s: f64,
    /// Why a mission's trigger items would take no photos, and how to fix that.
    pub camera_fault: Option<&'static str>,
    pub demands_landing: bool,
}

impl Aircraft {
    pub fn new(autopilot: Autopilot, firmware: Firmware, parameters: &Parameters) -> Result<Self> {
        let value = |key| parameters.value(autopilot, key);
        let limit = |key| value(key).map(|limit| if limit > 0.0 { limit } else { f64::INFINITY });
        let vtol = Vtol::new(autopilot, parameters)?;
        let (has_airspeed_sensor, height_tolerance_m, return_mode, camera_fault) = match autopilot {
            Autopilot::ArduPilot => (
                ardupilot::has_airspeed_sensor(parameters),
                ardupilot::HEIGHT_TOLERANCE_M,
                ardupilot::return_mode(parameters, &vtol)?,
                ardupilot::camera_fault(parameters),
            ),
            Autopilot::Px4 => (
                px4::has_airspeed_sensor(parameters)?,
                value(ParamKey::HeightTolerance)?.max(1.0),
                px4::return_mode(parameters)?,
                px4::camera_fault(parameters),
            ),
        };
        let airspeed_mps = cruise_airspeed_mps(autopilot, parameters)?;
        let (min_airspeed_mps, stall_mps) = (value(ParamKey::MinAirspeed)?, value(ParamKey::StallAirspeed)?);
        let stall_mps = if stall_mps > 0.0 { stall_mps } else { min_airspeed_mps };
        let interval_s = value(ParamKey::CameraInterval)?;
        Ok(Self {
            autopilot,
            firmware,
            airspeed_mps,
            cruise_airspeed_mps: airspeed_mps,
            commandable_airspeeds_mps: known_limits_mps(autopilot, parameters),
            min_airspeed_mps,
            max_airspeed_mps: value(ParamKey::MaxAirspeed)?.min(150.0),
            has_airspeed_sensor,
            min_ground_speed_mps: value(ParamKey::MinGroundSpeed)?,
            wind_airspeed_gain: value(ParamKey::WindAirspeedGain)?,
            stall_airspeed_mps: if value(ParamKey::PreventsStall)? != 0.0 { stall_mps } else { 0.0 },
            // The sign only chooses the direction.
            loiter_radius_m: value(ParamKey::LoiterRadius)?.abs(),
            loiter_bank_limit_deg: value(ParamKey::LoiterBankLimit)?,
            set_bank_limit: value(ParamKey::RollLimit)?.min(80.0).to_radians().tan(),
            roll_time_constant_s: value(ParamKey::RollTimeConstant)?,
            roll_rate_limit_dps: value(ParamKey::RollRateLimit)?,
            climb_mps: value(ParamKey::ClimbRate)?,
            sink_mps: value(ParamKey::SinkRate)?,
            min_slope_height_m: value(ParamKey::MinSlopeHeight)?,
            climbs_at_once: value(ParamKey::FlightOptions)? as u32 & ardupilot_params::CLIMBS_AT_ONCE != 0,
            height_tolerance_m,
            guidance_period_s: value(ParamKey::GuidancePeriod)?,
            guidance_damping: value(ParamKey::GuidanceDamping)?,
            switch_distance_share: value(ParamKey::SwitchDistanceShare)?,
            acceptance_radius_m: value(ParamKey::AcceptanceRadius)?,
            max_waypoint_distance_m: limit(ParamKey::MaxWaypointDistance)?,
            return_mode,
            vtol,
            flight_time_limit_s: limit(ParamKey::FlightTimeLimit)?,
            camera_interval_s: if interval_s < MIN_CAMERA_INTERVAL_S { 0.0 } else { interval_s },
            camera_fault,
            demands_landing: px4::demands_landing(value(ParamKey::TakeoffLandingRule)?),
        })
    }

    /// The tangent of the maximum roll at an airspeed.
    /// Stall prevention limits the load factor to what that speed allows.
    pub fn bank_limit_at(&self, airspeed_mps: f64) -> f64 {
        if self.stall_airspeed_mps <= 0.0 {
            return self.set_bank_limit;
        }
        Self::bank_above_stall(airspeed_mps, self.stall_airspeed_mps).min(self.set_bank_limit)
    }

    /// The tangent of the bank whose load factor raises the stall speed to this airspeed.
    pub fn bank_above_stall(airspeed_mps: f64, stall_mps: f64) -> f64 {
        let load_factor = (airspeed_mps / stall_mps).powi(2);
        (load_factor.powi(2) - 1.0).max(MIN_STALL_BANK_LIMIT.powi(2)).sqrt()
    }

    /// The maximum roll at the cruise airspeed.
    pub fn roll_limit_deg(&self) -> f64 {
        self.bank_limit_at(self.airspeed_mps).atan().to_degrees()
    }

    /// The radius of a coordinated turn at the roll limit, in calm air at sea level.
    pub fn tightest_radius_m(&self) -> f64 {
        self.airspeed_mps.powi(2) / (GRAVITY_MPS2 * self.bank_limit_at(self.airspeed_mps))
    }

    /// The radius that the guidance follows when a loiter item commands `commanded_m`.
    pub fn flown_radius_m(&self, commanded_m: f64, true_airspeed_ratio: f64) -> f64 {
        match self.autopilot {
            Autopilot::ArduPilot => arduplane_flown_radius_m(self, commanded_m, true_airspeed_ratio),
            Autopilot::Px4 => commanded_m,
        }
    }
}

impl Autopilot {
    /// The parameters to read from a vehicle, given those read so far. Each entry lists the names of one parameter. A
    /// request for a missing parameter is slow, so VTOL parameters are read only after the vehicle is known to be one.
    pub(crate) fn names_to_read(self, round: usize, read: &Parameters) -> Vec<Vec<String>> {
        let is_due = |param_def: &&ParamDef| match round {
            0 => !param_def.is_vtol_only,
            1 => param_def.is_vtol_only && read.is_vtol(self) == Some(true),
            _ => false,
        };
        let names = |param_def: &ParamDef| param_def.names().map(|(name, _)| name.into()).collect();
        let outputs = if self == Self::ArduPilot { ardupilot::outputs_to_read(read) } else { Vec::new() };
        self.param_defs().iter().filter(is_due).map(names).chain(outputs.into_iter().map(|name| vec![name])).collect()
    }

    /// The firmware version that the parameter names indicate, if it is an older one.
    pub(crate) fn firmware_by_names(self, parameters: &Parameters) -> Option<Firmware> {
        ardupilot::firmware_by_names(parameters).filter(|_| self == Self::ArduPilot)
    }
}

/// The cruise airspeed. PX4 raises it with the weight, and both autopilots clamp it to the airspeed limits, if known.
fn cruise_airspeed_mps(autopilot: Autopilot, parameters: &Parameters) -> Result<f64> {
    let value = |key| parameters.value(autopilot, key);
    let limits_mps = known_limits_mps(autopilot, parameters);
    let (base_kg, gross_kg) = (value(ParamKey::BaseWeight)?, value(ParamKey::GrossWeight)?);
    let weight_ratio = if base_kg > 0.0 && gross_kg > 0.0 { (gross_kg / base_kg).clamp(0.5, 2.0) } else { 1.0 };
    let cruise_mps = value(ParamKey::CruiseAirspeed)? * weight_ratio.sqrt();
    Ok(cruise_mps.max(*limits_mps.start()).min(*limits_mps.end()))
}

fn known_limits_mps(autopilot: Autopilot, parameters: &Parameters) -> RangeInclusive<f64> {
    let known = |key| parameters.find(autopilot, key).map(|(_, mps)| mps).filter(|mps| (3.0..=150.0).contains(mps));
    known(ParamKey::MinAirspeed).unwrap_or(3.0)..=known(ParamKey::MaxAirspeed).unwrap_or(150.0)
}

/// ArduPlane widens a loiter in thin air to keep the bank that it has at sea level.
/// With NAVL1_LIM_BANK set, it widens the loiter only as far as that bank limit requires.
fn arduplane_flown_radius_m(aircraft: &Aircraft, commanded_m: f64, true_airspeed_ratio: f64) -> f64 {
    let scale = true_airspeed_ratio.powi(2);
    if aircraft.loiter_bank_limit_deg <= 0.0 {
        return commanded_m * scale;
    }
    let at_bank_limit_m =
        aircraft.airspeed_mps.powi(2) / (GRAVITY_MPS2 * aircraft.loiter_bank_limit_deg.min(89.0).to_radians().tan());
    if at_bank_limit_m > commanded_m { commanded_m * scale } else { commanded_m.max(at_bank_limit_m * scale) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn arduplane(parameters: &[(&str, f64)]) -> Result<Aircraft> {
        Aircraft::new(Autopilot::ArduPilot, Firmware(4, 7), &parameters.iter().copied().collect())
    }

    #[test]
    fn older_names_and_units_give_the_same_aircraft() {
        let older = arduplane(&[("TRIM_ARSPD_CM", 1800.0), ("LIM_ROLL_CD", 3500.0), ("WP_LOITER_RAD", -90.0)]);
        assert_eq!(older, arduplane(&[("AIRSPEED_CRUISE", 18.0), ("ROLL_LIMIT_DEG", 35.0), ("WP_LOITER_RAD", -90.0)]));
    }

    #[test]
    fn out_of_range_error_names_the_parameter() {
        for value in [0.0, f64::NAN] {
            assert!(arduplane(&[("ROLL_LIMIT_DEG", value)]).unwrap_err().to_string().contains("ROLL_LIMIT_DEG"));
        }
    }

    #[test]
    fn a_servo_camera_needs_an_output() {
        let fault = |function| arduplane(&[("CAM1_TYPE", 1.0), ("SERVO9_FUNCTION", function)]).unwrap().camera_fault;
        assert!(fault(0.0).unwrap().contains("SERVOn_FUNCTION"));
        assert_eq!(fault(10.0), None);
    }

    #[test]
    fn bank_limit_keeps_a_wide_loiter_at_its_commanded_radius() {
        let free = arduplane(&[("AIRSPEED_CRUISE", 20.0)]).unwrap();
        let limited = Aircraft { loiter_bank_limit_deg: 45.0, ..free.clone() };
        assert!((free.flown_radius_m(100.0, 1.1) - 121.0).abs() < 1e-9);
        assert_eq!(limited.flown_radius_m(100.0, 1.1), 100.0);
    }
}
