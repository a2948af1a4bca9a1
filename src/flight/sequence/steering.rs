//! Computes the steering for each kind of step, and decides when the step is complete.

use std::f64::consts::TAU;

use super::flight::{Circling, Flight};
use crate::flight::airframe::TICK_S;
use crate::flight::guidance::{Guidance, Situation};
use crate::flight::height::{HEIGHT_LAG_S, height_on_leg};
use crate::flight::return_route::orbit;
use crate::mission::{Dwell, Landing, Loiter, Step};
use crate::world::Point;

/// What the aircraft is to do for one tick.
pub(super) struct Steering {
    pub left_demand_mps2: f64,
    pub height_m: f64,
    /// The distance until the next event if the aircraft is steady on a line, and otherwise 0.
    pub settled_for_m: f64,
}

impl Flight {
    /// Decides this tick's steering, and ends the step if it is complete. Returns `None` outside wing flight.
    pub(super) fn steer(&mut self, guidance: &impl Guidance) -> Option<Steering> {
        let here = self.state.at;
        match self.steps.get(self.index).copied() {
            Some(Step::Takeoff { towards, height_m, is_vertical: true, keeps_hovering }) => {
                self.state.hover_velocity.get_or_insert_default();
                self.take_off_vertically(towards, height_m, keeps_hovering);
                None
            }
            Some(Step::Takeoff { towards, height_m, .. }) => Some(self.take_off(guidance, towards, height_m)),
            Some(Step::Climb { height_m }) => {
                if self.state.height_m >= height_m {
                    self.finish_step(here);
                }
                Some(Steering { left_demand_mps2: 0.0, height_m: self.full_climb_to(height_m), settled_for_m: 0.0 })
            }
            Some(Step::Land(landing)) => self.land(guidance, landing),
            Some(step) if self.state.hover_velocity.is_some() => {
                let (at, height_m) = step.destination().unwrap_or((here, self.state.height_m));
                self.hover_to_waypoint(at, height_m);
                None
            }
            Some(Step::Waypoint { at, height_m, acceptance_m }) => {
                Some(self.fly_to_waypoint(guidance, at, height_m, acceptance_m))
            }
            Some(Step::Loiter(loiter)) => Some(self.loiter(guidance, &loiter)),
            Some(Step::Gate { at }) => {
                let (to, height_m) = self.destination_from(self.index).unwrap_or((at, self.state.height_m));
                let ahead_m = (at - here).dot(&self.situation().direction(at, to));
                if ahead_m <= 0.0 {
                    self.index += 1;
                }
                Some(self.along_line(guidance, to, height_m, ahead_m))
            }
            None => {
                self.is_over = true;
                let circle = self.waiting_circle(self.conditions.home, self.state.height_m);
                let left_demand_mps2 = guidance.follow_circle(&self.situation(), &circle, true).0;
                Some(Steering { left_demand_mps2, height_m: circle.height_m, settled_for_m: 0.0 })
            }
            Some(_) => Some(Steering { left_demand_mps2: 0.0, height_m: self.state.height_m, settled_for_m: 0.0 }),
        }
    }

