//! Converts the supported coordinate systems: degrees and UTM, on WGS-84 or a nearly identical datum.

use std::sync::LazyLock;

use proj4rs::adaptors::transform_xy;
use proj4rs::proj::Proj;

use super::text::quoted;
use crate::error::{Result, fail};
use crate::world::LatLon;

const UTM_SCALE: f64 = 0.9996;
const UTM_EASTING_M: f64 = 500_000.0;
const UTM_SOUTH_NORTHING_M: f64 = 10_000_000.0;

/// Datums within about 2 m of WGS-84, each with the prefixes of its names (letters and digits only).
const NEAR_DATUMS: [(&str, &[&str]); 5] = [
    ("ETRS89", &["etrs", "europeanterrestrialreferencesystem1989"]),
    ("NAD83", &["nad83", "nad1983", "northamerican1983", "northamericandatum1983"]),
    ("GDA", &["gda", "geocentricdatumofaustralia"]),
    ("SIRGAS", &["sirgas", "sistemadereferenciageocentrico"]),
    ("NZGD2000", &["nzgd2000", "newzealandgeodeticdatum2000"]),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Projection {
    Degrees,
    Utm { zone: u32, is_south: bool },
}

impl Projection {
    /// Parses a name such as `urn:ogc:def:crs:EPSG::32632`.
    pub fn from_code(name: &str, warnings: &mut Vec<String>) -> Result<Self> {
        let code = name.trim().rsplit([':', '/']).next().unwrap_or_default();
        let utm = |code: u32, is_south| Self::Utm { zone: code % 100, is_south };
        let (projection, datum) = match code.parse() {
            Ok(4326 | 4979) => (Self::Degrees, None),
            Err(_) if code.to_ascii_uppercase().starts_with("CRS84") => (Self::Degrees, None),
            Ok(code @ 32601..=32660) => (utm(code, false), None),
            Ok(code @ 32701..=32760) => (utm(code, true), None),
            Ok(4258) => (Self::Degrees, Some("ETRS89")),
            Ok(4269) => (Self::Degrees, Some("NAD83")),
            Ok(4283 | 7844) => (Self::Degrees, Some("GDA")),
            Ok(code @ 25828..=25838) => (utm(code, false), Some("ETRS89")),
            Ok(code @ 26901..=26923) => (utm(code, false), Some("NAD83")),
            Ok(code @ (28348..=28358 | 7846..=7859)) => (utm(code, true), Some("GDA")),
            _ => return refuse(name),
        };
        warnings.extend(datum.map(near_datum_warning));
        Ok(projection)
    }

    /// Parses the well-known text (WKT) of a `.prj` file, in the Esri or OGC variant.
    pub fn from_wkt(wkt: &str, warnings: &mut Vec<String>) -> Result<Self> {
        let name = wkt.split('"').nth(1).unwrap_or(wkt);
        let plain: String = wkt.chars().filter(|c| !c.is_whitespace() && !"_\"".contains(*c)).collect();
        let plain = plain.to_lowercase();
        let after = |keys: &[&str]| keys.iter().find_map(|key| Some(plain.split_once(key)?.1));
        let number = |text: &str| text.split([',', ']']).nth(1)?.parse::<f64>().ok();
        let value = |keys: &[&str]| number(after(keys)?);

        let datum = after(&["datum[", "ensemble["]).unwrap_or_default().replace('-', "");
        let is_named = |starts: &[&str]| {
            starts.iter().any(|start| datum.starts_with(start) || datum.starts_with(&format!("d{start}")))
        };
        let near_datum = NEAR_DATUMS.iter().find(|(_, starts)| is_named(starts));
        let is_wgs84 = is_named(&["wgs1984", "wgs84", "worldgeodeticsystem1984"]);
        if !(is_wgs84 || near_datum.is_some()) || value(&["primem["]).is_some_and(|meridian_deg| meridian_deg != 0.0) {
            return refuse(name);
        }
        warnings.extend(near_datum.map(|(datum, _)| near_datum_warning(datum)));
        if after(&["projcs[", "projcrs["]).is_none() {
            return if after(&["geogcs[", "geogcrs["]).is_some() { Ok(Self::Degrees) } else { refuse(name) };
        }
        // UTM is recognised by its parameters, because the name is free text.
        let meridian_deg = value(&["[centralmeridian", "[longitudeofnaturalorigin"]).unwrap_or(f64::NAN);
        let (zone, northing_m) = ((meridian_deg + 183.0) / 6.0, value(&["[falsenorthing"]));
        let horizontal = plain.split("vert").next().unwrap_or_default();
        let is_utm = after(&["[transversemercator]", "[transversemercator,"]).is_some()
            && (zone.fract() == 0.0 && (1.0..=60.0).contains(&zone))
            && value(&["[scalefactoratnaturalorigin", "[scalefactor"]) == Some(UTM_SCALE)
            && value(&["[latitudeoforigin", "[latitudeofnaturalorigin"]).unwrap_or(0.0) == 0.0
            && value(&["[falseeasting"]) == Some(UTM_EASTING_M)
            && [Some(0.0), Some(UTM_SOUTH_NORTHING_M)].contains(&northing_m)
            && horizontal.rsplit("unit[").next().and_then(number) == Some(1.0);
        if is_utm { Ok(Self::Utm { zone: zone as u32, is_south: northing_m != Some(0.0) }) } else { refuse(name) }
    }

    /// `None` for a place far outside a UTM zone.
    pub fn xy(self, place: LatLon) -> Option<[f64; 2]> {
        let Self::Utm { zone, is_south } = self else {
            return Some([place.lon_deg, place.lat_deg]);
        };
        let from_meridian_deg = (place.lon_deg - f64::from(zone) * 6.0 + 363.0).rem_euclid(360.0) - 180.0;
        let (east_m, north_m) = project(place.lat_deg, from_meridian_deg)?;
        (from_meridian_deg.abs() < 45.0)
            .then_some([east_m + UTM_EASTING_M, north_m + if is_south { UTM_SOUTH_NORTHING_M } else { 0.0 }])
    }

    pub fn place(self, x: f64, y: f64) -> Result<LatLon> {
        let Self::Utm { zone, is_south } = self else {
            return place_at(x, y);
        };
        let (east_m, north_m) = (x - UTM_EASTING_M, y - if is_south { UTM_SOUTH_NORTHING_M } else { 0.0 });
        let is_in_zone = east_m.abs() < 499_000.0 && north_m.abs() < 9_500_000.0;
        let Some((lat_deg, from_meridian_deg)) = unproject(east_m, north_m).filter(|_| is_in_zone) else {
            fail!(Coordinate, "{x}, {y} is outside UTM zone {zone}; export the file again, in WGS-84");
        };
        place_at(f64::from(zone) * 6.0 - 183.0 + from_meridian_deg, lat_deg)
    }
}

/// Builds a position from longitude and latitude, in the order that GIS formats use.
pub(super) fn place_at(lon_deg: f64, lat_deg: f64) -> Result<LatLon> {
    if lon_deg.abs().min(lat_deg.abs()) > 1000.0 {
        fail!(
            Coordinate,
            "{lon_deg:.0}, {lat_deg:.0} is not in degrees, and the file names no projection; export it in WGS-84 (EPSG:4326)"
        );
    }
    // Some tools use longitudes beyond 180 to keep an outline in one piece across the antimeridian.
    let is_past = (180.0..=360.0).contains(&lon_deg.abs());
    LatLon::new(lat_deg, if is_past { lon_deg - 360.0_f64.copysign(lon_deg) } else { lon_deg })
}

fn refuse<T>(name: &str) -> Result<T> {
    fail!(
        Coordinate,
        "the file's coordinates are in {}, which is neither WGS-84 nor WGS-84 UTM; export it in WGS-84 (EPSG:4326)",
        quoted(name)
    )
}

fn near_datum_warning(datum: &str) -> String {
    format!("Skylace treats the file's datum {datum} as WGS-84, which may shift positions by 2 m")
}

/// Returns the geographic system, and a UTM zone whose central meridian and false origin are 0.
fn systems() -> Option<&'static [Proj; 2]> {
    static SYSTEMS: LazyLock<Option<[Proj; 2]>> = LazyLock::new(|| {
        let of = |projection: &str| Proj::from_proj_string(&format!("+proj={projection} +ellps=WGS84")).ok();
        Some([of("longlat")?, of(&format!("etmerc +k={UTM_SCALE}"))?])
    });
    SYSTEMS.as_ref()
}

fn project(lat_deg: f64, from_meridian_deg: f64) -> Option<(f64, f64)> {
    let [degrees, zone] = systems()?;
    transform_xy(degrees, zone, from_meridian_deg.to_radians(), lat_deg.to_radians()).ok()
}

fn unproject(east_m: f64, north_m: f64) -> Option<(f64, f64)> {
    let [degrees, zone] = systems()?;
    let (from_meridian_rad, lat_rad) = transform_xy(zone, degrees, east_m, north_m).ok()?;
    Some((lat_rad.to_degrees(), from_meridian_rad.to_degrees()))
}
