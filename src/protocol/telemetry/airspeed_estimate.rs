//! Estimates the airspeed and the mean wind of a flight from its ground velocity. It needs no airspeed sensor.
//!
//! At a steady airspeed, the ground velocities in all directions lie on a circle around the wind's velocity.
//! The radius of the least-squares circle is the true airspeed.

use nalgebra::{Matrix3, Vector3};

use crate::protocol::mav::GLOBAL_POSITION_INT_DATA;
use crate::world::{Vector, Wind, course_deg, true_airspeed_ratio};

/// Lower than this, or climbing or sinking faster than this, the aircraft is not in cruise flight.
const MIN_HEIGHT_MM: i32 = 30_000;
const MAX_CLIMB_MPS: f64 = 1.0;
const MIN_SAMPLES: f64 = 30.0;
/// The aircraft must have flown towards this many of the eight compass points.
const MIN_DIRECTIONS: u32 = 6;

#[derive(Debug, Clone, Default)]
pub(crate) struct AirspeedEstimate {
    /// The normal equations of the circle fit.
    matrix: Matrix3<f64>,
    right_side: Vector3<f64>,
    sum_of_air_ratios: f64,
    /// One bit for each compass point that the aircraft has flown towards.
    directions: u8,
}

impl AirspeedEstimate {
    /// Takes a position that was reported while the autopilot controlled the throttle.
    pub fn observe(&mut self, position: &GLOBAL_POSITION_INT_DATA) {
        if position.relative_alt >= MIN_HEIGHT_MM {
            let velocity = Vector::new(position.vy.into(), position.vx.into()) / 100.0;
            self.add(velocity, f64::from(position.vz) / 100.0, f64::from(position.alt) / 1e3);
        }
    }

    /// Takes a ground velocity from the flight, as metres per second east and north.
    pub fn add(&mut self, velocity: Vector, sink_mps: f64, amsl_m: f64) {
        if sink_mps.abs() <= MAX_CLIMB_MPS && (velocity.norm() + amsl_m).is_finite() {
            let row = Vector3::new(velocity.x, velocity.y, 1.0);
            self.matrix += row * row.transpose();
            self.right_side += row * velocity.norm_squared();
            self.sum_of_air_ratios += true_airspeed_ratio(amsl_m);
            self.directions |= 1 << ((course_deg(velocity) / 45.0) as u8 % 8);
        }
    }

    /// The equivalent airspeed and the mean wind, once the aircraft has flown in enough directions.
    pub fn airspeed_and_wind(&self) -> Option<(f64, Wind)> {
        let samples = self.matrix.m33;
        if samples < MIN_SAMPLES || self.directions.count_ones() < MIN_DIRECTIONS {
            return None;
        }
        let fit = self.matrix.try_inverse()? * self.right_side;
        let true_mps = (fit.z + fit.xy().norm_squared() / 4.0).sqrt();
        let airspeed_mps = (10.0 * true_mps * samples / self.sum_of_air_ratios).round() / 10.0;
        (3.0..=150.0).contains(&airspeed_mps).then(|| (airspeed_mps, Wind::from_velocity(fit.xy() / 2.0)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::direction_of;

    /// Simulates a flight at 18 m/s equivalent airspeed and 2,000 m, in a wind of 7 m/s.
    fn after_flying(headings_deg: impl Iterator<Item = u32>, climb_cmps: i16) -> Option<f64> {
        let mut estimate = AirspeedEstimate::default();
        for heading_deg in headings_deg {
            let velocity =
                direction_of(heading_deg.into()) * 18.0 * true_airspeed_ratio(2000.0) + Vector::new(7.0, 0.0);
            let [vy, vx] = [velocity.x, velocity.y].map(|mps| (mps * 100.0).round() as i16);
            let (alt, relative_alt) = (2_000_000, 100_000);
            estimate.observe(&GLOBAL_POSITION_INT_DATA {
                vx,
                vy,
                vz: climb_cmps,
                alt,
                relative_alt,
                ..Default::default()
            });
        }
        let (airspeed_mps, wind) = estimate.airspeed_and_wind()?;
        assert_eq!(wind.to_string(), "7.0 m/s from 270 degrees");
        Some(airspeed_mps)
    }

    #[test]
    fn estimate_corrects_for_wind_and_air_density() {
        assert_eq!(after_flying((0..360).step_by(10).chain([80; 500]), 0), Some(18.0));
    }

    #[test]
    fn straight_lines_or_a_climb_give_no_estimate() {
        assert_eq!(after_flying([80, 260].into_iter().cycle().take(500), 0), None);
        assert_eq!(after_flying(0..360, 300), None);
    }
}
