//! The aircraft, as its parameters describe it.

use std::fmt;

use super::parameters::Spelling;
use super::{Fence, Parameters, Point, Quantity, Shape, Zone, ardupilot, px4};
use crate::error::Result;

/// The autopilots that Skylace writes missions for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Autopilot {
    /// ArduPlane.
    #[serde(alias = "arduplane")]
    ArduPilot,
    /// PX4.
    Px4,
}

impl fmt::Display for Autopilot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ArduPilot => "ArduPlane",
            Self::Px4 => "PX4",
        })
    }
}

impl Autopilot {
    pub(crate) fn spellings(self) -> &'static [Spelling] {
        match self {
            Self::ArduPilot => ardupilot::SPELLINGS,
            Self::Px4 => px4::SPELLINGS,
        }
    }

    pub(crate) fn spelling(self, quantity: Quantity) -> Option<&'static Spelling> {
        self.spellings().iter().find(|spelling| spelling.quantity == quantity)
    }

    /// Further parameters that are worth reading, given those read so far.
    pub(crate) fn follow_up_names(self, parameters: &Parameters) -> Vec<String> {
        match self {
            Self::ArduPilot => ardupilot::outputs_to_read(parameters),
            Self::Px4 => Vec::new(),
        }
    }

    /// How near a rally point must be for a return to go there, when home is `home_m` away.
    pub(crate) fn rally_reach_m(self, parameters: &Parameters, home_m: f64) -> Result<f64> {
        let value = |quantity| parameters.value(self, quantity);
        Ok(match self {
            Self::ArduPilot => {
                ardupilot::rally_reach_m(value(Quantity::ReturnRule)? != 0.0, value(Quantity::RallyRangeKm)?, home_m)
            }
            Self::Px4 => px4::rally_reach_m(value(Quantity::ReturnRule)?, home_m),
        })
    }

    /// The parameter's present name, for telling the pilot what to change.
    pub(crate) fn name_of(self, quantity: Quantity) -> &'static str {
        self.spelling(quantity).map_or("its parameter", |spelling| spelling.name)
    }
}

/// The share of a coordinated turn's rate that a bank gives an aeroplane with a poorly set rudder.
/// It is fitted to recorded flights of ArduPlane's simulated one.
pub(crate) const SLIPPING_TURN_SHARE: f64 = 0.74;

/// An autopilot's version, as major and minor number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Firmware(pub u8, pub u8);

/// How an aircraft flies. Airspeeds are equivalent, as both autopilots hold them.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Aircraft {
    pub autopilot: Autopilot,
    pub firmware: Option<Firmware>,
    pub airspeed_mps: f64,
    pub least_airspeed_mps: f64,
    pub loiter_radius_m: f64,
    pub loiter_bank_limit_deg: f64,
    /// The tangent of the roll limit.
    pub bank_limit: f64,
    pub roll_time_constant_s: f64,
    /// 0 means that the autopilot sets none.
    pub roll_rate_limit_dps: f64,
    pub climb_mps: f64,
    pub sink_mps: f64,
    /// Above home. `None` returns at the height that the aircraft has.
    pub return_height_m: Option<f64>,
    /// ArduPlane makes a smaller change of height at once, and with 0 every change.
    pub least_slope_height_m: f64,
    pub guidance_period_s: f64,
    pub guidance_damping: f64,
    pub switch_distance_share: f64,
    pub acceptance_radius_m: f64,
    pub camera_interval_s: f64,
    /// Why a mission's trigger items would take no photos, and the mend.
    pub camera_fault: Option<&'static str>,
    pub demands_landing: bool,
}

