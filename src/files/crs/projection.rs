//! Converts points between one coordinate system, with its datum shift, and WGS-84.

use proj4rs::adaptors::transform_xy;
use proj4rs::proj::Proj;

use crate::error::{Error, Result, fail};
use crate::files::text::quoted;
use crate::world::LatLon;

/// A point that does not convert back to within this many of its units is outside the projection.
const ROUND_TRIP_UNITS: f64 = 1.0;
/// No grid reaches this far in feet or metres. Some projections never finish converting a much larger number.
const MAX_COORDINATE: f64 = 2e8;

#[derive(Debug, Clone)]
pub(crate) struct Projection {
    name: String,
    own: Proj,
    /// `None` if the coordinates are WGS-84 degrees already.
    wgs84: Option<Proj>,
}

impl Projection {
    pub(super) fn new(name: &str, own: Proj, is_shifted: bool) -> Result<Self> {
        // The library shifts the datum only if both systems have one.
        let target = if is_shifted { "+proj=longlat +datum=WGS84" } else { "+proj=longlat +ellps=WGS84" };
        let is_needed = is_shifted || !own.is_latlong() || own.from_greenwich() != 0.0;
        let wgs84 = is_needed.then(|| Proj::from_proj_string(target)).transpose().map_err(Error::internal)?;
        Ok(Self { name: name.into(), own, wgs84 })
    }

    /// The size of one unit on the ground. For degrees it is a rough value.
    pub fn unit_m(&self) -> f64 {
        if self.own.is_latlong() { 1e5 } else { self.own.to_meter() }
    }

    /// The library takes angles in radians.
    fn library_unit(&self) -> f64 {
        if self.own.is_latlong() { 1.0_f64.to_radians() } else { 1.0 }
    }

    /// Returns `None` for a place far outside the projection.
    pub fn xy(&self, place: LatLon) -> Option<[f64; 2]> {
        let Some(wgs84) = &self.wgs84 else { return Some([place.lon_deg, place.lat_deg]) };
        let (x, y) = transform_xy(wgs84, &self.own, place.lon_deg.to_radians(), place.lat_deg.to_radians()).ok()?;
        Some([x, y].map(|number| number / self.library_unit()))
    }

    /// `x` is the easting or the longitude.
    pub fn place(&self, x: f64, y: f64) -> Result<LatLon> {
        let in_degrees = self.own.is_latlong().then(|| place_at(x, y)).transpose()?;
        let Some(wgs84) = &self.wgs84 else { return place_at(x, y) };
        let [x, y] = in_degrees.map_or([x, y], |place| [place.lon_deg, place.lat_deg]);
        let is_near = x.abs() < MAX_COORDINATE && y.abs() < MAX_COORDINATE;
        let angles =
            is_near.then(|| transform_xy(&self.own, wgs84, x * self.library_unit(), y * self.library_unit()).ok());
        let place = angles.flatten().and_then(|(lon, lat)| place_at(lon.to_degrees(), lat.to_degrees()).ok());
        let converts_back = |place: &LatLon| {
            in_degrees.is_some()
                || self.xy(*place).is_some_and(|back| (back[0] - x).hypot(back[1] - y) < ROUND_TRIP_UNITS)
        };
        match place.filter(converts_back) {
            Some(place) => Ok(place),
            None => fail!(Coordinate, "{x}, {y} is outside {}; check the coordinate system", quoted(&self.name)),
        }
    }
}

/// Builds a position from longitude and latitude, in the order that GIS formats use.
pub(crate) fn place_at(lon_deg: f64, lat_deg: f64) -> Result<LatLon> {
    if lon_deg.abs().min(lat_deg.abs()) > 1000.0 {
        fail!(
            Coordinate,
            "{lon_deg:.0}, {lat_deg:.0} is not in degrees, and the file names no projection; give it with --crs, such as --crs EPSG:27700"
        );
    }
    // Some tools use longitudes beyond 180 to keep an outline in one piece across the antimeridian.
    let is_past = (180.0..=360.0).contains(&lon_deg.abs());
    LatLon::new(lat_deg, if is_past { lon_deg - 360.0_f64.copysign(lon_deg) } else { lon_deg })
}
