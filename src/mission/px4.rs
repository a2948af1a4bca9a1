//! Encodes mission items for PX4.

use super::encode::{AutopilotEncoding, Encoder};
use super::item::{MissionItem, command};
use crate::plan::{Pose, Strip};
use crate::world::{Aircraft, Firmware, Point, Vector};

/// A gate faces the next waypoint, which must therefore lie clear of it.
const GATE_TO_WAYPOINT_M: f64 = 5.0;
/// PX4 leaves a loiter on course only for a waypoint this many radii down the tangent (0.67 in 1.14).
const MIN_AIM_RADII: f64 = 0.7;

pub(super) struct Px4;

/// Whether the firmware accepts CONDITION_GATE. PX4 1.18 refuses a gate that has a position.
fn supports_gates(aircraft: &Aircraft) -> bool {
    aircraft.firmware < Firmware(1, 18)
}

/// The distance at which the guidance moves on to the next leg.
pub(crate) fn switch_distance_m(aircraft: &Aircraft, ground_speed_mps: f64) -> f64 {
    (ground_speed_mps * aircraft.guidance_period_s * aircraft.guidance_damping * aircraft.switch_distance_share)
        .min(500.0)
}

/// How early a waypoint counts as reached. A fixed wing ignores the item's own acceptance distance.
/// Only in PX4 1.17 is the radius also independent of the speed.
pub(crate) fn acceptance_radius_m(aircraft: &Aircraft, ground_speed_mps: f64) -> f64 {
    let follows_speed = aircraft.firmware != Firmware(1, 17);
    aircraft.acceptance_radius_m.max(if follows_speed { switch_distance_m(aircraft, ground_speed_mps) } else { 0.0 })
}

impl AutopilotEncoding for Px4 {
    /// PX4 circles a waypoint until it reaches its height, so only half of the possible climb is commanded.
    fn reachable_height_m(&self, from_height_m: f64, possible_climb_m: f64) -> f32 {
        (from_height_m + possible_climb_m / 2.0).floor() as f32
    }

    fn waypoint(&self, encoder: &Encoder, at: Point) -> MissionItem {
        let any_yaw = f32::NAN;
        encoder.item_at(command::WAYPOINT, [0.0, 0.0, 0.0, any_yaw], at)
    }

    fn commanded_radius_m(&self, _: &Encoder, flown_m: f64) -> f64 {
        (flown_m * 10.0).round() / 10.0
    }

    /// PX4 circles for ever if its course never points at the next item, as when a wind pushes it around that item.
    fn min_aim_m(&self, encoder: &Encoder, radius_m: f64) -> f64 {
        (encoder.turn_reach_m.powi(2) - radius_m.powi(2)).max(0.0).sqrt()
    }

    /// A gate triggers exactly at its position. Without gates, a waypoint is moved forward by its acceptance radius.
    fn checkpoint(&self, encoder: &Encoder, pose: Pose) -> MissionItem {
        if supports_gates(encoder.aircraft) {
            encoder.item_at(command::GATE, [0.0; 4], pose.at)
        } else {
            self.waypoint(encoder, pose.advanced(self.checkpoint_early_m(encoder, pose.direction)).at)
        }
    }

    fn checkpoint_early_m(&self, encoder: &Encoder, direction: Vector) -> f64 {
        let ground_speed_mps = encoder.turn_model.ground_speed_mps(direction);
        if supports_gates(encoder.aircraft) { 0.0 } else { acceptance_radius_m(encoder.aircraft, ground_speed_mps) }
    }

    fn run_out_m(&self, encoder: &Encoder, strip: &Strip, lead_out_m: f64) -> Option<f64> {
        if supports_gates(encoder.aircraft) {
            let aim_m = (MIN_AIM_RADII * encoder.turn_model.widest_radius_m())
                .max(encoder.min_aim_m(encoder.turn_model.radius_m));
            let to_aim_at_m = aim_m - strip.length_m();
            Some(lead_out_m.max(GATE_TO_WAYPOINT_M).max(to_aim_at_m))
        } else {
            let checkpoint_m = self.checkpoint_early_m(encoder, strip.direction());
            (lead_out_m > checkpoint_m + GATE_TO_WAYPOINT_M).then_some(lead_out_m)
        }
    }
}
