//! How ArduPlane wants a mission written, and what it keeps of one.

use std::f64::consts::TAU;

use super::encode::{AutopilotEncoding, Encoder};
use super::item::{MissionItem, command, frame};
use crate::plan::{Arc, Pose, Strip};
use crate::world::{Aircraft, Firmware, Point, SLIPPING_TURN_SHARE, Vector, left_of};

/// The time that it takes to roll into a turn, and so how early a waypoint before one counts as reached.
const ROLL_IN_S: f64 = 1.0;
const LARGEST_ACCEPTANCE_M: f64 = 255.0;
/// A loiter ends when its tangent points this near the next item.
pub(crate) const LOITER_EXIT_WINDOW_DEG: f64 = 10.0;
/// Navigation runs ten times a second, and a new leg takes effect one run after the old one ends.
const ROLL_OUT_DELAY_S: f64 = 0.15;
/// How far beyond a strip's start its sighting mark lies. It also keeps the mark well clear of the circle.
const MARK_BEYOND_RADII: f64 = 0.35;
/// Up to 4.5 the mark lies this far away. The course never points at a mark inside the path that is really flown,
/// and a wind can make that path twice as wide as the circle.
const FAR_MARK_RADII: f64 = 2.0;
/// A mark is accepted from at least this much further away than it should be.
const MARK_SLACK_M: f64 = 30.0;
/// After this much of the guidance period on the line, how the loiter was left no longer matters.
const SETTLED_PERIODS: f64 = 0.35;

pub(super) struct ArduPlane;

/// Up to 4.5 a loiter ends when the aircraft's course points at the next item.
pub(crate) fn leaves_loiters_by_course(aircraft: &Aircraft) -> bool {
    aircraft.firmware < Firmware(4, 6)
}

fn anticipation_m(encoder: &Encoder) -> f64 {
    (encoder.turn_model.true_airspeed_mps * ROLL_IN_S).round().min(LARGEST_ACCEPTANCE_M)
}

/// Every waypoint names its acceptance distance, so that WP_RADIUS has no say in where things happen.
fn waypoint_within(encoder: &Encoder, at: Point, acceptance_m: f64) -> MissionItem {
    encoder.item_at(command::WAYPOINT, [0.0, acceptance_m as f32, 0.0, 0.0], at)
}

fn inward_at_exit(arc: &Arc) -> Vector {
    left_of(arc.exit) * arc.circle.left_radius_m.signum()
}

/// Whether older firmware could miss the exit for a waypoint that lies `straight_m` after the arc.
fn aims_too_near(aircraft: &Aircraft, arc: &Arc, straight_m: f64) -> bool {
    leaves_loiters_by_course(aircraft) && straight_m < (FAR_MARK_RADII - 0.5) * arc.circle.radius_m()
}

/// A waypoint for a loiter to aim at, set inward of the straight by as much as makes it leave in time to roll out.
/// Its acceptance distance has it reached at once. It lies beyond the waypoint that ends the straight, which makes
/// ArduPlane begin the leg to that waypoint from where it is. There is none if it could not be reached at once.
fn sighting_mark(encoder: &Encoder, arc: &Arc, straight_m: f64) -> Option<MissionItem> {
    let (aircraft, radius_m) = (encoder.aircraft, arc.circle.radius_m());
    let (speed_mps, window_rad) = (encoder.turn_model.ground_speed_mps(arc.exit), LOITER_EXIT_WINDOW_DEG.to_radians());
    let early_rad = (speed_mps / radius_m * (aircraft.roll_time_constant_s + ROLL_OUT_DELAY_S)).min(window_rad);
    let least_m = radius_m * (early_rad + MARK_BEYOND_RADII) + straight_m;
    let (sight_m, slack_m) = if leaves_loiters_by_course(aircraft) {
        let farthest_m = LARGEST_ACCEPTANCE_M.min(aircraft.max_waypoint_distance_m) - MARK_SLACK_M;
        (least_m.max((FAR_MARK_RADII * radius_m).min(farthest_m)), MARK_SLACK_M)
    } else {
        (least_m, radius_m / 2.0)
    };
    let turned_inward = |angle_rad: f64| arc.exit * angle_rad.cos() + inward_at_exit(arc) * angle_rad.sin();
    let mark = arc.circle.point_heading(turned_inward(-early_rad)) + turned_inward(window_rad - early_rad) * sight_m;
    let is_reached = sight_m + slack_m <= LARGEST_ACCEPTANCE_M && sight_m < aircraft.max_waypoint_distance_m;
    is_reached.then(|| waypoint_within(encoder, mark, (sight_m + radius_m / 2.0).ceil().min(LARGEST_ACCEPTANCE_M)))
}

impl AutopilotEncoding for ArduPlane {
    fn waypoint(&self, encoder: &Encoder, at: Point) -> MissionItem {
        waypoint_within(encoder, at, anticipation_m(encoder))
    }

    /// Whole metres are all that it stores.
    fn commanded_radius_m(&self, encoder: &Encoder, flown_m: f64) -> f64 {
        let ratio = encoder.turn_model.true_airspeed_mps / encoder.aircraft.airspeed_mps;
        let miss_m = |commanded_m: &f64| (encoder.aircraft.flown_radius_m(*commanded_m, ratio) - flown_m).abs();
        let (if_widened_m, if_not_m) = ((flown_m / ratio.powi(2)).round(), flown_m.round());
        if miss_m(&if_widened_m) <= miss_m(&if_not_m) { if_widened_m } else { if_not_m }
    }

