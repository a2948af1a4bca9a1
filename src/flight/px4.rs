//! Models PX4's nonlinear path following guidance (NPFG).
//!
//! The further the aircraft is from a path, the more directly it steers back. The path's curvature is fed forward.

use std::f64::consts::{FRAC_PI_2, PI};

use super::guidance::{Guidance, Situation, left_error};
use crate::mission::Loiter;
use crate::mission::px4::{acceptance_radius_m, switch_distance_m};
use crate::world::{Point, Vector, angle_between, left_of};

const EXIT_WINDOW_DEG: f64 = 5.0;
/// For a next item nearer the centre than this, a loiter is left whatever the course.
const NEAR_RADII: f64 = 1.05;

pub(super) struct Npfg;

/// `left_m` is the aircraft's offset from the path, and `left_curvature` is 1 over the signed radius.
fn follow_path(situation: &Situation, tangent: Vector, left_m: f64, left_curvature: f64) -> f64 {
    let (aircraft, wind) = (&situation.conditions.aircraft, situation.conditions.wind);
    let (airspeed_mps, heading) = (situation.state.true_airspeed_mps().max(1.0), situation.state.heading);
    let bound_m = situation.ground_speed_mps * aircraft.guidance_period_s * aircraft.guidance_damping;
    let (along, back) = (FRAC_PI_2 * (1.0 - (left_m.abs() / bound_m).min(1.0)).powi(2)).sin_cos();
    let wanted = wind.heading_for(airspeed_mps, tangent * along - left_of(tangent) * back.copysign(left_m));
    let feedback =
        4.0 * PI * aircraft.guidance_damping / aircraft.guidance_period_s * airspeed_mps * left_error(heading, wanted);

    let track_speed_mps = wind.ground_speed_mps(airspeed_mps, tangent);
    let crab_ratio = track_speed_mps / (track_speed_mps - wind.velocity().dot(&tangent)).max(1e-3);
    let curvature_here = left_curvature / (1.0 - left_curvature * left_m).max(0.5 * left_curvature.abs());
    feedback + airspeed_mps * crab_ratio * curvature_here * situation.velocity.dot(&tangent).max(0.0) * along.powi(2)
}

impl Guidance for Npfg {
    fn follow_line(&self, situation: &Situation, to: Point) -> f64 {
        let (at, from) = (situation.state.at, situation.from);
        let (along, offset) = (situation.direction(from, to), at - from);
        let switch_m = switch_distance_m(&situation.conditions.aircraft, situation.ground_speed_mps);
        if along.dot(&offset) < 0.0 && offset.norm() > switch_m {
            follow_path(situation, situation.direction(at, from), 0.0, 0.0)
        } else if situation.past_m(to) > 0.0 {
            follow_path(situation, situation.direction(at, to), 0.0, 0.0)
        } else {
            follow_path(situation, along, along.perp(&offset), 0.0)
        }
    }

    fn follow_circle(&self, situation: &Situation, loiter: &Loiter, _: bool) -> (f64, bool) {
        let sign = loiter.left_radius_m.signum();
        let outside_m = (situation.state.at - loiter.centre).norm() - loiter.left_radius_m.abs();
        let tangent = left_of(situation.direction(loiter.centre, situation.state.at)) * sign;
        let demand = follow_path(situation, tangent, -sign * outside_m, loiter.left_radius_m.recip());
        (demand, outside_m <= acceptance_radius_m(&situation.conditions.aircraft, situation.ground_speed_mps))
    }

    fn acceptance_m(&self, situation: &Situation, _: Point, _: f64, _: Option<Point>) -> f64 {
        acceptance_radius_m(&situation.conditions.aircraft, situation.ground_speed_mps)
    }

    fn turns_back_for_waypoints(&self) -> bool {
        false
    }

    fn waypoints_wait_for_height(&self) -> bool {
        true
    }

    fn is_lined_up(&self, situation: &Situation, loiter: &Loiter, next: Point, _: f64) -> bool {
        (next - loiter.centre).norm() <= NEAR_RADII * loiter.left_radius_m.abs()
            || angle_between(situation.velocity, next - situation.state.at).to_degrees().abs() < EXIT_WINDOW_DEG
    }

    fn tangent_start(&self, situation: &Situation, loiter: &Loiter, next: Point) -> Point {
        let towards = situation.direction(loiter.centre, next);
        let cos = (loiter.left_radius_m.abs() / (next - loiter.centre).norm()).min(1.0);
        loiter.centre + towards * cos * loiter.left_radius_m.abs()
            - left_of(towards) * (1.0 - cos * cos).sqrt() * loiter.left_radius_m
    }

    fn camera_poll_s(&self) -> f64 {
        0.05
    }
}
