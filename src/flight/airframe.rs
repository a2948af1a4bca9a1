//! Models the aircraft as a point mass that holds its airspeed, rolls at a limited rate and turns by banking.

use crate::world::{
    Aircraft, Autopilot, CameraPose, GRAVITY_MPS2, Point, SLIPPING_TURN_SHARE, Vector, Wind, left_of,
    true_airspeed_ratio,
};

/// The roll rate that the ailerons allow, used when the autopilot sets no limit.
const MAX_ROLL_RATE_DPS: f64 = 90.0;
/// The time constant of an airspeed change, and the maximum acceleration, which also applies to a VTOL's transition.
const AIRSPEED_LAG_S: f64 = 2.0;
const ACCELERATION_MPS2: f64 = 2.5;

/// The properties of an aircraft that no autopilot parameter describes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Airframe {
    /// The turn rate as a share of the coordinated rate at the same bank. An aircraft that sideslips has less than 1.
    pub turn_share: f64,
}

impl Airframe {
    const COORDINATED: Self = Self { turn_share: 1.0 };
    const SLIPPING: Self = Self { turn_share: SLIPPING_TURN_SHARE };

    /// The airframe that is fitted to recorded SITL flights of this autopilot.
    pub fn typical(autopilot: Autopilot) -> Self {
        match autopilot {
            Autopilot::ArduPilot => Self::SLIPPING,
            Autopilot::Px4 => Self::COORDINATED,
        }
    }

    /// The other extreme for a real aircraft with this autopilot.
    /// PX4 controls the yaw rate, so half the slip is assumed.
    pub fn untypical(autopilot: Autopilot) -> Self {
        match autopilot {
            Autopilot::ArduPilot => Self::COORDINATED,
            Autopilot::Px4 => Self { turn_share: SLIPPING_TURN_SHARE.midpoint(1.0) },
        }
    }

    /// The typical or the untypical airframe, whichever needs more room to turn.
    pub fn widest_turning(autopilot: Autopilot) -> Self {
        Self { turn_share: Self::typical(autopilot).turn_share.min(Self::untypical(autopilot).turn_share) }
    }
}

/// All inputs of a simulated flight except its mission.
#[derive(Debug, Clone)]
pub(crate) struct Conditions {
    pub aircraft: Aircraft,
    pub airframe: Airframe,
    pub wind: Wind,
    pub home: Point,
    pub home_amsl_m: f64,
    pub rally: Vec<RallyPoint>,
    /// Which destination a return flies to, if several are possible. Index 0 is the most likely one.
    pub return_choice: usize,
}

