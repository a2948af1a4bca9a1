//! Converts WGS-84 positions to a local east-north-up (ENU) frame and back, through ECEF coordinates.
//!
//! No longitudes are subtracted, so the antimeridian and the poles need no special cases.

use nalgebra::{Matrix3, Vector3};

use super::geometry::Point;
use super::position::LatLon;

const SEMI_MAJOR_M: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
const ECCENTRICITY_SQUARED: f64 = FLATTENING * (2.0 - FLATTENING);

/// The plane that is tangent to the ellipsoid at an origin.
#[derive(Debug, Clone)]
pub(crate) struct LocalFrame {
    origin_ecef: Vector3<f64>,
    ecef_to_enu: Matrix3<f64>,
}

impl LocalFrame {
    pub fn at(origin: LatLon) -> Self {
        let (sin_lat, cos_lat) = origin.lat_deg.to_radians().sin_cos();
        let (sin_lon, cos_lon) = origin.lon_deg.to_radians().sin_cos();
        let east = Vector3::new(-sin_lon, cos_lon, 0.0);
        let up = Vector3::new(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat);
        Self { origin_ecef: ecef(origin), ecef_to_enu: Matrix3::from_columns(&[east, up.cross(&east), up]).transpose() }
    }

    /// A frame in the middle of some places. Their order and repeats make no difference.
    pub fn around(places: impl IntoIterator<Item = LatLon>) -> Self {
        let nothing = (Vector3::repeat(f64::MAX), Vector3::repeat(f64::MIN));
        let (low, high) = places.into_iter().map(ecef).fold(nothing, |(low, high), at| (low.inf(&at), high.sup(&at)));
        Self::at(surface_place((low + high) / 2.0))
    }

    pub fn to_local(&self, place: LatLon) -> Point {
        (self.ecef_to_enu * (ecef(place) - self.origin_ecef)).xy().into()
    }

    /// The place on the ellipsoid under a point of the plane: the exact inverse of [`Self::to_local`].
    pub fn to_place(&self, point: Point) -> LatLon {
        let on_plane = self.origin_ecef + self.ecef_to_enu.tr_mul(&point.coords.push(0.0));
        let up = self.ecef_to_enu.row(2).transpose();
        // Scaling the polar axis turns the ellipsoid into a sphere, so the distance to it is the root of a quadratic.
        let stretch = Vector3::new(1.0, 1.0, 1.0 / (1.0 - FLATTENING));
        let (start, ray) = (on_plane.component_mul(&stretch), up.component_mul(&stretch));
        let (a, half_b, c) = (ray.norm_squared(), start.dot(&ray), start.norm_squared() - SEMI_MAJOR_M.powi(2));
        let rise_m = ((half_b * half_b - a * c).max(0.0).sqrt() - half_b) / a;
        surface_place(on_plane + up * rise_m)
    }

    /// The straight-line distance from the origin. Unlike [`Self::to_local`], it is valid on the far side of the Earth.
    pub fn distance_m(&self, place: LatLon) -> f64 {
        (ecef(place) - self.origin_ecef).norm()
    }
}

fn ecef(place: LatLon) -> Vector3<f64> {
    let (sin_lat, cos_lat) = place.lat_deg.to_radians().sin_cos();
    let (sin_lon, cos_lon) = place.lon_deg.to_radians().sin_cos();
    let prime_vertical_m = SEMI_MAJOR_M / (1.0 - ECCENTRICITY_SQUARED * sin_lat * sin_lat).sqrt();
    prime_vertical_m * Vector3::new(cos_lat * cos_lon, cos_lat * sin_lon, (1.0 - ECCENTRICITY_SQUARED) * sin_lat)
}

/// Converts ECEF to latitude and longitude. The result is exact for a point on the ellipsoid.
fn surface_place(ecef: Vector3<f64>) -> LatLon {
    LatLon {
        lat_deg: ecef.z.atan2((1.0 - ECCENTRICITY_SQUARED) * ecef.xy().norm()).to_degrees(),
        lon_deg: ecef.y.atan2(ecef.x).to_degrees(),
    }
}

#[cfg(test)]
mod tests {
    use geographiclib_rs::{DirectGeodesic, Geodesic};
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{PENTAGON, place, seeded};
    use crate::world::direction_of;

    #[test]
    fn pentagon_coordinates_match_the_paper() {
        let frame = LocalFrame::at(place(PENTAGON[0]));
        let paper = [(0.0, 0.0), (2789.13, 139.93), (2291.47, 2073.27), (1248.99, 2318.51), (-647.90, 1210.22)];
        // The paper's vertices are 100 m above the ellipsoid, where a degree is longer.
        let at_100_m = 1.0 + 100.0 / SEMI_MAJOR_M;
        for (vertex, (east, north)) in PENTAGON.into_iter().zip(paper) {
            let error_m = (frame.to_local(place(vertex)) * at_100_m - Point::new(east, north)).norm();
            assert!(error_m < 0.06, "{vertex:?} is {error_m} m off");
        }
    }

    proptest! {
        #![proptest_config(seeded(512))]

        #[test]
        fn round_trip_matches_geodesics_anywhere_on_earth(
            lat in prop_oneof![-90.0..90.0, Just(89.999)],
            lon in prop_oneof![-180.0..180.0, Just(179.999), Just(-180.0)],
            course in 0.0..360.0,
            distance_m in 0.0..10_000.0,
        ) {
            let frame = LocalFrame::at(place((lat, lon)));
            let there: (f64, f64) = Geodesic::wgs84().direct(lat, lon, course, distance_m);
            let point = frame.to_local(place(there));
            prop_assert!((point.coords - direction_of(course) * distance_m).norm() < 0.01);
            prop_assert!(LocalFrame::at(place(there)).distance_m(frame.to_place(point)) < 1e-6);
        }
    }
}
