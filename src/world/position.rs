//! Defines and validates positions on the WGS-84 ellipsoid.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, fail};

/// A place on Earth, in degrees.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
#[serde(into = "[f64; 2]")]
#[non_exhaustive]
pub struct LatLon {
    /// Degrees north, from -90 to 90.
    pub lat_deg: f64,
    /// Degrees east, from -180 to 180.
    pub lon_deg: f64,
}

impl LatLon {
    /// Checks that the latitude and the longitude are in range.
    pub fn new(lat_deg: f64, lon_deg: f64) -> Result<Self> {
        if !(-90.0..=90.0).contains(&lat_deg) {
            fail!(
                Coordinate,
                short: ["There is no latitude {lat_deg:.0}", "Fix: check the order of latitude and longitude"],
                "latitude {lat_deg} is not between -90 and 90; check that latitude and longitude are in degrees and not swapped"
            );
        }
        if !(-180.0..=180.0).contains(&lon_deg) {
            fail!(Coordinate, "longitude {lon_deg} is not between -180 and 180; give it in WGS-84 degrees");
        }
        Ok(Self { lat_deg, lon_deg })
    }

    /// Validates the position again, because another crate may have changed its public fields.
    pub(super) fn checked(self) -> Result<Self> {
        Self::new(self.lat_deg, self.lon_deg)
    }

    /// Converts from MAVLink's unit, degrees times 10^7.
    pub(crate) fn from_e7(lat_e7: i32, lon_e7: i32) -> Result<Self> {
        Self::new(f64::from(lat_e7) / 1e7, f64::from(lon_e7) / 1e7)
    }

    pub(crate) fn to_e7(self) -> (i32, i32) {
        ((self.lat_deg * 1e7).round() as i32, (self.lon_deg * 1e7).round() as i32)
    }
}

impl From<LatLon> for [f64; 2] {
    fn from(place: LatLon) -> Self {
        let (lat_e7, lon_e7) = place.to_e7();
        [f64::from(lat_e7) / 1e7, f64::from(lon_e7) / 1e7]
    }
}

impl fmt::Display for LatLon {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.5},{:.5}", self.lat_deg, self.lon_deg)
    }
}

/// The takeoff point. Mission heights are measured from it.
#[derive(Debug, Clone, Copy, PartialEq, serde::Deserialize)]
#[serde(try_from = "String")]
#[non_exhaustive]
pub struct Home {
    /// The position of home.
    pub place: LatLon,
    /// The height of home above mean sea level.
    pub amsl_m: f64,
}

impl Home {
    /// Checks that the height is possible for ground on Earth.
    pub fn new(place: LatLon, amsl_m: f64) -> Result<Self> {
        if !(-1000.0..=9000.0).contains(&amsl_m) {
            fail!(
                Coordinate,
                "home's height {amsl_m} is not between -1000 and 9000; give it in metres above sea level"
            );
        }
        Ok(Self { place: place.checked()?, amsl_m })
    }
}

impl FromStr for Home {
    type Err = Error;

    /// Reads `LAT,LON,AMSL`.
    fn from_str(text: &str) -> Result<Self> {
        let numbers: Result<Vec<f64>, _> = text.split(',').map(|number| number.trim().parse()).collect();
        match numbers.as_deref() {
            Ok(&[lat_deg, lon_deg, amsl_m]) => Self::new(LatLon::new(lat_deg, lon_deg)?, amsl_m),
            _ => fail!(Setting, "{text:?} is not a home position; write LAT,LON,AMSL, such as 47.2465,9.1,400"),
        }
    }
}

impl TryFrom<String> for Home {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}
