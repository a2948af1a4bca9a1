//! Parses a position in a QGroundControl `.plan`.

use serde_json::Value;

use crate::error::{Result, fail};
use crate::files::read::json::Lenient;
use crate::world::LatLon;

/// Parses `[latitude, longitude]`.
pub(crate) fn place(value: &Value) -> Result<LatLon> {
    match (value[0].number(), value[1].number()) {
        (Some(lat_deg), Some(lon_deg)) => LatLon::new(lat_deg, lon_deg),
        _ => fail!(Coordinate, "a point lacks its latitude or longitude; save the plan again from QGroundControl"),
    }
}
