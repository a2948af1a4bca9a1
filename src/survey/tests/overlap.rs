//! Tests how many photos see each point of the ground, and the warning about motion blur.

use super::*;
use crate::survey::{PlanInputs, WarningKind};
use crate::testing::{field, terrain, vehicle};
use crate::world::{CameraPose, FieldOfView, Point};

fn with_overlaps(side_pct: f64, front_pct: f64) -> Settings {
    Settings {
        side_overlap_pct: Some(side_pct),
        front_overlap_pct: Some(front_pct),
        course_deg: Some(0.0),
        ..Settings::default()
    }
}

#[test]
fn a_photo_moves_away_from_the_low_wing_and_towards_the_nose() {
    let view = FieldOfView { tan_half_across: 1e-6, tan_half_along: 1e-6, pitch_deg: 90.0 };
    let east = CameraPose { at: Point::origin(), height_m: 100.0, heading: Vector::x(), roll_deg: 0.0, pitch_deg: 0.0 };
    let cases = [
        (view, CameraPose { roll_deg: 45.0, ..east }, Vector::y()),
        (view, CameraPose { pitch_deg: 45.0, ..east }, Vector::x()),
        (FieldOfView { pitch_deg: 45.0, ..view }, east, Vector::x()),
    ];
    for (view, pose, expected) in cases {
        assert!(view.corner_slopes(&pose).iter().all(|slope| (slope - expected).norm() < 1e-4), "{pose:?}");
    }
}

#[test]
fn mapped_is_the_share_that_five_photos_see() {
    // With 20% side overlap, a quarter of the ground is seen from two lines. With 72% front overlap, each line sees it
    // three or four times.
    for (side_pct, front_pct, expected) in [(70.0, 75.0, 1.0), (20.0, 72.0, 0.25), (30.0, 50.0, 0.0)] {
        let settings = with_overlaps(side_pct, front_pct);
        let summary = plan(&field(5000.0, 500.0), settings, &vehicle(Autopilot::Px4, &[])).unwrap().summary;
        assert!(
            (summary.mapped - expected).abs() < 0.03 && summary.usable_photos == 1.0,
            "{expected}: {}",
            summary.mapped
        );
    }
}

#[test]
fn distances_without_a_camera_are_taken_to_give_the_default_overlaps() {
    let mapped = |camera: Option<&str>, spacing_m| {
        let settings = Settings { altitude_m: Some(60.0), camera: camera.map(String::from), ..lines(spacing_m) };
        let summary = plan(&field(300.0, 400.0), settings, &vehicle(Autopilot::Px4, &[])).unwrap().summary;
        (summary.is_overlap_assumed, summary.mapped > 0.99)
    };
    assert_eq!(mapped(None, 30.0), (true, true));
    assert_eq!(mapped(Some("aps-c-20mm"), 30.0), (false, false));
    assert_eq!(mapped(None, 100.0), (false, false));
}

#[test]
fn a_level_survey_loses_its_overlap_over_high_ground() {
    let level = Settings { level: Some(crate::survey::LevelHeight::AboveHome(120.0)), ..lines(42.0) };
    let mapped = |height_m: fn(f64, f64) -> Option<f64>| {
        let inputs = PlanInputs { terrain: Some(terrain(height_m)), ..inputs_with(level.clone()) };
        Survey::plan(&PlanSource::Area(field(600.0, 900.0)), &inputs, &vehicle(Autopilot::ArduPilot, &[]))
            .unwrap()
            .summary
            .mapped
    };
    let flat = mapped(|_, _| Some(0.0));
    let hill = mapped(|east_m, north_m| Some((80.0 - 0.2 * (east_m - 300.0).hypot(north_m - 450.0)).max(0.0)));
    assert!(flat > 0.995 && (0.5..0.9).contains(&hill), "{flat} {hill}");
}

#[test]
fn the_flights_of_a_split_job_complete_each_others_edges() {
    let settings = Settings { aircraft_count: Some(3), ..with_overlaps(20.0, 72.0) };
    let summary = plan(&field(1000.0, 500.0), settings, &vehicle(Autopilot::ArduPilot, &[])).unwrap().summary;
    let best_alone = summary.flights.iter().map(|flight| flight.mapped).fold(0.0, f64::max);
    assert!(summary.mapped > best_alone + 0.01, "{} {best_alone}", summary.mapped);
}

#[test]
fn motion_blur_is_a_warning_with_the_shutter_speed_that_avoids_it() {
    let blur = |wind: &str, shutter_per_s| {
        let settings = Settings { wind: wind.parse().ok(), shutter_per_s, ..lines(42.0) };
        let summary = plan(&field(200.0, 400.0), settings, &vehicle(Autopilot::ArduPilot, &[])).unwrap().summary;
        let warning = summary.warning_details.iter().find_map(|warning| match warning.kind {
            WarningKind::MotionBlur { pixels, needed_per_s, .. } => Some((pixels, needed_per_s)),
            _ => None,
        });
        (summary.shutter_per_s, warning)
    };
    // A pixel is 2.35 cm wide. The ground speed is 20.5 m/s, and 28.5 m/s with the wind.
    assert_eq!(blur("0@0", None), (Some(1000.0), None));
    assert_eq!(blur("0@0", Some(500.0)), (Some(1000.0), Some((1.8, 1000.0))));
    assert_eq!(blur("8@0", None), (Some(1250.0), Some((1.3, 1250.0))));
    assert_eq!(blur("8@0", Some(1250.0)), (Some(1250.0), None));
}
