//! The aeroplane: a point that holds its airspeed, rolls at a limited rate and turns by its bank.

use crate::world::{Aircraft, Autopilot, GRAVITY_MPS2, Point, Vector, Wind, left_of, true_airspeed_ratio};

/// The ailerons' own limit, where the autopilot sets none.
const FASTEST_ROLL_DPS: f64 = 90.0;

/// What no parameter tells about an aeroplane.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Airframe {
    /// The share of a coordinated turn's rate that a bank gives. An aeroplane that slips gets less.
    pub turn_share: f64,
    /// Added to the roll controller's time constant.
    pub roll_lag_s: f64,
}

impl Airframe {
    /// Fitted to recorded flights of each autopilot's simulated aeroplane.
    pub fn typical_of(autopilot: Autopilot) -> Self {
        match autopilot {
            Autopilot::ArduPilot => Self { turn_share: 0.73, roll_lag_s: 0.1 },
            Autopilot::Px4 => Self { turn_share: 1.0, roll_lag_s: 0.1 },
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
    /// Positive with the left wing down.
    pub left_roll_rad: f64,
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
            left_roll_rad: 0.0,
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

    pub fn true_airspeed_mps(&self) -> f64 {
        self.airspeed_mps * self.air_ratio
    }

    pub fn velocity(&self, wind: Wind) -> Vector {
        self.heading * self.true_airspeed_mps() + wind.velocity()
    }

    /// Flies on for `step_s`, banking for a sideways acceleration.
    pub(super) fn fly(&mut self, conditions: &Conditions, left_demand_mps2: f64, step_s: f64) {
        let Conditions { aircraft, airframe, wind, .. } = conditions;
        let roll_limit = aircraft.roll_limit_deg.to_radians();
        let wanted_roll = (left_demand_mps2 / GRAVITY_MPS2).atan().clamp(-roll_limit, roll_limit);
        let rate_limit_dps =
            if aircraft.roll_rate_limit_dps > 0.0 { aircraft.roll_rate_limit_dps } else { FASTEST_ROLL_DPS };
        let most_roll = rate_limit_dps.to_radians() * step_s;
        let share = step_s / (aircraft.roll_time_constant_s + airframe.roll_lag_s + step_s / 2.0);
        let rolled = ((wanted_roll - self.left_roll_rad) * share.min(1.0)).clamp(-most_roll, most_roll);

        let turn_rate =
            airframe.turn_share * GRAVITY_MPS2 * (self.left_roll_rad + rolled / 2.0).tan() / self.true_airspeed_mps();
        let before = self.velocity(*wind);
        let (sin, cos) = (turn_rate * step_s).sin_cos();
        self.heading = self.heading * cos + left_of(self.heading) * sin;
        self.at += (before + self.velocity(*wind)) * (step_s / 2.0);
        self.left_roll_rad += rolled;
        self.time_s += step_s;
    }

    pub(super) fn climb_towards(&mut self, conditions: &Conditions, height_m: f64, step_s: f64) {
        if self.height_m != height_m {
            let Aircraft { climb_mps, sink_mps, .. } = conditions.aircraft;
            self.height_m = height_m.clamp(self.height_m - sink_mps * step_s, self.height_m + climb_mps * step_s);
            self.air_ratio = true_airspeed_ratio(conditions.home_amsl_m + self.height_m);
        }
    }
}
