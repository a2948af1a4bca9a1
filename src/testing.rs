//! Provides the places, aircraft and proptest generators that the tests share.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::plan::{Pose, Turn};
use crate::survey::{PlanInputs, SettingSource, Settings, VehicleState};
use crate::world::{Area, Autopilot, Camera, HeightGrid, Home, LatLon, LocalFrame, Point, Terrain, direction_of};

/// The survey area of Huang et al. (2022).
pub const PENTAGON: [(f64, f64); 5] = [
    (36.384018, 106.071582),
    (36.385275, 106.102668),
    (36.402699, 106.097127),
    (36.404911, 106.085506),
    (36.394924, 106.06436),
];
const ORIGIN: (f64, f64) = (47.25, 9.1);

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(195),
        failure_persistence: None,
        max_shrink_iters: 64,
        ..ProptestConfig::default()
    }
}

pub fn place((lat_deg, lon_deg): (f64, f64)) -> LatLon {
    LatLon::new(lat_deg, lon_deg).unwrap()
}

/// Places from metres east and north of the tests' origin.
pub fn ring(points_m: &[(f64, f64)]) -> Vec<LatLon> {
    let frame = LocalFrame::at(place(ORIGIN));
    points_m.iter().map(|(east_m, north_m)| frame.to_place(Point::new(*east_m, *north_m))).collect()
}

pub fn rectangle(east_m: f64, north_m: f64) -> Vec<LatLon> {
    ring(&[(0.0, 0.0), (east_m, 0.0), (east_m, north_m), (0.0, north_m)])
}

pub fn field(east_m: f64, north_m: f64) -> Area {
    Area::from_outline(rectangle(east_m, north_m)).unwrap()
}

pub fn pentagon() -> Area {
    Area::from_outline(PENTAGON.map(place)).unwrap()
}

/// A home 400 m south of the origin.
pub fn home() -> Home {
    Home::new(ring(&[(0.0, -400.0)])[0], 400.0).unwrap()
}

pub fn inputs_with(settings: Settings) -> PlanInputs {
    PlanInputs::default().with_layer(SettingSource::Flag, settings)
}

/// A mapping aeroplane of 20 m/s, 40 degrees of roll and an 80 m loiter, with some parameters changed.
pub fn vehicle(autopilot: Autopilot, changes: &[(&str, f64)]) -> VehicleState {
    let usual: &[(&str, f64)] = match autopilot {
        Autopilot::ArduPilot => &[
            ("AIRSPEED_CRUISE", 20.0),
            ("ROLL_LIMIT_DEG", 40.0),
            ("WP_LOITER_RAD", 80.0),
            ("NAVL1_PERIOD", 15.0),
            ("RLL2SRV_TCONST", 0.25),
        ],
        Autopilot::Px4 => {
            &[("FW_AIRSPD_TRIM", 20.0), ("FW_R_LIM", 40.0), ("NAV_LOITER_RAD", 80.0), ("MIS_TKO_LAND_REQ", 0.0)]
        }
    };
    let parameters = usual.iter().chain(changes).copied().collect();
    VehicleState { autopilot: Some(autopilot), parameters, home: Some(home()), ..VehicleState::default() }
}

pub fn any_autopilot() -> impl Strategy<Value = Autopilot> {
    prop_oneof![Just(Autopilot::ArduPilot), Just(Autopilot::Px4)]
}

pub fn any_camera() -> impl Strategy<Value = Camera> {
    (5.0..36.0, 0.6..0.8, 0.7..1.5).prop_map(|(sensor_width_mm, aspect, zoom): (f64, f64, f64)| Camera {
        sensor_width_mm,
        sensor_height_mm: sensor_width_mm * aspect,
        focal_length_mm: sensor_width_mm * zoom,
        image_width_px: 6000,
        min_interval_s: None,
    })
}

/// Generates a star-shaped area, which is often concave, anywhere on Earth.
pub fn any_area() -> impl Strategy<Value = Area> {
    let centre = prop_oneof![(-85.0..85.0, -180.0..180.0), Just((-16.8, 179.9995)), Just((89.998, 0.0))];
    (centre, prop::collection::vec((0.0..0.45, 60.0..600.0), 3..12)).prop_map(
        |(centre, spokes): (_, Vec<(f64, f64)>)| {
            let frame = LocalFrame::at(place(centre));
            let corner = |(index, (jitter, radius_m)): (usize, &(f64, f64))| {
                frame.to_place((direction_of(360.0 * (index as f64 + jitter) / spokes.len() as f64) * *radius_m).into())
            };
            Area::from_outline(spokes.iter().enumerate().map(corner)).unwrap()
        },
    )
}

/// Asserts that the turn leads from `from` to `to` with no jump, kink or arc tighter than the radius.
pub fn assert_flyable(turn: &Turn, from: Pose, to: Pose, min_radius_m: f64) {
    let mut pose = from;
    let fly_straight = |pose: Pose, goal: Point| {
        let (ahead_m, aside_m) = pose.locate(goal);
        assert!(ahead_m > -1e-3 && aside_m.abs() < 1e-3, "{goal} is not straight ahead of {pose:?} in {turn:?}");
    };
    assert_eq!((turn.from, turn.to), (from.at, to.at));
    for arc in &turn.arcs {
        fly_straight(pose, arc.start());
        assert!((arc.entry - pose.direction).norm() < 1e-5 && arc.circle.radius_m() >= min_radius_m, "{turn:?}");
        let direction = arc.direction_at(1.0);
        pose = Pose { at: arc.circle.point_heading(direction), direction };
    }
    fly_straight(pose, to.at);
    assert!((pose.direction - to.direction).norm() < 1e-5, "{turn:?}");
}

/// Ground whose height above the tests' home is a function of metres east and north of their origin.
#[derive(Debug)]
struct Hills(fn(f64, f64) -> Option<f64>);

impl HeightGrid for Hills {
    fn amsl_m(&self, at: LatLon) -> crate::error::Result<Option<f64>> {
        let point = LocalFrame::at(place(ORIGIN)).to_local(at);
        Ok(self.0(point.x, point.y).map(|height_m| home().amsl_m + height_m))
    }
}

pub fn terrain(height_m: fn(f64, f64) -> Option<f64>) -> Terrain {
    Terrain { source: "the test's terrain".into(), grids: vec![std::sync::Arc::new(Hills(height_m))] }
}
