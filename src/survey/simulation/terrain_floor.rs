//! Computes the minimum height above the terrain that a flight needs at each of its points.

use super::simulated_flight::{SimulatedFlight, TrackPoint};
use crate::error::Result;
use crate::flight::{ReturnTarget, return_height_m};
use crate::mission::{Loiter, Step};
use crate::survey::resolve::local_terrain::LocalTerrain;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::world::{Point, Vector};

/// Next to a takeoff or landing, the aircraft keeps at least this share of the height that it has there.
pub(crate) const LOW_END_SHARE: f64 = 0.5;
/// From there the required height grows by this much per metre of distance, or at this share of the climb rate.
const RAMP_GRADE: f64 = 0.03;
const RAMP_CLIMB_SHARE: f64 = 0.3;

/// Reduces the required clearance after the aircraft arrives low, and before it flies to a low destination.
pub(crate) struct ClearanceRamp {
    pub(crate) clearance_m: f64,
    /// The arrival time, and the clearance required then.
    arrival: (f64, f64),
    climb_mps: f64,
    destination: (Point, f64),
}

impl ClearanceRamp {
    /// For a block of `flight` that begins at `first_step`, and is followed by `onward`.
    pub fn new(
        resolved: &ResolvedInputs,
        ground: &LocalTerrain,
        flight: &SimulatedFlight,
        first_step: usize,
        onward: Step,
    ) -> Result<Self> {
        let eased_m = |at, height_m: f64| -> Result<f64> {
            let above_m = height_m - ground.height_m(at)?;
            Ok(if above_m >= 1.25 * ground.clearance_m { f64::INFINITY } else { LOW_END_SHARE * above_m.max(0.0) })
        };
        let arrival =
            flight.track.iter().take_while(|point| point.step < first_step).last().unwrap_or(&flight.track[0]);
        let (at, height_m) = onward.destination().unwrap_or_else(|| {
            let (at, height_m) = return_end(resolved, flight);
            (at, height_m.unwrap_or(f64::INFINITY))
        });
        Ok(Self {
            clearance_m: ground.clearance_m,
            arrival: (arrival.time_s, eased_m(arrival.at, arrival.height_m)?),
            climb_mps: resolved.aircraft().climb_mps,
            destination: (at, eased_m(at, height_m)?),
        })
    }

    /// The share of the clearance that is needed at a point of the way in, of the survey, or of the way out.
    pub fn share(&self, time_s: f64, at: Point, is_arriving: bool, is_leaving: bool) -> f64 {
        let needed_m = match (is_arriving, is_leaving) {
            (true, _) => self.arrival.1 + RAMP_CLIMB_SHARE * self.climb_mps * (time_s - self.arrival.0),
            (_, true) => self.destination.1 + RAMP_GRADE * (at - self.destination.0).norm(),
            _ => f64::INFINITY,
        };
        (needed_m / self.clearance_m.max(1e-3)).min(1.0)
    }
}

/// Where the flight's return goes, and the height that the autopilot sets for it.
pub(crate) fn return_end(resolved: &ResolvedInputs, flight: &SimulatedFlight) -> (Point, Option<f64>) {
    let route = flight.return_route.as_ref();
    let (at, target) = route.map_or((resolved.conditions.home, ReturnTarget::Home), |route| (route.at, route.target));
    (at, return_height_m(resolved.aircraft(), target))
}

/// A crest may lie between two points of the track, so the ground just before and after counts too.
pub(crate) fn above_ground_m(ground: &LocalTerrain, point: &TrackPoint, direction: Vector) -> Result<f64> {
    Ok(point.height_m - ground.highest_m([-4.0, 0.0, 4.0].map(|ahead_m| point.at + direction * ahead_m))?)
}

/// The highest ground under a loiter's whole circle, and under the places that the winds of a margin push the aircraft to.
pub(crate) fn ground_under_m(
    resolved: &ResolvedInputs,
    ground: &LocalTerrain,
    loiter: &Loiter,
    margin_mps: f64,
) -> Result<f64> {
    let radius_m = resolved.flown_radius_m(loiter.left_radius_m.abs(), loiter.height_m);
    ground.highest_around_m(loiter.centre, radius_m, resolved.overshoot_m(margin_mps, radius_m))
}
