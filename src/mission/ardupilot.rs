//! Encodes mission items for ArduPlane.

use std::f64::consts::TAU;

use super::encode::{AutopilotEncoding, Encoder};
use super::item::{MissionItem, command};
use crate::plan::{Arc, Pose, Strip};
use crate::world::{Aircraft, Firmware, Point, SLIPPING_TURN_SHARE, Vector, left_of};

/// The time that it takes to roll into a turn, and so how early a waypoint before one counts as reached.
const ROLL_IN_S: f64 = 1.0;
const MAX_ACCEPTANCE_M: f64 = 255.0;
/// A loiter ends when its tangent points within this angle of the next item.
pub(crate) const LOITER_EXIT_WINDOW_DEG: f64 = 10.0;
/// Navigation runs ten times a second, and a new leg takes effect one run after the old one ends.
const ROLL_OUT_DELAY_S: f64 = 0.15;
/// How far beyond a strip's start its aim waypoint lies. This also keeps the waypoint well clear of the circle.
const AIM_BEYOND_RADII: f64 = 0.35;
/// Up to 4.5 the aim waypoint lies this far away. The course never points at a waypoint inside the flown path, and wind
/// can make that path twice as wide as the circle.
const FAR_AIM_RADII: f64 = 2.0;
/// An aim waypoint's acceptance distance exceeds its planned distance by at least this much.
const AIM_SLACK_M: f64 = 30.0;
/// After this share of the guidance period on the line, errors from the loiter exit have died out.
const SETTLED_PERIODS: f64 = 0.35;
/// Up to 4.5 an aircraft that swings wide leaves its loiter late, by nearly 2 s in a recorded flight. If it is then past
/// the strip's start, it flies a circle back to it.
const LATE_EXIT_S: f64 = 2.5;

pub(super) struct ArduPlane;

/// Up to 4.5 a loiter ends when the aircraft's course points at the next item.
pub(crate) fn leaves_loiters_by_course(aircraft: &Aircraft) -> bool {
    aircraft.firmware < Firmware(4, 6)
}

fn anticipation_m(encoder: &Encoder) -> f64 {
    (encoder.turn_model.true_airspeed_mps * ROLL_IN_S).round().min(MAX_ACCEPTANCE_M)
}

/// Every waypoint sets its own acceptance distance, so that WP_RADIUS does not affect the flight.
fn waypoint_within(encoder: &Encoder, at: Point, acceptance_m: f64) -> MissionItem {
    encoder.item_at(command::WAYPOINT, [0.0, acceptance_m as f32, 0.0, 0.0], at)
}

fn inward_at_exit(arc: &Arc) -> Vector {
    left_of(arc.exit) * arc.circle.left_radius_m.signum()
}

/// Whether older firmware could miss the exit for a waypoint that lies `straight_m` after the arc.
fn aims_too_near(aircraft: &Aircraft, arc: &Arc, straight_m: f64) -> bool {
    leaves_loiters_by_course(aircraft) && straight_m < (FAR_AIM_RADII - 0.5) * arc.circle.radius_m()
}

/// A waypoint for a loiter to aim at.
/// It is offset inward from the straight, so that the aircraft leaves the loiter in time to roll out.
///
/// Its acceptance distance is so large that it is reached at once. Returns `None` if that is not possible. It lies
/// beyond the waypoint that ends the straight, so ArduPlane starts the leg to that waypoint from the aircraft's
/// position.
fn aim_waypoint(encoder: &Encoder, arc: &Arc, straight_m: f64) -> Option<MissionItem> {
    let (aircraft, radius_m) = (encoder.aircraft, arc.circle.radius_m());
    let (speed_mps, window_rad) = (encoder.turn_model.ground_speed_mps(arc.exit), LOITER_EXIT_WINDOW_DEG.to_radians());
    let early_rad = (speed_mps / radius_m * (aircraft.roll_time_constant_s + ROLL_OUT_DELAY_S)).min(window_rad);
    let min_m = radius_m * (early_rad + AIM_BEYOND_RADII) + straight_m;
    let (aim_m, slack_m) = if leaves_loiters_by_course(aircraft) {
        let farthest_m = MAX_ACCEPTANCE_M.min(aircraft.max_waypoint_distance_m) - AIM_SLACK_M;
        (min_m.max((FAR_AIM_RADII * radius_m).min(farthest_m)), AIM_SLACK_M)
    } else {
        (min_m, radius_m / 2.0)
    };
    let turned_inward = |angle_rad: f64| arc.exit * angle_rad.cos() + inward_at_exit(arc) * angle_rad.sin();
    let aim = arc.circle.point_heading(turned_inward(-early_rad)) + turned_inward(window_rad - early_rad) * aim_m;
    let is_reached = aim_m + slack_m <= MAX_ACCEPTANCE_M && aim_m < aircraft.max_waypoint_distance_m;
    is_reached.then(|| waypoint_within(encoder, aim, (aim_m + radius_m / 2.0).ceil().min(MAX_ACCEPTANCE_M)))
}

