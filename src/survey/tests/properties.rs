//! Tests properties that must be true for any polygon, camera and radius.

use geo::{Area as _, BooleanOps};
use proptest::prelude::*;

use super::*;
use crate::plan::{Pattern, Pose};
use crate::survey::output::summary::Summary;
use crate::testing::{any_area, any_autopilot, any_camera, assert_flyable, seeded, vehicle};
use crate::world::{Camera, Footprint, Home, Point, left_of};

#[derive(Debug)]
struct PlannedCase {
    survey: Survey,
    vehicle: VehicleState,
    footprint: Footprint,
}

fn any_case() -> impl Strategy<Value = PlannedCase> {
    let photos = (any_camera(), prop_oneof![Just(90.0), 60.0..90.0], 80.0..200.0, 10.0..75.0, 50.0..80.0);
    let route = (any_autopilot(), 30.0..200.0, prop::sample::select(&Pattern::ALL));
    (any_area(), photos, route).prop_map(
        |(area, (camera, pitch_deg, altitude_m, side_pct, front_pct), (autopilot, radius_m, pattern))| {
            let mut inputs = inputs_with(Settings {
                camera: Some("any".into()),
                camera_pitch_deg: Some(pitch_deg),
                altitude_m: Some(altitude_m),
                side_overlap_pct: Some(side_pct),
                front_overlap_pct: Some(front_pct),
                turn_radius_m: Some(radius_m),
                pattern: Some(pattern),
                ..Settings::default()
            });
            inputs.cameras.insert("any".into(), camera);
            let home = Home::new(area.frame().to_place(Point::new(300.0, -900.0)), 400.0).ok();
            let vehicle = VehicleState { home, ..vehicle(autopilot, &[]) };
            let survey = Survey::plan(&PlanSource::Area(area.clone()), &inputs, &vehicle).unwrap();
            PlannedCase { survey, vehicle, footprint: Camera::footprint(&camera, altitude_m, pitch_deg).unwrap() }
        },
    )
}

/// A box that reaches from `back_m` to `front_m` ahead of a pose.
fn patch(pose: Pose, back_m: f64, front_m: f64, width_m: f64) -> geo::Polygon {
    let corner = |ahead_m: f64, side: f64| pose.advanced(ahead_m).at + left_of(pose.direction) * side * width_m / 2.0;
    let corners = [corner(back_m, -1.0), corner(front_m, -1.0), corner(front_m, 1.0), corner(back_m, 1.0)];
    geo::Polygon::new(corners.iter().map(|at| (at.x, at.y)).collect(), Vec::new())
}

fn uncovered_m2(area: &Area, patches: &[geo::Polygon]) -> f64 {
    area.shape().difference(&geo::unary_union(patches)).unsigned_area()
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn the_flown_footprints_cover_the_area(PlannedCase { survey, vehicle, footprint } in any_case()) {
        let Footprint { breadth_m, near_edge_m, far_edge_m } = footprint;
        let photos = flown_in_calm(&survey, &vehicle).concat();
        let patches = photos.iter().map(|photo| patch(Pose { at: photo.at, direction: photo.heading }, near_edge_m, far_edge_m, breadth_m));
        prop_assert!(uncovered_m2(&survey.area, &Vec::from_iter(patches)) < 1.0);
        prop_assert!(survey.summary.clean_cover > 0.999, "{:?}", survey.summary.warnings);
    }

    #[test]
    fn every_strip_is_needed_and_flown_once(PlannedCase { survey, vehicle, .. } in any_case()) {
        let Summary { spacing_m, advance_m, .. } = survey.summary;
        let strips = || survey.passes().map(|pass| pass.strip);
        let bands: Vec<_> = strips().map(|strip| patch(strip.entry(), advance_m - 0.01, strip.length_m() - advance_m + 0.01, spacing_m + 0.02)).collect();
        // At a slanted boundary, the optimized pattern leaves the last half of a trigger distance to the end photo.
        let reach_m = if survey.summary.pattern == Pattern::Optimized { survey.summary.trigger_distance_m / 2.0 } else { 0.0 } + 0.01;
        let reached = strips().map(|strip| patch(strip.entry(), advance_m - reach_m, strip.length_m() - advance_m + reach_m, spacing_m + 0.02));
        prop_assert!(uncovered_m2(&survey.area, &Vec::from_iter(reached)) < 1.0);
        for (index, band) in bands.iter().enumerate() {
            let others: Vec<_> = bands[..index].iter().chain(&bands[index + 1..]).cloned().collect();
            let its_own = survey.area.shape().intersection(band).difference(&geo::unary_union(&others));
            prop_assert!(its_own.unsigned_area() > 0.0, "strip {index} adds nothing");
        }
        let flown = flown_in_calm(&survey, &vehicle);
        prop_assert_eq!(flown.len(), bands.len());
        prop_assert!(strips().zip(flown).all(|(strip, photos)| (photos[0].at - strip.start).norm() < 8.0));
    }

    #[test]
    fn the_path_is_continuous_and_never_tighter_than_the_radius(PlannedCase { survey, .. } in any_case()) {
        for pair in survey.flights()[0].passes.windows(2) {
            assert_flyable(&pair[1].turn, pair[0].strip.exit(), pair[1].strip.entry(), survey.summary.turn_radius_m);
        }
    }
}