    /// Two things spoil a short lead-in, and each gets a trim.
    ///
    /// An aeroplane that slips settles outside its circle, and one that does not flies it exactly. Nothing tells
    /// which this one is, so the circle is moved inward by half of what the worst slip would cost.
    ///
    /// ArduPlane also leaves a loiter 10 degrees before it faces the next item, and would swing through the line.
    /// So the next item is a sighting mark.
    fn last_arc(&self, encoder: &Encoder, arc: &Arc, lead_in_m: f64) -> Vec<MissionItem> {
        let (aircraft, radius_m) = (encoder.aircraft, arc.circle.radius_m());
        let speed_mps = encoder.turn_model.ground_speed_mps(arc.exit);
        let stiffness = (TAU / aircraft.guidance_period_s).powi(2);
        let slip_m = (SLIPPING_TURN_SHARE.recip() - 1.0) * speed_mps.powi(2) / radius_m / stiffness;
        let mut moved = *arc;
        moved.circle.centre += inward_at_exit(arc) * slip_m / 2.0;
        let is_short = lead_in_m < SETTLED_PERIODS * aircraft.guidance_period_s * speed_mps;
        let mark =
            (is_short || aims_too_near(aircraft, arc, lead_in_m)).then(|| sighting_mark(encoder, &moved, lead_in_m));
        [encoder.loiter(&moved)].into_iter().chain(mark.flatten()).collect()
    }

    fn inner_arc(&self, encoder: &Encoder, arc: &Arc, straight_m: f64) -> Vec<MissionItem> {
        let mark = aims_too_near(encoder.aircraft, arc, straight_m).then(|| sighting_mark(encoder, arc, straight_m));
        [encoder.loiter(arc)].into_iter().chain(mark.flatten()).collect()
    }

    /// A DO item runs when the waypoint before it is reached, so that waypoint must be flown to the metre.
    fn checkpoint(&self, encoder: &Encoder, pose: Pose) -> MissionItem {
        waypoint_within(encoder, pose.at, 1.0)
    }

    fn run_out_m(&self, encoder: &Encoder, _: &Strip, lead_out_m: f64) -> Option<f64> {
        (lead_out_m > anticipation_m(encoder)).then_some(lead_out_m)
    }
}

/// The first parameter, from 0, that ArduPilot would refuse: NaN is taken only where it means "no yaw".
pub(crate) fn refused_parameter(item: &MissionItem) -> Option<usize> {
    use command::*;
    let takes_nan = |index| match item.command {
        WAYPOINT | LOITER_UNLIMITED | LAND | TAKEOFF | VTOL_TAKEOFF => index == 3,
        VTOL_LAND => index >= 2,
        _ => false,
    };
    (0..4).find(|index| item.params[*index].is_infinite() || (item.params[*index].is_nan() && !takes_nan(*index)))
}

/// The item as it is read back.
pub(crate) fn stored(item: &MissionItem) -> MissionItem {
    let [p1, p2, p3, p4] = item.params;
    let metres = |value: f32| f32::from(value as u8);
    let hand = |value: f32| if value < 0.0 { -1.0 } else { 1.0 };
    let params = match item.command {
        command::WAYPOINT => [0.0, metres(p2), metres(p3), 0.0],
        command::TAKEOFF => [p1.trunc(), 0.0, 0.0, 0.0],
        command::LOITER_TO_ALT => [0.0, p2.trunc(), 0.0, f32::from(p4 > 0.0)],
        command::TRIGGER_DISTANCE => [p1, 0.0, f32::from(p3 != 0.0), 0.0],
        command::CHANGE_SPEED => [p1.trunc(), p2, p3, 0.0],
        command::RETURN_TO_LAUNCH | command::VTOL_TAKEOFF | command::LAND_START => [0.0; 4],
        command::LAND => [p1.trunc(), 0.0, 0.0, hand(p4)],
        command::LOITER_UNLIMITED => [0.0, 0.0, p3.trunc(), 0.0],
        command::LOITER_TIME => [p1.trunc(), 0.0, hand(p3), f32::from(p4 > 0.0)],
        command::LOITER_TURNS => {
            let radius_m = if p3.abs() > 255.0 { (p3 / 10.0).trunc() * 10.0 } else { p3.trunc() };
            [p1, 0.0, radius_m, f32::from(p4 > 0.0)]
        }
        command::VTOL_LAND | command::PARACHUTE => [p1.trunc(), 0.0, 0.0, 0.0],
        command::JUMP => [p1.trunc(), p2.trunc(), 0.0, 0.0],
        _ => item.params,
    };
    if matches!(
        item.command,
        command::RETURN_TO_LAUNCH | command::JUMP | command::CHANGE_SPEED | command::TRIGGER_DISTANCE
    ) {
        return MissionItem { frame: frame::ABOVE_SEA, ..MissionItem::action(item.command, params) };
    }
    let frame = if item.frame == frame::NONE { frame::ABOVE_SEA } else { frame::plain(item.frame) };
    MissionItem { params, frame, z: (item.z * 100.0).trunc() / 100.0, autocontinue: true, ..*item }
}
