//! The aeroplane: a point that holds its airspeed, rolls at a limited rate and turns by its bank.

use crate::world::{
    Aircraft, Autopilot, GRAVITY_MPS2, Point, SLIPPING_TURN_SHARE, Vector, Wind, left_of, true_airspeed_ratio,
};

/// The ailerons' own limit, where the autopilot sets none.
const FASTEST_ROLL_DPS: f64 = 90.0;

/// What no parameter tells about an aeroplane.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Airframe {
    /// The share of a coordinated turn's rate that a bank gives. An aeroplane that slips gets less.
    pub turn_share: f64,
}

impl Airframe {
    const COORDINATED: Self = Self { turn_share: 1.0 };
    const SLIPPING: Self = Self { turn_share: SLIPPING_TURN_SHARE };

    /// Fitted to recorded flights of each autopilot's simulated aeroplane.
    pub fn typical_of(autopilot: Autopilot) -> Self {
        match autopilot {
            Autopilot::ArduPilot => Self::SLIPPING,
            Autopilot::Px4 => Self::COORDINATED,
        }
    }

    /// What else a real aeroplane under this autopilot may be. PX4 steers the yaw rate, so it is taken to slip half as much.
    pub fn untypical_of(autopilot: Autopilot) -> Self {
        match autopilot {
            Autopilot::ArduPilot => Self::COORDINATED,
            Autopilot::Px4 => Self { turn_share: SLIPPING_TURN_SHARE.midpoint(1.0) },
        }
    }
}

/// Everything about a flight but its mission.
#[derive(Debug, Clone)]
pub(crate) struct Conditions {
    pub aircraft: Aircraft,
    pub airframe: Airframe,
    pub wind: Wind,
    pub home: Point,
    pub home_amsl_m: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct State {
    pub time_s: f64,
    pub at: Point,
    /// Above home.
    pub height_m: f64,
    /// Where the nose points.
    pub heading: Vector,
    /// The tangent of the roll, positive with the left wing down. As a tangent, a tick needs no trigonometry.
    pub left_bank: f64,
    pub airspeed_mps: f64,
    /// True over equivalent airspeed at this height.
    pub air_ratio: f64,
}

impl State {
    pub fn parked(conditions: &Conditions, heading: Vector) -> Self {
        Self {
            time_s: 0.0,
            at: conditions.home,
            height_m: 0.0,
            heading,
            left_bank: 0.0,
            airspeed_mps: conditions.aircraft.airspeed_mps,
            air_ratio: true_airspeed_ratio(conditions.home_amsl_m),
        }
    }

    /// In level flight along `track`, crabbing into the wind.
    pub fn cruising(conditions: &Conditions, at: Point, track: Vector, height_m: f64) -> Self {
        let air_ratio = true_airspeed_ratio(conditions.home_amsl_m + height_m);
        let heading = conditions.wind.heading_for(conditions.aircraft.airspeed_mps * air_ratio, track);
        Self { at, height_m, air_ratio, ..Self::parked(conditions, heading) }
    }

    /// Positive with the right wing down, as MAVLink has it.
    pub fn roll_deg(&self) -> f64 {
        -self.left_bank.atan().to_degrees()
    }

    pub fn true_airspeed_mps(&self) -> f64 {
        self.airspeed_mps * self.air_ratio
    }

    pub fn velocity(&self, wind: Wind) -> Vector {
        self.heading * self.true_airspeed_mps() + wind.velocity()
    }

    /// Flies on for `step_s`, banking for a sideways acceleration.
    pub(super) fn fly(&mut self, conditions: &Conditions, left_demand_mps2: f64, step_s: f64) {
        let Conditions { aircraft, airframe, wind, .. } = conditions;
        let wanted_bank = (left_demand_mps2 / GRAVITY_MPS2).clamp(-aircraft.bank_limit, aircraft.bank_limit);
        let rate_limit_dps =
            if aircraft.roll_rate_limit_dps > 0.0 { aircraft.roll_rate_limit_dps } else { FASTEST_ROLL_DPS };
        let most_change = rate_limit_dps.to_radians() * step_s * (1.0 + self.left_bank.powi(2));
        let share = (step_s / (aircraft.roll_time_constant_s + step_s / 2.0)).min(1.0);
        let change = ((wanted_bank - self.left_bank) * share).clamp(-most_change, most_change);

        let turned_rad =
            airframe.turn_share * GRAVITY_MPS2 * (self.left_bank + change / 2.0) / self.true_airspeed_mps() * step_s;
        let before = self.velocity(*wind);
        self.heading = (self.heading + left_of(self.heading) * turned_rad).normalize();
        self.at += (before + self.velocity(*wind)) * (step_s / 2.0);
        self.left_bank += change;
        self.time_s += step_s;
    }

    pub(super) fn climb_towards(&mut self, conditions: &Conditions, height_m: f64, step_s: f64) {
        if self.height_m != height_m {
            self.height_m = super::height_after(&conditions.aircraft, self.height_m, height_m, step_s);
            self.air_ratio = true_airspeed_ratio(conditions.home_amsl_m + self.height_m);
        }
    }
}
