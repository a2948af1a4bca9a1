//! Tests planning in wind and in thin air.

use proptest::prelude::*;

use super::*;
use crate::error::Reason;
use crate::mission::command;
use crate::testing::{any_autopilot, field, home, seeded, vehicle};
use crate::world::Home;

fn in_wind(wind: &str, settings: Settings) -> Settings {
    Settings { wind: Some(wind.parse().unwrap()), ..settings }
}

/// mavlink/qgroundcontrol issues 6451 and 5866.
#[test]
fn first_photos_are_clean_for_a_slow_aircraft_on_close_lines_in_wind() {
    for vehicle in BOTH.map(|autopilot| vehicle(autopilot, &[("AIRSPEED_CRUISE", 14.0), ("FW_AIRSPD_TRIM", 14.0)])) {
        for wind in ["5@0", "5@60", "5@270"] {
            let survey = plan(&field(299.0, 400.0), in_wind(wind, lines(20.0)), &vehicle).unwrap();
            let flown = photos_of(flight_of(&survey, &vehicle, wind.parse().unwrap()));
            assert_eq!(flown.len(), 15);
            for (pass, photos) in survey.passes().zip(flown) {
                assert!(
                    pass.strip.entry().locate(photos[0].at).1.abs() < 5.0 && photos[0].roll_deg().abs() < 10.0,
                    "{wind}: {:?}",
                    photos[0]
                );
            }
        }
    }
}

/// ArduPilot/MissionPlanner issue 2368.
#[test]
fn lead_ins_differ_upwind_and_downwind() {
    let lead_ins_m = |wind| {
        let settings = Settings { pattern: Some(crate::plan::Pattern::Interlaced), ..in_wind(wind, lines(300.0)) };
        let survey = plan(&field(1490.0, 600.0), settings, &vehicle(Autopilot::ArduPilot, &[])).unwrap();
        [true, false].map(|is_northward| {
            let passes = survey.flights()[0].passes[1..].iter();
            let one_way = Vec::from_iter(passes.filter(|pass| (pass.strip.direction().y > 0.0) == is_northward));
            one_way.iter().map(|pass| pass.turn.lead_in_m()).sum::<f64>() / one_way.len() as f64
        })
    };
    let ([into_m, with_m], [with_again_m, into_again_m]) = (lead_ins_m("7@0"), lead_ins_m("7@180"));
    assert!((into_m - with_m).abs() > 5.0, "{into_m} {with_m}");
    assert!(
        (into_m - into_again_m).abs() < 1.0 && (with_m - with_again_m).abs() < 1.0,
        "{into_m} {with_m} {with_again_m} {into_again_m}"
    );
}

/// ArduPilot/ardupilot issue 26077.
#[test]
fn flown_turn_radius_is_the_same_at_3000_m_as_at_sea_level() {
    let widest_m = |amsl_m| {
        let vehicle = VehicleState {
            home: Home::new(home().place, amsl_m).ok(),
            ..vehicle(Autopilot::ArduPilot, &[("WP_LOITER_RAD", 150.0)])
        };
        let survey = plan(&field(600.0, 500.0), lines(305.0), &vehicle).unwrap();
        let loiter = survey.items().iter().rposition(|item| item.command == command::LOITER_TO_ALT).unwrap();
        let centre = survey.area.frame().to_local(survey.items()[loiter].place().unwrap());
        let mut flight = flight_of(&survey, &vehicle, Wind::default());
        while flight.index() <= loiter {
            flight.advance(f64::INFINITY, &mut drop);
        }
        ((flight.state().at - centre).norm(), survey.items()[loiter].params[1].abs())
    };
    let ((low_m, commanded_low_m), (high_m, commanded_high_m)) = (widest_m(0.0), widest_m(3000.0));
    assert!((low_m - high_m).abs() < 3.0 && (148.0..160.0).contains(&high_m), "{low_m} {high_m}");
    assert_eq!((commanded_low_m, commanded_high_m), (148.0, 110.0));
}

/// mavlink/qgroundcontrol issue 8081.
#[test]
fn square_field_is_flown_across_the_wind() {
    for (wind, across_deg) in [("8@0", 90.0), ("8@90", 0.0)] {
        let settings = Settings { course_deg: None, ..in_wind(wind, lines(42.0)) };
        let course_deg =
            plan(&field(830.0, 830.0), settings, &vehicle(Autopilot::ArduPilot, &[])).unwrap().summary.course_deg;
        assert!((course_deg - across_deg).to_radians().sin().abs() < 0.02, "{wind}: {course_deg}");
    }
}

#[test]
fn wind_as_fast_as_the_aircraft_is_refused() {
    for wind in ["20@90", "35@0"] {
        let outcome = plan(&field(400.0, 500.0), in_wind(wind, lines(42.0)), &vehicle(Autopilot::Px4, &[]));
        assert_eq!(outcome.map(drop).unwrap_err().reason(), Reason::Wind);
    }
}

#[test]
fn vehicle_wind_is_used_unless_a_wind_is_given() {
    let vehicle = VehicleState { wind: "6@270".parse().ok(), ..vehicle(Autopilot::ArduPilot, &[]) };
    let wind_of = |settings| plan(&field(200.0, 500.0), settings, &vehicle).unwrap().summary.wind();
    assert_eq!((wind_of(lines(42.0)), wind_of(in_wind("0@0", lines(42.0)))), (Some([6.0, 270.0]), None));
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn coverage_tolerates_a_wind_error_of_2_mps_and_20_degrees(
        autopilot in any_autopilot(), speed_mps in prop_oneof![Just(0.0), 0.0..10.0], from_deg in 20.0..340.0, stronger in any::<bool>(), veered in any::<bool>(),
    ) {
        let vehicle = vehicle(autopilot, &[]);
        let settings = Settings { wind: Wind::new(speed_mps, from_deg).ok(), course_deg: None, ..lines(42.0) };
        let survey = plan(&field(500.0, 700.0), settings, &vehicle).unwrap();
        let real = Wind::new(f64::abs(speed_mps + if stronger { 2.0 } else { -2.0 }), from_deg + if veered { 20.0 } else { -20.0 }).unwrap();
        let photos = photos_of(flight_of(&survey, &vehicle, real)).concat();
        let coverage = survey.coverage_of(&Vec::from_iter(photos.iter().map(|photo| (survey.area.frame().to_place(photo.at), photo.roll_deg()))));
        prop_assert!(coverage.clean_share >= 0.95, "{coverage:?}");
    }
}
