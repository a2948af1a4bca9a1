//! Simulates a VTOL on its lift motors: the vertical takeoff, the transitions, and the vertical landing.

use super::flight::Flight;
use crate::flight::airframe::TICK_S;
use crate::mission::Step;
use crate::world::{Point, Vector, true_airspeed_ratio};

/// A hovering aircraft has reached a place within this distance.
const HOVER_ACCEPTANCE_M: f64 = 2.0;

impl Flight {
    /// ArduPlane starts its transition on whatever heading it has. PX4 first faces the item's place, and then flies to it.
    pub(super) fn take_off_vertically(&mut self, towards: Option<Point>, height_m: f64, keeps_hovering: bool) {
        self.hover_towards(self.state.at, height_m);
        if self.state.height_m < height_m {
            return;
        }
        if keeps_hovering {
            return self.finish_step(self.state.at);
        }
        let ahead = towards.and_then(|at| Some((at, (at - self.state.at).try_normalize(HOVER_ACCEPTANCE_M)?)));
        self.state.heading = ahead.map_or(self.state.heading, |(_, heading)| heading);
        self.state.start_wing_flight(&self.conditions);
        match ahead {
            Some((at, _)) => {
                self.steps[self.index] = Step::Waypoint { at, height_m, acceptance_m: 0.0 };
                self.from_height_m = height_m;
            }
            None => self.finish_takeoff(),
        }
    }

    pub(super) fn hover_to_waypoint(&mut self, at: Point, height_m: f64) {
        if self.hover_towards(at, height_m) {
            self.finish_step(at);
        }
    }

    /// The aircraft keeps its height until it is above `at`, and then descends.
    pub(super) fn land_vertically(&mut self, at: Point) {
        let is_over_place = (at - self.state.at).norm() <= HOVER_ACCEPTANCE_M;
        let ground_m = self.landing_ground_m();
        self.hover_towards(at, if is_over_place { ground_m } else { self.state.height_m });
        if is_over_place && self.state.height_m <= ground_m {
            (self.is_on_ground, self.is_over) = (true, true);
        }
    }

    /// Flies one tick in a hover, in which the autopilot cancels the wind.
    /// Returns whether the aircraft has reached `at`.
    fn hover_towards(&mut self, at: Point, height_m: f64) -> bool {
        let (vtol, above_ground_m) = (self.conditions.aircraft.vtol, self.state.height_m - self.landing_ground_m());
        let state = &mut self.state;
        let (velocity, to_go) = (state.velocity(self.conditions.wind), at - state.at);
        // The aircraft flies slowly enough to stop at the target, and does not accelerate beyond its hover speed.
        let stoppable_mps = (vtol.deceleration_mps2 * to_go.norm()).sqrt() * std::f64::consts::SQRT_2;
        let speed_mps = stoppable_mps.min(vtol.hover_speed_mps.max(velocity.norm())).min(to_go.norm());
        let wanted = to_go.try_normalize(1e-6).unwrap_or(Vector::zeros()) * speed_mps;
        let velocity = velocity + (wanted - velocity).cap_magnitude(vtol.deceleration_mps2 * TICK_S);
        let sink_mps = if above_ground_m > vtol.final_height_m { vtol.sink_mps } else { vtol.final_sink_mps };
        state.at += velocity * TICK_S;
        state.heading = velocity.try_normalize(1.0).unwrap_or(state.heading);
        state.height_m = height_m.clamp(state.height_m - sink_mps * TICK_S, state.height_m + vtol.climb_mps * TICK_S);
        state.air_ratio = true_airspeed_ratio(self.conditions.home_amsl_m + state.height_m);
        (state.hover_velocity, state.left_bank) = (Some(velocity), 0.0);
        state.hover_s += TICK_S;
        to_go.norm() <= HOVER_ACCEPTANCE_M
    }
}
