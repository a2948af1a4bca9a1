//! Tests outlines with the shapes of real fields.

use geo::{BooleanOps, Polygon};

use super::*;
use crate::testing::{field, ring, vehicle};
use crate::world;
use crate::world::direction_of;

fn of_corners(corners: &[(i32, i32)]) -> Area {
    Area::from_outline(ring(&Vec::from_iter(corners.iter().map(|(x, y)| (f64::from(*x), f64::from(*y)))))).unwrap()
}

/// Plans the area, and checks the coverage from the photos alone, independently of the strips.
#[track_caller]
fn covered(area: &Area, settings: Settings) -> Survey {
    let vehicle = vehicle(Autopilot::ArduPilot, &[]);
    let survey = plan(area, settings, &vehicle).unwrap();
    let cell = |photo: &State| {
        let along = photo.heading * 24.0;
        crate::plan::Strip { line: 0, start: photo.at - along, end: photo.at + along }
            .band(0.0, survey.summary().spacing_m + 1.0)
    };
    let cells: Vec<Polygon> = flown_in_calm(&survey, &vehicle).iter().flatten().map(cell).collect();
    let missed_m2 = geo::Area::unsigned_area(&area.shape().difference(&geo::unary_union(&cells)));
    assert!(missed_m2 < 0.01 * area.hectares() * 1e4 && survey.summary().clean_cover > 0.99, "{missed_m2} m2 missed");
    survey
}

const U: [(i32, i32); 8] = [(0, 0), (900, 0), (900, 600), (650, 600), (650, 150), (250, 150), (250, 600), (0, 600)];

/// mavlink/qgroundcontrol issue 9596.
#[test]
fn concave_and_thin_areas_are_fully_covered() {
    let ell = [(0, 0), (800, 0), (800, 200), (200, 200), (200, 700), (0, 700)];
    let teeth =
        (0..4).rev().flat_map(|tooth| [(80, 400), (0, 400), (0, 100), (-120, 100)].map(|(x, y)| (200 * tooth + x, y)));
    let comb: Vec<_> = [(-120, 0), (680, 0)].into_iter().chain(teeth).collect();
    let (sliver, narrower_than_a_strip) = ([(0, 0), (900, 3), (0, 2)], [(0, 0), (12, 0), (12, 500), (0, 500)]);
    for corners in [&ell[..], &U, &comb, &sliver, &narrower_than_a_strip] {
        covered(&of_corners(corners), Settings { course_deg: None, ..lines(42.0) });
    }
}

/// ArduPilot/MissionPlanner issue 1679.
#[test]
fn a_notch_is_crossed_in_one_straight_pass_with_the_camera_off() {
    let pattern = Some(crate::plan::Pattern::Interlaced);
    let survey = covered(&of_corners(&U), Settings { course_deg: Some(90.0), pattern, ..lines(50.0) });
    let crossings = survey.flights()[0].passes.windows(2).filter(|pair| pair[0].strip.line == pair[1].strip.line);
    assert_eq!(crossings.filter(|pair| pair[1].turn.arcs.is_empty() && pair[1].turn.length_m() > 390.0).count(), 9);
}

#[test]
fn area_with_a_hole_and_a_distant_part_is_one_job() {
    let square = |west_m: f64, size_m: f64| {
        ring(&[(west_m, 0.0), (west_m + size_m, 0.0), (west_m + size_m, size_m), (west_m, size_m)])
    };
    let hole = ring(&[(150.0, 150.0), (450.0, 150.0), (450.0, 450.0), (150.0, 450.0)]);
    let polygons = [(square(0.0, 600.0), vec![hole]), (square(1500.0, 200.0), Vec::new())];
    let area = Area::from_polygons(&polygons.map(|(outline, holes)| world::Polygon { outline, holes })).unwrap();
    let survey = covered(&area, Settings { course_deg: None, ..lines(50.0) });
    let middle = area.frame().to_local(ring(&[(300.0, 300.0)])[0]);
    assert!(survey.map_data.photos.iter().all(|(at, _)| (at - middle).norm() > 100.0));
}

#[test]
fn outline_of_ten_thousand_points_works_as_area_and_fence() {
    let mut random = fastrand::Rng::with_seed(195);
    let point = |step: u32| {
        let course_deg = f64::from(step) * 0.036;
        let at = direction_of(course_deg) * (450.0 + 60.0 * (3.0 * course_deg).to_radians().sin() + random.f64());
        (at.x, at.y - 400.0)
    };
    let outline = ring(&Vec::from_iter((0..10_000).map(point)));
    let area = Area::from_outline(outline.clone()).unwrap();
    covered(&area, lines(60.0));
    let fence = vec![world::Zone { shape: world::Shape::Polygon(outline), is_inclusion: true }];
    let inside =
        plan(&area, lines_without_margin(60.0), &VehicleState { fence, ..vehicle(Autopilot::ArduPilot, &[]) }).unwrap();
    assert!(inside.summary().clean_cover > 0.6);
}

#[test]
fn a_crosshatch_covers_the_area_twice_at_right_angles() {
    for (area, course_deg) in [(field(300.0, 500.0), Some(20.0)), (of_corners(&U), None)] {
        let survey = covered(&area, Settings { crosshatch: Some(true), course_deg, ..lines(60.0) });
        let (course, strips) = (direction_of(survey.summary().course_deg), &survey.summary().strips);
        for (pass, strip) in survey.passes().zip(strips) {
            assert!((pass.strip.direction().dot(&course).abs() - (1 - strip.block) as f64).abs() < 1e-6);
        }
        for block in [0, 1] {
            let own = survey.passes().zip(strips).filter(|(_, strip)| strip.block == block);
            assert!(own.map(|(pass, _)| pass.strip.length_m() * 60.0).sum::<f64>() > area.hectares() * 1e4 - 1.0);
        }
    }
}
