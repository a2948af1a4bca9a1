//! Tests the turn radius, and turns between lines that are closer together than that radius.

use super::*;
use crate::plan::Pattern;
use crate::testing::{assert_flyable, field, vehicle};

/// ArduPilot/MissionPlanner issue 506.
#[test]
fn any_number_of_lines_30_m_apart_is_joined_at_a_75_m_radius() {
    let cases = BOTH
        .into_iter()
        .flat_map(|autopilot| [Pattern::Optimized, Pattern::Interlaced].map(|pattern| (autopilot, pattern)));
    for ((autopilot, pattern), count) in cases.flat_map(|case| (1..=12).map(move |count| (case, count))) {
        let settings = Settings { turn_radius_m: Some(75.0), pattern: Some(pattern), ..lines(30.0) };
        let survey = plan(&field(30.0 * count as f64 - 1.0, 500.0), settings, &vehicle(autopilot, &[])).unwrap();
        let mut flown: Vec<usize> = survey.passes().map(|pass| pass.strip.line).collect();
        flown.sort();
        assert_eq!(flown, Vec::from_iter(0..count));
        survey.flights()[0]
            .passes
            .windows(2)
            .for_each(|pair| assert_flyable(&pair[1].turn, pair[0].strip.exit(), pair[1].strip.entry(), 75.0));
        assert_eq!(survey.summary.clean_cover, 1.0, "{autopilot}, {count} lines");
    }
}

/// mavlink/qgroundcontrol issue 4177.
#[test]
fn turn_radius_defaults_to_the_loiter_radius() {
    for (autopilot, name) in [(Autopilot::ArduPilot, "WP_LOITER_RAD"), (Autopilot::Px4, "NAV_LOITER_RAD")] {
        let vehicle = vehicle(autopilot, &[(name, -95.0)]);
        let summary = plan(&field(300.0, 500.0), lines(42.0), &vehicle).unwrap().summary;
        assert_eq!((summary.turn_radius_m, summary.sources.turn_radius), (95.0, format!("the vehicle's {name}")));

        let summary = plan(&field(300.0, 500.0), Settings { turn_radius_m: Some(110.0), ..lines(42.0) }, &vehicle)
            .unwrap()
            .summary;
        assert_eq!((summary.turn_radius_m, summary.sources.turn_radius.as_str()), (110.0, "--turn-radius"));
    }
}

#[test]
fn radius_too_tight_for_the_roll_limit_is_widened() {
    let vehicle = vehicle(Autopilot::ArduPilot, &[("WP_LOITER_RAD", 60.0), ("ROLL_LIMIT_DEG", 25.0)]);
    let summary = plan(&field(300.0, 500.0), lines(42.0), &vehicle).unwrap().summary;
    // 20.5 m/s true at the full 25 degrees turns at 92 m.
    assert!((92.0..130.0).contains(&summary.turn_radius_m), "{}", summary.turn_radius_m);
    assert!(
        summary.warnings[0].contains("widened from 60 m") && summary.warnings[0].contains("25 degrees"),
        "{:?}",
        summary.warnings
    );
    assert_eq!(summary.clean_cover, 1.0);
}

#[test]
fn the_summary_says_how_far_outside_the_aircraft_flies() {
    let vehicle = vehicle(Autopilot::Px4, &[]);
    let survey = plan(&field(600.0, 500.0), lines(42.0), &vehicle).unwrap();
    let (mut flight, mut outside_m) = (flight_of(&survey, &vehicle, Wind::default()), 0.0_f64);
    while flight.index() < survey.items().len() - 1 {
        flight.advance(f64::INFINITY, &mut drop);
        let beyond = (flight.state().at.coords.abs() - Vector::new(300.0, 250.0)).sup(&Vector::zeros());
        outside_m = outside_m.max(if flight.index() > 3 { beyond.norm() } else { 0.0 });
    }
    assert!(
        outside_m > 80.0 && (outside_m - 1.0..400.0).contains(&survey.summary.outside_m),
        "{outside_m} {}",
        survey.summary.outside_m
    );
}

/// Real ArduPlane 4.5.7 left these loiters after a lead-in of 20 m had ended, and circled back to the strip's start.
#[test]
fn lead_ins_allow_for_the_late_loiter_exit_of_older_arduplane() {
    let slow = [("AIRSPEED_CRUISE", 16.0), ("ROLL_LIMIT_DEG", 30.0), ("WP_LOITER_RAD", 100.0)];
    let older = VehicleState { firmware: Some(crate::world::Firmware(4, 5)), ..vehicle(Autopilot::ArduPilot, &slow) };
    let survey = plan(&field(179.0, 300.0), lines(30.0), &older).unwrap();
    let lead_ins_m = Vec::from_iter(survey.passes().map(|pass| pass.turn.lead_in_m()));
    assert!(lead_ins_m.len() == 6 && lead_ins_m.iter().all(|lead_in_m| *lead_in_m >= 40.0), "{lead_ins_m:?}");
}