    pub(super) fn situation(&self) -> Situation<'_> {
        Situation::new(&self.conditions, &self.state, self.from)
    }

    /// The circle that the autopilot flies when it has to wait somewhere.
    fn waiting_circle(&self, centre: Point, height_m: f64) -> Loiter {
        let left_radius_m = -self.conditions.aircraft.loiter_radius_m.max(1.0);
        Loiter {
            centre,
            height_m,
            left_radius_m,
            dwell: Dwell::Seconds(0.0),
            leaves_on_course: false,
            leaves_on_tangent: false,
        }
    }

    #[inline(always)]
    fn along_line(&self, guidance: &impl Guidance, to: Point, height_m: f64, clear_for_m: f64) -> Steering {
        let situation = self.situation();
        let from = if self.state.steers_directly { self.state.at } else { self.from };
        let along = situation.direction(from, to);
        let is_settled = along.perp(&(self.state.at - from)).abs() < 0.2
            && (situation.velocity / situation.ground_speed_mps - along).norm_squared() < 0.005_f64.powi(2)
            && self.state.left_bank.abs() < 0.005;
        Steering {
            left_demand_mps2: guidance.follow_line(&Situation { from, ..situation }, to),
            height_m: height_on_leg(
                &self.conditions.aircraft,
                self.from_height_m,
                height_m,
                (to - self.from).norm(),
                -situation.past_m(to),
            ),
            settled_for_m: if is_settled && height_m == self.state.height_m { clear_for_m } else { 0.0 },
        }
    }

    /// The height to demand, so that the aircraft climbs at its full rate all the way to `height_m`.
    fn full_climb_to(&self, height_m: f64) -> f64 {
        height_m + HEIGHT_LAG_S * self.conditions.aircraft.climb_mps
    }

    fn take_off(&mut self, guidance: &impl Guidance, towards: Option<Point>, height_m: f64) -> Steering {
        if self.state.height_m >= height_m {
            self.finish_takeoff();
        }
        let beyond = |towards| self.state.at + self.situation().direction(self.from, towards) * 1e5;
        let left_demand_mps2 = towards.map_or(0.0, |towards| guidance.follow_line(&self.situation(), beyond(towards)));
        Steering { left_demand_mps2, height_m: self.full_climb_to(height_m), settled_for_m: 0.0 }
    }

    fn fly_to_waypoint(&mut self, guidance: &impl Guidance, at: Point, height_m: f64, asked_m: f64) -> Steering {
        let situation = self.situation();
        let next = self.destination_from(self.index + 1).map(|(next, _)| next);
        let to_go_m = (at - self.state.at).norm() - guidance.acceptance_m(&situation, at, asked_m, next);
        let is_there = to_go_m <= 0.0 || situation.past_m(at) >= 0.0 || self.circling.is_some();
        let (aircraft, mut steering) = (&self.conditions.aircraft, self.along_line(guidance, at, height_m, to_go_m));
        if self.is_returning() {
            // The legs of a return end well before their waypoint, so the lowest possible height is assumed.
            steering.height_m = height_m;
        }
        if (at - self.state.at).norm() > aircraft.max_waypoint_distance_m && !self.is_returning() {
            if situation.past_m(at) >= 0.0 {
                self.from = self.state.at;
            }
        } else if is_there
            && guidance.waypoints_wait_for_height()
            && (height_m - self.state.height_m).abs() > aircraft.height_tolerance_m
        {
            steering.left_demand_mps2 = guidance.follow_circle(&situation, &self.waiting_circle(at, height_m), true).0;
            self.circling = Some(Circling { since_s: self.state.time_s, laps: 0.0, ready_at_laps: None });
        } else if is_there {
            self.finish_step(at);
        }
        steering
    }

    fn loiter(&mut self, guidance: &impl Guidance, loiter: &Loiter) -> Steering {
        let situation = Situation::new(&self.conditions, &self.state, self.from);
        let (aircraft, is_returning) = (&self.conditions.aircraft, self.is_returning());
        let is_direct = self.circling.is_some() || is_returning || self.state.steers_directly;
        let (left_demand_mps2, is_circling) = guidance.follow_circle(&situation, loiter, is_direct);
        let mut steering = Steering { left_demand_mps2, height_m: loiter.height_m, settled_for_m: 0.0 };
        // A return descends along a slope, and climbs at once.
        if is_returning && self.circling.is_none() && self.from_height_m > loiter.height_m {
            let (length_m, to_go_m) = ((loiter.centre - self.from).norm(), -situation.past_m(loiter.centre));
            steering.height_m = height_on_leg(aircraft, self.from_height_m, loiter.height_m, length_m, to_go_m);
        }
        let Some(circling) = &mut self.circling else {
            self.circling =
                is_circling.then_some(Circling { since_s: self.state.time_s, laps: 0.0, ready_at_laps: None });
            return steering;
        };
        let outward = self.state.at - loiter.centre;
        circling.laps += outward.perp(&situation.velocity) * TICK_S / outward.norm_squared().max(1.0)
            * loiter.left_radius_m.signum()
            / TAU;
        let is_dwell_complete = match loiter.dwell {
            Dwell::Seconds(dwell_s) => self.state.time_s - circling.since_s >= dwell_s,
            Dwell::Turns(turns) => circling.laps >= turns,
        };
        self.is_over |= loiter.dwell == Dwell::Seconds(f64::INFINITY);
        if is_dwell_complete && (loiter.height_m - self.state.height_m).abs() < aircraft.height_tolerance_m {
            circling.ready_at_laps.get_or_insert(circling.laps);
        }
        if circling.ready_at_laps.is_some() {
            let next = self.destination_from(self.index + 1).map(|(next, _)| next);
            let may_leave = |next| {
                !loiter.leaves_on_course || guidance.is_lined_up(&situation, loiter, next, self.laps_overdue().abs())
            };
            if next.is_none_or(may_leave) {
                let on_tangent = next
                    .filter(|_| loiter.leaves_on_tangent)
                    .map(|next| guidance.tangent_start(&situation, loiter, next));
                self.finish_step(on_tangent.unwrap_or(loiter.centre));
            }
        }
        steering
    }

    fn land(&mut self, guidance: &impl Guidance, landing: Landing) -> Option<Steering> {
        let (at, vtol) = (landing.at.unwrap_or(self.from), self.conditions.aircraft.vtol);
        if landing.circles_first {
            let circle = |dwell| orbit(at, self.from_height_m, vtol.approach_left_radius_m, dwell);
            self.add_steps(vec![circle(Dwell::Turns(1.0)), Step::Land(Landing { circles_first: false, ..landing })]);
            return None;
        }
        if landing.is_vertical {
            let (situation, to_go) = (self.situation(), at - self.state.at);
            let is_near = to_go.norm() <= vtol.stopping_distance_m(situation.ground_speed_mps);
            if is_near || situation.past_m(at) >= 0.0 || self.state.hover_velocity.is_some() {
                self.land_vertically(at);
                return None;
            }
            return Some(self.along_line(guidance, at, self.from_height_m, 0.0));
        }
        let situation = self.situation();
        let to_go_m = -situation.past_m(at);
        if self.is_on_ground || to_go_m <= 0.0 {
            (self.state.height_m, self.state.left_bank, self.is_on_ground, self.is_over) = (0.0, 0.0, true, true);
            return None;
        }
        let height_m = self.state.height_m * (1.0 - situation.ground_speed_mps * HEIGHT_LAG_S / to_go_m);
        Some(Steering { height_m, ..self.along_line(guidance, at, 0.0, 0.0) })
    }
}
