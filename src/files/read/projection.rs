//! The coordinate systems that are understood: degrees and UTM, on WGS-84 or a datum as good as it.

use super::contents::place_at;
use crate::error::{Result, fail};
use crate::files::text::quoted;
use crate::world::LatLon;

const UTM_SCALE: f64 = 0.9996;
const UTM_EASTING_M: f64 = 500_000.0;
const UTM_SOUTH_NORTHING_M: f64 = 10_000_000.0;

/// Datums within about 2 m of WGS-84, each with how its names start once only their letters and digits are left.
const NEAR_DATUMS: [(&str, &[&str]); 5] = [
    ("ETRS89", &["etrs", "europeanterrestrialreferencesystem1989"]),
    ("NAD83", &["nad83", "nad1983", "northamerican1983", "northamericandatum1983"]),
    ("GDA", &["gda", "geocentricdatumofaustralia"]),
    ("SIRGAS", &["sirgas", "sistemadereferenciageocentrico"]),
    ("NZGD2000", &["nzgd2000", "newzealandgeodeticdatum2000"]),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::files) enum Projection {
    Degrees,
    Utm { zone: u32, is_south: bool },
}

impl Projection {
    /// From a name such as `urn:ogc:def:crs:EPSG::32632`.
    pub fn of_code(name: &str, warnings: &mut Vec<String>) -> Result<Self> {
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

    /// From the well-known text of a `.prj` file, in Esri's spelling or the OGC's.
    pub fn of_wkt(wkt: &str, warnings: &mut Vec<String>) -> Result<Self> {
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
        // By its figures, since its name is free text.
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
        let [east_m, north_m] = project(place.lat_deg, from_meridian_deg);
        (from_meridian_deg.abs() < 45.0)
            .then_some([east_m + UTM_EASTING_M, north_m + if is_south { UTM_SOUTH_NORTHING_M } else { 0.0 }])
    }

    pub fn place(self, x: f64, y: f64) -> Result<LatLon> {
        let Self::Utm { zone, is_south } = self else {
            return place_at(x, y);
        };
        let (east_m, north_m) = (x - UTM_EASTING_M, y - if is_south { UTM_SOUTH_NORTHING_M } else { 0.0 });
        if !(east_m.abs() < 499_000.0 && north_m.abs() < 9_500_000.0) {
            fail!(Coordinate, "{x}, {y} is no place in UTM zone {zone}; export the file again, in WGS-84");
        }
        let (lat_deg, from_meridian_deg) = unproject(east_m, north_m);
        place_at(f64::from(zone) * 6.0 - 183.0 + from_meridian_deg, lat_deg)
    }
}

fn refuse<T>(name: &str) -> Result<T> {
    fail!(
        Coordinate,
        "its coordinates are in {}, which is neither WGS-84 nor UTM on it; export it in WGS-84 (EPSG:4326)",
        quoted(name)
    )
}

fn near_datum_warning(datum: &str) -> String {
    format!("the file's datum {datum} is taken as WGS-84, which may shift it by 2 m")
}

/// The ellipsoid's third flattening. Krüger's series to its fourth power is exact to far below a millimetre.
const N: f64 = 1.0 / (2.0 * 298.257_223_563 - 1.0);

fn series(terms: [f64; 4]) -> f64 {
    terms.iter().rev().fold(0.0, |sum, term| (sum + term) * N)
}

fn harmonics(terms: [[f64; 4]; 4]) -> impl Iterator<Item = (f64, f64)> {
    terms.map(series).into_iter().zip([2.0, 4.0, 6.0, 8.0])
}

fn radius_m() -> f64 {
    UTM_SCALE * 6_378_137.0 / (1.0 + N) * (1.0 + series([0.0, 1.0 / 4.0, 0.0, 1.0 / 64.0]))
}

fn project(lat_deg: f64, from_meridian_deg: f64) -> [f64; 2] {
    let from_sphere = [
        [1.0 / 2.0, -2.0 / 3.0, 5.0 / 16.0, 41.0 / 180.0],
        [0.0, 13.0 / 48.0, -3.0 / 5.0, 557.0 / 1440.0],
        [0.0, 0.0, 61.0 / 240.0, -103.0 / 140.0],
        [0.0, 0.0, 0.0, 49_561.0 / 161_280.0],
    ];
    let (sin_lat, eccentricity) = (lat_deg.to_radians().sin(), 2.0 * N.sqrt() / (1.0 + N));
    let tan_conformal = (sin_lat.atanh() - eccentricity * (eccentricity * sin_lat).atanh()).sinh();
    let (sin, cos) = from_meridian_deg.to_radians().sin_cos();
    let (xi, eta) = (tan_conformal.atan2(cos), (sin / tan_conformal.hypot(1.0)).atanh());
    let east = eta + harmonics(from_sphere).map(|(a, k)| a * (k * xi).cos() * (k * eta).sinh()).sum::<f64>();
    let north = xi + harmonics(from_sphere).map(|(a, k)| a * (k * xi).sin() * (k * eta).cosh()).sum::<f64>();
    [east, north].map(|angle| angle * radius_m())
}

fn unproject(east_m: f64, north_m: f64) -> (f64, f64) {
    let to_sphere = [
        [1.0 / 2.0, -2.0 / 3.0, 37.0 / 96.0, -1.0 / 360.0],
        [0.0, 1.0 / 48.0, 1.0 / 15.0, -437.0 / 1440.0],
        [0.0, 0.0, 17.0 / 480.0, -37.0 / 840.0],
        [0.0, 0.0, 0.0, 4397.0 / 161_280.0],
    ];
    let to_geodetic = [
        [2.0, -2.0 / 3.0, -2.0, 116.0 / 45.0],
        [0.0, 7.0 / 3.0, -8.0 / 5.0, -227.0 / 45.0],
        [0.0, 0.0, 56.0 / 15.0, -136.0 / 35.0],
        [0.0, 0.0, 0.0, 4279.0 / 630.0],
    ];
    let (north, east) = (north_m / radius_m(), east_m / radius_m());
    let xi = north - harmonics(to_sphere).map(|(b, k)| b * (k * north).sin() * (k * east).cosh()).sum::<f64>();
    let eta = east - harmonics(to_sphere).map(|(b, k)| b * (k * north).cos() * (k * east).sinh()).sum::<f64>();
    let conformal = (xi.sin() / eta.cosh()).asin();
    let latitude = conformal + harmonics(to_geodetic).map(|(d, k)| d * (k * conformal).sin()).sum::<f64>();
    (latitude.to_degrees(), eta.sinh().atan2(xi.cos()).to_degrees())
}
