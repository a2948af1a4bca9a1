//! Tests which plans are refused, and with which message.

use super::fenced::{fenced, zone};
use crate::error::Reason;
use crate::mission::{MissionItem, command};
use crate::survey::tests::*;
use crate::testing::{field, place, ring, vehicle};
use crate::world::Home;

#[track_caller]
pub(crate) fn assert_refused(outcome: Result<Survey>, kind: Reason, words: &str) {
    let error = outcome.map(|survey| survey.summary.items).unwrap_err();
    assert!(error.reason() == kind && error.to_string().contains(words), "{error:?}");
}

#[test]
fn a_missing_landing_stops_an_upload_and_is_a_warning_offline() {
    let demanding = vehicle(Autopilot::Px4, &[("MIS_TKO_LAND_REQ", 2.0)]);
    assert_refused(plan(&field(400.0, 500.0), lines(42.0), &demanding), Reason::NeedsLanding, "MIS_TKO_LAND_REQ");

    let offline = plan(
        &field(400.0, 500.0),
        Settings { autopilot: Some(Autopilot::Px4), ..lines(42.0) },
        &VehicleState::default(),
    )
    .unwrap();
    assert!(offline.summary.warnings.iter().any(|warning| warning.contains("requires a landing")));
}

#[test]
fn swapped_coordinates_are_recognised() {
    let swapped = Area::from_outline([(9.1, 47.25), (9.11, 47.25), (9.11, 47.26)].map(place)).unwrap();
    assert_refused(
        plan(&swapped, lines(42.0), &vehicle(Autopilot::ArduPilot, &[])),
        Reason::FarFromHome,
        "look swapped",
    );
}

#[test]
fn a_landing_left_over_from_another_field_is_refused() {
    let mission = vec![MissionItem::placed(command::LAND, [0.0; 4], place((48.5, 9.1)), 0.0)];
    assert_refused(
        plan(&field(400.0, 500.0), lines(42.0), &VehicleState { mission, ..vehicle(Autopilot::ArduPilot, &[]) }),
        Reason::Unflyable,
        "km from home",
    );
}

#[test]
fn a_landing_that_jumps_back_for_ever_is_refused() {
    let at = |east_m| MissionItem::placed(command::WAYPOINT, [0.0; 4], ring(&[(east_m, -400.0)])[0], 60.0);
    let jump = MissionItem::action(command::JUMP, [2.0, -1.0, 0.0, 0.0]);
    let mission = vec![MissionItem::action(command::LAND_START, [0.0; 4]), at(-300.0), at(300.0), jump];
    assert_refused(
        plan(&field(400.0, 500.0), lines(42.0), &VehicleState { mission, ..vehicle(Autopilot::ArduPilot, &[]) }),
        Reason::Unflyable,
        "DO_JUMP",
    );
}

#[test]
fn refusal_names_the_exceeded_limit() {
    let vehicle = vehicle(Autopilot::ArduPilot, &[("AIRSPEED_MAX", 25.0)]);
    let refused = |settings| plan(&field(4000.0, 500.0), settings, &vehicle);
    assert_refused(refused(Settings { max_items: Some(5), ..lines(42.0) }), Reason::TooManyItems, "the limit is 5");
    assert_refused(refused(Settings { airspeed_mps: Some(30.0), ..lines(42.0) }), Reason::Unflyable, "AIRSPEED_MAX");
    assert_refused(refused(lines(0.5)), Reason::TooLarge, "strips");
}

#[test]
fn survey_with_low_simulated_coverage_is_refused() {
    let weaving = vehicle(Autopilot::Px4, &[("NPFG_PERIOD", 2.0), ("FW_R_TC", 1.0)]);
    assert_refused(plan(&field(200.0, 500.0), lines(42.0), &weaving), Reason::Unflyable, "covered only");
}

#[test]
fn a_given_home_does_not_move_the_vehicles_fence() {
    let vehicle = vehicle(Autopilot::ArduPilot, &[("FENCE_TYPE", 2.0), ("FENCE_RADIUS", 800.0)]);
    let mid_field = Settings { home: Home::new(ring(&[(200.0, 250.0)])[0], 400.0).ok(), ..lines(42.0) };
    assert_refused(plan(&field(400.0, 500.0), mid_field, &vehicle), Reason::Fence, "leave out the home");
}

#[test]
fn second_landing_is_checked_against_the_fence() {
    let at = |command, point_m, height_m| MissionItem::placed(command, [0.0; 4], ring(&[point_m])[0], height_m);
    let landing_from = |point_m| {
        [
            MissionItem::action(command::LAND_START, [0.0; 4]),
            at(command::WAYPOINT, point_m, 30.0),
            at(command::LAND, (0.0, -400.0), 0.0),
        ]
    };
    let with_second = |point_m| {
        let mission = [landing_from((-300.0, -400.0)), landing_from(point_m)].concat();
        plan(
            &field(400.0, 500.0),
            lines(42.0),
            &VehicleState { mission, ..fenced(vec![zone(true, [-500.0, -800.0, 900.0, 1000.0])]) },
        )
    };
    assert!(with_second((0.0, -700.0)).is_ok());
    assert_refused(with_second((0.0, -1100.0)), Reason::Fence, "crosses the fence by 30");
}

#[test]
fn spacing_wider_than_the_footprint_gives_a_warning() {
    let warnings = |spacing_m| {
        plan(&field(400.0, 500.0), lines(spacing_m), &vehicle(Autopilot::ArduPilot, &[])).unwrap().summary.warnings
    };
    assert!(warnings(140.0).is_empty() && warnings(142.0)[0].contains("leave gaps"));
}