impl Aircraft {
    pub fn new(autopilot: Autopilot, firmware: Option<Firmware>, parameters: &Parameters) -> Result<Self> {
        let value = |quantity| parameters.value(autopilot, quantity);
        Ok(Self {
            autopilot,
            firmware,
            airspeed_mps: value(Quantity::CruiseAirspeed)?,
            least_airspeed_mps: value(Quantity::LeastAirspeed)?,
            // The sign only chooses the direction.
            loiter_radius_m: value(Quantity::LoiterRadius)?.abs(),
            loiter_bank_limit_deg: value(Quantity::LoiterBankLimit)?,
            bank_limit: value(Quantity::RollLimit)?.min(80.0).to_radians().tan(),
            roll_time_constant_s: value(Quantity::RollTimeConstant)?,
            roll_rate_limit_dps: value(Quantity::RollRateLimit)?,
            climb_mps: value(Quantity::ClimbRate)?,
            sink_mps: value(Quantity::SinkRate)?,
            return_height_m: Some(value(Quantity::ReturnHeight)?).filter(|height_m| *height_m >= 0.0),
            least_slope_height_m: value(Quantity::LeastSlopeHeight)?,
            guidance_period_s: value(Quantity::GuidancePeriod)?,
            guidance_damping: value(Quantity::GuidanceDamping)?,
            switch_distance_share: value(Quantity::SwitchDistanceShare)?,
            acceptance_radius_m: value(Quantity::AcceptanceRadius)?,
            camera_interval_s: value(Quantity::CameraInterval)?,
            camera_fault: match autopilot {
                Autopilot::ArduPilot => ardupilot::camera_fault(parameters),
                Autopilot::Px4 => px4::camera_fault(parameters),
            },
            demands_landing: px4::demands_landing(value(Quantity::TakeoffLandingRule)?),
        })
    }

    pub fn roll_limit_deg(&self) -> f64 {
        self.bank_limit.atan().to_degrees()
    }

    /// The circle that the guidance follows when a loiter item says `commanded_m`.
    pub fn flown_radius_m(&self, commanded_m: f64, true_airspeed_ratio: f64) -> f64 {
        match self.autopilot {
            Autopilot::ArduPilot => ardupilot::flown_radius_m(self, commanded_m, true_airspeed_ratio),
            Autopilot::Px4 => commanded_m,
        }
    }
}

impl Fence {
    /// The stored zones with the limits that the parameters add.
    /// Whether the fence is enabled is not asked: a switch or a takeoff can enable it.
    pub fn new(
        sets: Vec<Vec<Zone<Point>>>,
        home: Point,
        autopilot: Autopilot,
        parameters: &Parameters,
    ) -> Result<Self> {
        let value = |quantity| parameters.value(autopilot, quantity);
        let kinds = value(Quantity::FenceKinds)? as u32;
        let limit = |quantity, ardupilot_kind: u32| -> Result<Option<f64>> {
            let limit_m = value(quantity)?;
            let is_set = match autopilot {
                Autopilot::ArduPilot => kinds & ardupilot_kind != 0,
                Autopilot::Px4 => limit_m > 0.0,
            };
            Ok(is_set.then_some(limit_m))
        };
        Ok(Self {
            sets,
            inclusions_unite: value(Quantity::FenceOptions)? as u32 & ardupilot::FENCE_INCLUSIONS_UNITE != 0,
            range: limit(Quantity::FenceRadius, ardupilot::FENCE_HAS_RADIUS)?
                .map(|radius_m| Shape::Circle { centre: home, radius_m }),
            ceiling_m: limit(Quantity::FenceCeiling, ardupilot::FENCE_HAS_CEILING)?,
            return_height_m: parameters.find(autopilot, Quantity::ReturnHeight).map(|(_, height_m)| height_m),
            floor_m: limit(Quantity::FenceFloor, ardupilot::FENCE_HAS_FLOOR)?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn arduplane(parameters: &[(&str, f64)]) -> Result<Aircraft> {
        Aircraft::new(Autopilot::ArduPilot, None, &parameters.iter().copied().collect())
    }

    #[test]
    fn older_names_and_units_give_the_same_aircraft() {
        let older = arduplane(&[("TRIM_ARSPD_CM", 1800.0), ("LIM_ROLL_CD", 3500.0), ("WP_LOITER_RAD", -90.0)]);
        assert_eq!(older, arduplane(&[("AIRSPEED_CRUISE", 18.0), ("ROLL_LIMIT_DEG", 35.0), ("WP_LOITER_RAD", 90.0)]));
    }

    #[test]
    fn a_value_that_cannot_fly_is_named() {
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
    fn a_bank_limit_stops_arduplane_widening_a_loiter_that_is_wide_enough() {
        let free = arduplane(&[("AIRSPEED_CRUISE", 20.0)]).unwrap();
        let limited = Aircraft { loiter_bank_limit_deg: 45.0, ..free.clone() };
        assert!((free.flown_radius_m(100.0, 1.1) - 121.0).abs() < 1e-9);
        assert_eq!(limited.flown_radius_m(100.0, 1.1), 100.0);
    }
}
