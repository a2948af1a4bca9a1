//! Models ArduPlane's L1 guidance, which steers for a point a fixed time ahead and holds a circle by PD control.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI, TAU};

use super::guidance::{Guidance, Situation};
use crate::mission::Loiter;
use crate::mission::ardupilot::{LOITER_EXIT_WINDOW_DEG, leaves_loiters_by_course};
use crate::world::{Point, Vector, angle_between, left_of};

/// Further from a loiter than this, the aircraft follows the line to the centre.
const FAR_RADII: f64 = 3.0;
/// Further past a waypoint than this, the aircraft turns back for it.
const OVERSHOOT_S: f64 = 3.0;
/// Up to 4.5, a loiter is left at once for a next item that is nearer its centre than this.
const NEAR_RADII: f64 = 1.05;

pub(super) struct L1;

#[inline]
fn look_ahead_m(situation: &Situation) -> f64 {
    let aircraft = &situation.conditions.aircraft;
    aircraft.guidance_damping * aircraft.guidance_period_s * situation.ground_speed_mps / PI
}

/// The demand is proportional to the sine of the course error, and saturates at 90 degrees.
#[inline]
fn course_demand_mps2(situation: &Situation, wanted: Vector) -> f64 {
    let (aircraft, velocity) = (&situation.conditions.aircraft, situation.velocity);
    let across_mps = velocity.perp(&wanted);
    let error_mps =
        if velocity.dot(&wanted) < 0.0 { situation.ground_speed_mps.copysign(across_mps) } else { across_mps };
    4.0 * PI * aircraft.guidance_damping / aircraft.guidance_period_s * error_mps
}

impl Guidance for L1 {
    #[inline(always)]
    fn follow_line(&self, situation: &Situation, to: Point) -> f64 {
        let (at, from) = (situation.state.at, situation.from);
        let (along, offset) = (situation.direction(from, to), at - from);
        let is_behind = offset.dot(&along) < 0.0
            && offset.norm() > look_ahead_m(situation)
            && offset.dot(&along) < -FRAC_1_SQRT_2 * offset.norm();
        let wanted = if is_behind {
            situation.direction(at, from)
        } else if situation.past_m(to) > OVERSHOOT_S * situation.ground_speed_mps {
            situation.direction(at, to)
        } else {
            let back = (along.perp(&offset) / look_ahead_m(situation)).clamp(-FRAC_1_SQRT_2, FRAC_1_SQRT_2);
            along * (1.0 - back * back).sqrt() - left_of(along) * back
        };
        course_demand_mps2(situation, wanted)
    }

    #[inline(always)]
    fn follow_circle(&self, situation: &Situation, loiter: &Loiter, has_circled: bool) -> (f64, bool) {
        let (radius_m, sign) = (situation.flown_radius_m(loiter), loiter.left_radius_m.signum());
        let distance_m = (situation.state.at - loiter.centre).norm();
        if !has_circled && distance_m > FAR_RADII * radius_m {
            return (self.follow_line(situation, loiter.centre), false);
        }
        let aircraft = &situation.conditions.aircraft;
        let outward = situation.direction(loiter.centre, situation.state.at);
        let (outward_mps, around_mps) = (outward.dot(&situation.velocity), sign * outward.perp(&situation.velocity));
        let frequency = TAU / aircraft.guidance_period_s;
        let mut correction =
            (distance_m - radius_m) * frequency.powi(2) + outward_mps * 2.0 * aircraft.guidance_damping * frequency;
        if outward_mps > 0.0 && around_mps < 0.0 {
            correction = correction.max(0.0);
        }
        let circling = correction + around_mps.powi(2) / distance_m.max(radius_m / 2.0);
        let capturing = sign * course_demand_mps2(situation, -outward);
        if distance_m > radius_m && capturing < circling { (sign * capturing, false) } else { (sign * circling, true) }
    }

    #[inline]
    fn acceptance_m(&self, situation: &Situation, at: Point, asked_m: f64, next: Option<Point>) -> f64 {
        if asked_m >= 1.0 {
            return asked_m;
        }
        let corner_rad = next.map_or(FRAC_PI_2, |next| angle_between(at - situation.from, next - at).abs());
        let radius_m = situation.conditions.aircraft.acceptance_radius_m * situation.state.air_ratio.powi(2);
        radius_m.min(look_ahead_m(situation)) * (corner_rad / FRAC_PI_2).min(1.0)
    }

    fn turns_back_for_waypoints(&self) -> bool {
        true
    }

    fn waypoints_wait_for_height(&self) -> bool {
        false
    }

    /// Up to 4.5 ArduPlane tests its course, and later its position on the circle. The tolerance grows with each lap.
    #[inline]
    fn is_lined_up(&self, situation: &Situation, loiter: &Loiter, next: Point, laps: f64) -> bool {
        let (radius_m, sign) = (situation.flown_radius_m(loiter), loiter.left_radius_m.signum());
        let (outward, to_next) = (situation.direction(loiter.centre, situation.state.at), next - loiter.centre);
        let tangent = left_of(outward) * sign;
        let error_rad = if leaves_loiters_by_course(&situation.conditions.aircraft) {
            let is_inside = to_next.norm() < NEAR_RADII * loiter.left_radius_m.abs();
            if is_inside { 0.0 } else { angle_between(situation.velocity, next - situation.state.at) }
        } else if to_next.norm() >= radius_m {
            let aim = to_next - outward * radius_m;
            // For most of a lap the item is more than 45 degrees off, and this test is much quicker than the angle.
            if laps < 1.0 && tangent.perp(&aim).abs() > tangent.dot(&aim) { PI } else { angle_between(tangent, aim) }
        } else {
            let chord_rad = 2.0 * ((radius_m - to_next.norm()) / (2.0 * radius_m)).asin();
            angle_between(outward, to_next) - sign * chord_rad
        };
        error_rad.to_degrees().abs() <= LOITER_EXIT_WINDOW_DEG * (1.0 + laps.floor())
    }

    fn tangent_start(&self, situation: &Situation, _: &Loiter, _: Point) -> Point {
        situation.state.at
    }

    fn camera_poll_s(&self) -> f64 {
        0.02
    }
}
