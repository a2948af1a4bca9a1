//! Defines the interface to an autopilot's guidance, which decides how hard to turn and when a step is complete.

use super::airframe::{Conditions, State};
use crate::mission::Loiter;
use crate::world::{Point, Vector};

/// The aircraft at one moment, as guidance sees it.
pub(super) struct Situation<'a> {
    pub conditions: &'a Conditions,
    pub state: &'a State,
    pub velocity: Vector,
    pub ground_speed_mps: f64,
    /// Where the present leg began.
    pub from: Point,
}

impl<'a> Situation<'a> {
    #[inline]
    pub fn new(conditions: &'a Conditions, state: &'a State, from: Point) -> Self {
        let velocity = state.velocity(conditions.wind);
        Self { conditions, state, velocity, ground_speed_mps: velocity.norm().max(1.0), from }
    }

    /// The unit vector from one point to another, or straight ahead where they coincide.
    #[inline]
    pub fn direction(&self, from: Point, to: Point) -> Vector {
        let length_m = (to - from).norm();
        if length_m > 1e-6 { (to - from) * length_m.recip() } else { self.state.heading }
    }

    /// How far the aircraft is past the line through `to` that is perpendicular to the leg.
    #[inline]
    pub fn past_m(&self, to: Point) -> f64 {
        (self.state.at - to).dot(&self.direction(self.from, to))
    }

    #[inline]
    pub fn flown_radius_m(&self, loiter: &Loiter) -> f64 {
        self.conditions.aircraft.flown_radius_m(loiter.left_radius_m.abs(), self.state.air_ratio)
    }
}

/// The sine of the turn from one unit vector to another, saturated at 1 beyond 90 degrees. Positive is left.
pub(super) fn left_error(actual: Vector, wanted: Vector) -> f64 {
    if actual.dot(&wanted) < 0.0 { actual.perp(&wanted).signum() } else { actual.perp(&wanted) }
}

/// An autopilot's guidance law. Demands are lateral accelerations, positive to the left.
pub(super) trait Guidance {
    fn follow_line(&self, situation: &Situation, to: Point) -> f64;

    /// The demand, and whether the aircraft counts as circling.
    fn follow_circle(&self, situation: &Situation, loiter: &Loiter, has_circled: bool) -> (f64, bool);

    /// The distance at which a waypoint counts as reached. `next` is the destination after it.
    fn acceptance_m(&self, situation: &Situation, at: Point, asked_m: f64, next: Option<Point>) -> f64;

    /// Whether a leg whose end is already behind the aircraft is still flown, starting from the aircraft's position.
    fn turns_back_for_waypoints(&self) -> bool;

    /// Whether a waypoint, like a loiter, is complete only when its height is reached.
    fn waypoints_wait_for_height(&self) -> bool;

    /// Whether the aircraft may leave a loiter for `next`, having waited `laps` for it.
    fn is_lined_up(&self, situation: &Situation, loiter: &Loiter, next: Point, laps: f64) -> bool;

    /// Where the leg to `next` begins when a loiter is left on its tangent.
    fn tangent_start(&self, situation: &Situation, loiter: &Loiter, next: Point) -> Point;

    /// The interval at which the autopilot checks the trigger distance. Each photo is late by half of it on average.
    fn camera_poll_s(&self) -> f64;
}