impl AutopilotEncoding for ArduPlane {
    fn waypoint(&self, encoder: &Encoder, at: Point) -> MissionItem {
        waypoint_within(encoder, at, anticipation_m(encoder))
    }

    fn with_acceptance(&self, waypoint: MissionItem, acceptance_m: f64) -> MissionItem {
        MissionItem { params: [0.0, acceptance_m.round().clamp(1.0, MAX_ACCEPTANCE_M) as f32, 0.0, 0.0], ..waypoint }
    }

    /// ArduPlane stores a radius in whole metres.
    fn commanded_radius_m(&self, encoder: &Encoder, flown_m: f64) -> f64 {
        let ratio = encoder.turn_model.true_airspeed_mps / encoder.aircraft.airspeed_mps;
        let miss_m = |commanded_m: &f64| (encoder.aircraft.flown_radius_m(*commanded_m, ratio) - flown_m).abs();
        let (if_widened_m, if_not_m) = ((flown_m / ratio.powi(2)).round(), flown_m.round());
        if miss_m(&if_widened_m) <= miss_m(&if_not_m) { if_widened_m } else { if_not_m }
    }

    /// Corrects two errors that would spoil a short lead-in.
    ///
    /// An aircraft that sideslips settles outside its circle, and a coordinated one flies it exactly.
    /// No parameter says which kind this is, so the circle is moved inward by half of the offset for the worst slip.
    ///
    /// ArduPlane also leaves a loiter 10 degrees before it faces the next item, and would then cross the line.
    /// So the next item is an aim waypoint.
    fn last_arc(&self, encoder: &Encoder, arc: &Arc, lead_in_m: f64) -> Vec<MissionItem> {
        let (aircraft, radius_m) = (encoder.aircraft, arc.circle.radius_m());
        let speed_mps = encoder.turn_model.ground_speed_mps(arc.exit);
        let stiffness = (TAU / aircraft.guidance_period_s).powi(2);
        let slip_m = (SLIPPING_TURN_SHARE.recip() - 1.0) * speed_mps.powi(2) / radius_m / stiffness;
        let mut moved = *arc;
        moved.circle.centre += inward_at_exit(arc) * slip_m / 2.0;
        let is_short = lead_in_m < SETTLED_PERIODS * aircraft.guidance_period_s * speed_mps;
        let aim =
            (is_short || aims_too_near(aircraft, arc, lead_in_m)).then(|| aim_waypoint(encoder, &moved, lead_in_m));
        [encoder.loiter(&moved)].into_iter().chain(aim.flatten()).collect()
    }

    fn min_lead_in_s(&self, aircraft: &Aircraft) -> f64 {
        if leaves_loiters_by_course(aircraft) { LATE_EXIT_S } else { 0.0 }
    }

    fn inner_arc(&self, encoder: &Encoder, arc: &Arc, straight_m: f64) -> Vec<MissionItem> {
        let aim = aims_too_near(encoder.aircraft, arc, straight_m).then(|| aim_waypoint(encoder, arc, straight_m));
        [encoder.loiter(arc)].into_iter().chain(aim.flatten()).collect()
    }

    /// A DO item runs when the waypoint before it is reached, so that waypoint must be flown to the metre.
    fn checkpoint(&self, encoder: &Encoder, pose: Pose) -> MissionItem {
        waypoint_within(encoder, pose.at, 1.0)
    }

    fn run_out_m(&self, encoder: &Encoder, _: &Strip, lead_out_m: f64) -> Option<f64> {
        (lead_out_m > anticipation_m(encoder)).then_some(lead_out_m)
    }
}
