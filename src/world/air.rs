//! Models the air: a steady wind, and the density of the standard atmosphere.

use std::fmt;
use std::str::FromStr;

use super::geometry::{Vector, direction_of};
use crate::error::{Error, Result, fail};

pub(crate) const GRAVITY_MPS2: f64 = 9.806_65;

/// The ratio of true to equivalent airspeed in the standard atmosphere.
pub(crate) fn true_airspeed_ratio(amsl_m: f64) -> f64 {
    (1.0 - 2.255_77e-5 * amsl_m.min(20_000.0)).powf(-4.2559 / 2.0)
}

/// A steady wind. The default is calm.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Deserialize)]
#[serde(try_from = "String")]
pub struct Wind {
    velocity: Vector,
}

impl Wind {
    /// A wind of `speed_mps` that blows from the compass direction `from_deg`.
    pub fn new(speed_mps: f64, from_deg: f64) -> Result<Self> {
        if !(0.0..=100.0).contains(&speed_mps) || !(-360.0..=360.0).contains(&from_deg) {
            fail!(Setting, "{speed_mps}@{from_deg} is not a wind; give 0 to 100 m/s, from 0 to 360 degrees");
        }
        Ok(Self { velocity: -direction_of(from_deg) * speed_mps })
    }

    /// The wind speed.
    pub fn speed_mps(self) -> f64 {
        self.velocity.norm()
    }

    /// The compass direction that the wind blows from.
    pub fn blows_from_deg(self) -> f64 {
        super::geometry::course_deg(-self.velocity)
    }

    pub(crate) fn from_velocity(velocity: Vector) -> Self {
        Self { velocity }
    }

    pub(crate) fn velocity(self) -> Vector {
        self.velocity
    }

    /// The ground speed along the unit vector `track`, for an aircraft that crabs to stay on it.
    pub(crate) fn ground_speed_mps(self, true_airspeed_mps: f64, track: Vector) -> f64 {
        let across_mps = self.velocity.perp(&track);
        self.velocity.dot(&track) + (true_airspeed_mps.powi(2) - across_mps.powi(2)).max(0.0).sqrt()
    }

    /// The heading that keeps the aircraft on the unit vector `track`.
    pub(crate) fn heading_for(self, true_airspeed_mps: f64, track: Vector) -> Vector {
        (track * self.ground_speed_mps(true_airspeed_mps, track) - self.velocity).normalize()
    }
}

impl fmt::Display for Wind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1} m/s from {:.0} degrees", self.speed_mps(), self.blows_from_deg())
    }
}

impl FromStr for Wind {
    type Err = Error;

    /// Reads `SPEED@FROM`.
    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('@').map(|(speed, from)| (speed.trim().parse(), from.trim().parse())) {
            Some((Ok(speed_mps), Ok(from_deg))) => Self::new(speed_mps, from_deg),
            _ => fail!(Setting, "{text:?} is not a wind; write SPEED@FROM in m/s and degrees, such as 6@270"),
        }
    }
}

impl TryFrom<String> for Wind {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thin_air_raises_true_airspeed() {
        assert!((true_airspeed_ratio(520.0).powi(2) - 1.05).abs() < 0.005);
        assert!((true_airspeed_ratio(2620.0).powi(2) - 1.30).abs() < 0.005);
    }

    #[test]
    fn a_north_wind_slows_a_northbound_aircraft() {
        let wind: Wind = "12@0".parse().unwrap();
        for (course, speed_mps) in [(0.0, 8.0), (180.0, 32.0), (90.0, 16.0)] {
            assert!((wind.ground_speed_mps(20.0, direction_of(course)) - speed_mps).abs() < 1e-9);
        }
    }
}
