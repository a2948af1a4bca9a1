//! Tests where the camera starts and stops in flight.

use super::*;
use crate::mission::command;
use crate::testing::{field, vehicle};
use crate::world::Firmware;

/// ArduPilot/MissionPlanner issue 505, and mavlink/qgroundcontrol issue 8964.
#[test]
fn camera_runs_exactly_over_each_strip_for_any_acceptance_radius() {
    let autopilots = [
        (Autopilot::ArduPilot, None, "WP_RADIUS"),
        (Autopilot::Px4, Some(Firmware(1, 15)), "NAV_ACC_RAD"),
        (Autopilot::Px4, Some(Firmware(1, 17)), "NAV_ACC_RAD"),
        (Autopilot::Px4, Some(Firmware(1, 18)), "NAV_ACC_RAD"),
    ];
    for (autopilot, firmware, name) in autopilots {
        for acceptance_m in [10.0, 50.0, 90.0] {
            let vehicle = VehicleState { firmware, ..vehicle(autopilot, &[(name, acceptance_m)]) };
            let survey =
                plan(&field(400.0, 500.0), Settings { advance_m: Some(30.0), ..lines(42.0) }, &vehicle).unwrap();
            let flown = flown_in_calm(&survey, &vehicle);
            assert_eq!(flown.len(), 10);
            for photos in flown {
                let (first, last) = (photos[0].at, photos[photos.len() - 1].at);
                let case = format!("{autopilot} {firmware:?} {acceptance_m}: {first} to {last}");
                assert!(
                    (first.y.abs() - 280.0).abs() < 3.0 && (last.y + first.y.signum() * 280.0).abs() < 3.0,
                    "{case}"
                );
                assert!(
                    photos.iter().all(|photo| photo.at.y.abs() < 283.0 && (photo.at.x - last.x).abs() < 5.0),
                    "{case}"
                );
            }
        }
    }
}

/// mavlink/mavlink pull request 746.
#[test]
fn strip_shorter_than_the_trigger_distance_gets_two_photos() {
    for vehicle in BOTH.map(|autopilot| vehicle(autopilot, &[])) {
        let survey = plan(&field(200.0, 15.0), lines(42.0), &vehicle).unwrap();
        assert_eq!(flown_in_calm(&survey, &vehicle).iter().map(Vec::len).collect::<Vec<_>>(), [2; 5]);
    }
}

/// mavlink/qgroundcontrol pull request 7007.
#[test]
fn resumed_flight_restarts_the_camera_at_the_next_strip() {
    for vehicle in BOTH.map(|autopilot| vehicle(autopilot, &[])) {
        let survey = plan(&field(400.0, 500.0), lines(42.0), &vehicle).unwrap();
        let starts_camera = |index: &usize| {
            survey.items()[*index].command == command::TRIGGER_DISTANCE && survey.items()[*index].params[0] > 0.0
        };
        let mut flight = flight_of(&survey, &vehicle, Wind::default());
        flight.go_to((0..survey.items().len()).filter(starts_camera).nth(2).unwrap() + 1);
        let whole_strips: Vec<_> = photos_of(flight).into_iter().filter(|photos| photos.len() > 20).collect();
        assert_eq!(whole_strips.len(), 7);
        assert!((whole_strips[0][0].at - survey.flights()[0].passes[3].strip.start).norm() < 10.0);
    }
}

/// mavlink/qgroundcontrol issue 5193.
#[test]
fn width_near_a_multiple_of_the_spacing_is_covered() {
    for (width_m, count) in [(209.99, 5), (210.01, 6)] {
        let survey = plan(&field(width_m, 500.0), lines(42.0), &vehicle(Autopilot::ArduPilot, &[])).unwrap();
        let across_m = || survey.passes().map(|pass| pass.strip.start.x);
        assert_eq!(across_m().count(), count);
        assert!(across_m().fold(f64::MAX, f64::min) - 21.0 < -width_m / 2.0 + 0.02);
        assert!(across_m().fold(f64::MIN, f64::max) + 21.0 > width_m / 2.0 - 0.005);
    }
}

fn with_a_one_second_camera(wind: &str) -> Settings {
    Settings {
        camera: Some("sony-a6000-20mm".into()),
        wind: wind.parse().ok(),
        course_deg: Some(0.0),
        ..Settings::default()
    }
}

/// ArduPilot/ardupilot issue 2571.
#[test]
fn every_fix_suggested_for_a_slow_camera_works() {
    let (area, vehicle, asked) =
        (field(300.0, 500.0), vehicle(Autopilot::ArduPilot, &[]), with_a_one_second_camera("6@180"));
    let error = plan(&area, asked.clone(), &vehicle).map(drop).unwrap_err().to_string();
    let named = |flag: &str| error.split(flag).nth(1)?.split([' ', ',']).nth(1)?.parse().ok();
    let fixed = [
        Settings { airspeed_mps: named("--airspeed"), ..asked.clone() },
        Settings { altitude_m: named("--altitude"), ..asked.clone() },
        Settings { front_overlap_pct: named("--front-overlap"), ..asked.clone() },
        // With no fixed course, the search finds one across the wind.
        Settings { course_deg: None, ..asked },
    ];
    fixed
        .into_iter()
        .for_each(|settings| assert!(plan(&area, settings.clone(), &vehicle).is_ok(), "{error}: {settings:?}"));
}

/// ArduPilot/ardupilot pull request 22140.
#[test]
fn camera_with_a_minimum_interval_covers_each_strip_to_its_end() {
    for (autopilot, length_m) in
        BOTH.into_iter().flat_map(|autopilot| [500.0, 505.0, 510.0, 515.0, 520.0].map(|length_m| (autopilot, length_m)))
    {
        let vehicle = vehicle(autopilot, &[]);
        let survey = plan(&field(200.0, length_m), with_a_one_second_camera("0@0"), &vehicle).unwrap();
        let flown = flown_in_calm(&survey, &vehicle);
        assert!(flown.concat().windows(2).all(|pair| pair[1].time_s - pair[0].time_s >= 1.0));
        assert!(
            flown
                .iter()
                .all(|photos| photos[photos.len() - 1].at.y.abs() > length_m / 2.0 + survey.summary.advance_m - 2.0)
        );
    }
}