impl Conditions {
    /// Conditions with a typical airframe and no rally points.
    pub fn new(aircraft: Aircraft, wind: Wind, home: Point, home_amsl_m: f64) -> Self {
        let airframe = Airframe::typical(aircraft.autopilot);
        Self { aircraft, airframe, wind, home, home_amsl_m, rally: Vec::new(), return_choice: 0 }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct State {
    pub time_s: f64,
    pub at: Point,
    /// The height above home.
    pub height_m: f64,
    pub climb_mps: f64,
    /// Where the nose points.
    pub heading: Vector,
    /// The tangent of the roll, positive with the left wing down. Storing the tangent avoids trigonometry in each tick.
    pub left_bank: f64,
    /// The airspeed that the mission asks for.
    pub airspeed_mps: f64,
    /// The airspeed in addition to `airspeed_mps`. It is positive in a strong headwind, and negative in a transition.
    pub extra_airspeed_mps: f64,
    /// The ratio of true to equivalent airspeed at this height.
    pub air_ratio: f64,
    /// The ground velocity while the aircraft stands or hovers. It is `None` in wing flight.
    pub hover_velocity: Option<Vector>,
    /// How long the lift motors have run.
    pub hover_s: f64,
    /// The remaining time of the transition to wing flight. The aircraft does not climb during it.
    pub transition_left_s: f64,
    /// Whether ArduPlane steers straight at the next item, as it does after a takeoff, and not along the leg's line.
    pub steers_directly: bool,
}

impl State {
    pub fn parked(conditions: &Conditions, heading: Vector) -> Self {
        Self {
            time_s: 0.0,
            at: conditions.home,
            height_m: 0.0,
            climb_mps: 0.0,
            heading,
            left_bank: 0.0,
            airspeed_mps: conditions.aircraft.airspeed_mps,
            extra_airspeed_mps: 0.0,
            air_ratio: true_airspeed_ratio(conditions.home_amsl_m),
            hover_velocity: None,
            hover_s: 0.0,
            transition_left_s: 0.0,
            steers_directly: false,
        }
    }

    /// The state in level flight along `track`, crabbing into the wind.
    pub fn cruising(conditions: &Conditions, at: Point, track: Vector, height_m: f64) -> Self {
        let air_ratio = true_airspeed_ratio(conditions.home_amsl_m + height_m);
        let heading = conditions.wind.heading_for(conditions.aircraft.airspeed_mps * air_ratio, track);
        Self { at, height_m, air_ratio, ..Self::parked(conditions, heading) }
    }

    /// The roll, positive with the right wing down as in MAVLink.
    pub fn roll_deg(&self) -> f64 {
        -self.left_bank.atan().to_degrees()
    }

    pub fn camera_pose(&self) -> CameraPose {
        let pitch_deg = self.climb_mps.atan2(self.true_airspeed_mps()).to_degrees() as f32;
        let Self { at, height_m, heading, .. } = *self;
        CameraPose { at, height_m, heading, roll_deg: self.roll_deg() as f32, pitch_deg }
    }

    #[inline]
    pub fn true_airspeed_mps(&self) -> f64 {
        (self.airspeed_mps + self.extra_airspeed_mps) * self.air_ratio
    }

    #[inline]
    pub fn velocity(&self, wind: Wind) -> Vector {
        self.hover_velocity.unwrap_or(self.heading * self.true_airspeed_mps() + wind.velocity())
    }

    /// Starts a VTOL's transition from its hover.
    pub(crate) fn start_wing_flight(&mut self, conditions: &Conditions) {
        let Some(velocity) = self.hover_velocity.take() else { return };
        let (aircraft, through_air) = (&conditions.aircraft, velocity - conditions.wind.velocity());
        let forward_mps = through_air.dot(&self.heading) / self.air_ratio;
        self.extra_airspeed_mps = (forward_mps - self.airspeed_mps).min(0.0);
        let shortfall_mps = (aircraft.min_airspeed_mps.min(self.airspeed_mps) - forward_mps).max(0.0);
        self.transition_left_s = shortfall_mps / ACCELERATION_MPS2 + aircraft.vtol.transition_s;
        self.hover_s += self.transition_left_s;
    }

    /// The airspeed that the autopilot adds, to keep its minimum ground speed or because of the wind.
    #[inline]
    pub(crate) fn wanted_extra_airspeed_mps(&self, conditions: &Conditions) -> f64 {
        let Conditions { aircraft, wind, .. } = conditions;
        let mut wanted_mps = 0.0_f64;
        if aircraft.min_ground_speed_mps > 0.0 {
            wanted_mps = (aircraft.min_ground_speed_mps - wind.velocity().dot(&self.heading)) / self.air_ratio;
        }
        if aircraft.wind_airspeed_gain > 0.0 {
            wanted_mps = wanted_mps.max(aircraft.min_airspeed_mps + aircraft.wind_airspeed_gain * wind.speed_mps());
        }
        (wanted_mps.min(aircraft.max_airspeed_mps) - self.airspeed_mps).max(0.0)
    }

    /// Advances the state by `step_s`, banking to produce the demanded lateral acceleration.
    #[inline(always)]
    pub(crate) fn fly(&mut self, conditions: &Conditions, left_demand_mps2: f64, step_s: f64) {
        let Conditions { aircraft, airframe, wind, .. } = conditions;
        let bank_limit = aircraft.bank_limit_at(self.airspeed_mps + self.extra_airspeed_mps);
        let wanted_bank = (left_demand_mps2 / GRAVITY_MPS2).clamp(-bank_limit, bank_limit);
        let rate_limit_dps =
            if aircraft.roll_rate_limit_dps > 0.0 { aircraft.roll_rate_limit_dps } else { MAX_ROLL_RATE_DPS };
        let max_change = rate_limit_dps.to_radians() * step_s * (1.0 + self.left_bank.powi(2));
        let share = (step_s / (aircraft.roll_time_constant_s + step_s / 2.0)).min(1.0);
        let change = ((wanted_bank - self.left_bank) * share).clamp(-max_change, max_change);

        // In a transition the autopilot turns as if it flew at its minimum airspeed.
        let turning_mps = self.true_airspeed_mps().max(aircraft.min_airspeed_mps.min(self.airspeed_mps)).max(1.0);
        let turned_rad = airframe.turn_share * GRAVITY_MPS2 * (self.left_bank + change / 2.0) / turning_mps * step_s;
        let before = self.velocity(*wind);
        let acceleration_mps2 = (self.wanted_extra_airspeed_mps(conditions) - self.extra_airspeed_mps) / AIRSPEED_LAG_S;
        self.extra_airspeed_mps += acceleration_mps2.clamp(-ACCELERATION_MPS2, ACCELERATION_MPS2) * step_s;
        self.transition_left_s = (self.transition_left_s - step_s).max(0.0);
        // The vector is nearly of unit length, so one Newton step normalises it without a square root.
        let turned = self.heading * (1.0 - turned_rad.powi(2) / 2.0) + left_of(self.heading) * turned_rad;
        self.heading = turned * (1.5 - turned.norm_squared() / 2.0);
        self.at += (before + self.velocity(*wind)) * (step_s / 2.0);
        self.left_bank += change;
        self.time_s += step_s;
    }

    #[inline]
    pub(crate) fn climb_towards(&mut self, conditions: &Conditions, height_m: f64, step_s: f64) {
        self.climb_mps = 0.0;
        if self.height_m != height_m && self.transition_left_s == 0.0 {
            let after_m = super::height::height_after(&conditions.aircraft, self.height_m, height_m, step_s);
            (self.climb_mps, self.height_m) = ((after_m - self.height_m) / step_s, after_m);
            self.air_ratio = true_airspeed_ratio(conditions.home_amsl_m + self.height_m);
        }
    }
}

/// The simulation time step. ArduPlane navigates at this rate, and the step is short enough to model the roll.
pub(crate) const TICK_S: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct RallyPoint {
    pub at: Point,
    /// The height above home.
    pub height_m: f64,
}
