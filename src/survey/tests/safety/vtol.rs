//! Tests the takeoff, transition, return and landing of QuadPlanes and PX4 VTOLs.

use Autopilot::{ArduPilot, Px4};

use super::fenced::zone;
use super::parameters::{offline, planned};
use super::refusals::assert_refused;
use crate::error::Reason;
use crate::mission::{MissionItem, command};
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::tests::*;
use crate::testing::{field, home, terrain, vehicle};

fn quadplane(changes: &[(&str, f64)]) -> VehicleState {
    vehicle(ArduPilot, &[&[("Q_ENABLE", 1.0)], changes].concat())
}

fn at_home(command: u16, height_m: f64) -> MissionItem {
    MissionItem::placed(command, [0.0; 4], home().place, height_m)
}

#[test]
fn a_parameter_file_that_shows_a_vtol_gives_a_vtol_takeoff() {
    let files: [&[_]; 3] = [&[("Q_ENABLE", 1.0)], &[("MAV_TYPE", 22.0)], &[("VT_TYPE", 2.0), ("MPC_XY_CRUISE", 6.0)]];
    for parameters in files {
        let survey = offline(lines(80.0), parameters).unwrap();
        assert!(survey.summary().is_vtol && survey.items()[0].command == command::VTOL_TAKEOFF, "{parameters:?}");
        assert!(!survey.summary().warnings.concat().contains("multirotor"));
    }
}

#[test]
fn px4_gets_a_transition_after_the_pilots_plain_takeoff() {
    let vehicle =
        VehicleState { mission: vec![at_home(command::TAKEOFF, 30.0)], ..vehicle(Px4, &[("MAV_TYPE", 22.0)]) };
    let survey = plan(&field(300.0, 400.0), lines(80.0), &vehicle).unwrap();
    assert!(survey.items()[1].starts_wing_flight() && survey.summary().clean_cover > 0.995);
    let again =
        plan(&field(300.0, 400.0), lines(80.0), &VehicleState { mission: survey.items().to_vec(), ..vehicle }).unwrap();
    assert_eq!(again.items().len(), survey.items().len());
}

#[test]
fn a_survey_that_px4_would_fly_in_a_hover_is_refused() {
    let mission = planned(Px4, &[]).unwrap().items().to_vec();
    let vehicle = VehicleState { mission, ..vehicle(Px4, &[("MAV_TYPE", 22.0)]) };
    let refused = Survey::plan(&PlanSource::Mission, &inputs_with(Settings::default()), &vehicle);
    assert_refused(refused, Reason::Unflyable, "in a hover");
}

#[test]
fn vtol_items_on_an_aeroplane_are_refused() {
    let plane = VehicleState {
        mission: vec![at_home(command::VTOL_TAKEOFF, 30.0)],
        ..vehicle(ArduPilot, &[("Q_ENABLE", 0.0)])
    };
    assert_refused(plan(&field(300.0, 400.0), lines(80.0), &plane), Reason::Unflyable, "Q_ENABLE");
}

#[test]
fn q_options_decide_whether_plain_takeoff_and_landing_are_vertical() {
    let hover_s = |options| {
        let mission = vec![at_home(command::TAKEOFF, 30.0), at_home(command::LAND, 0.0)];
        let vehicle = VehicleState { mission, ..quadplane(&[("Q_OPTIONS", options)]) };
        plan(&field(300.0, 400.0), lines(80.0), &vehicle).unwrap().summary().hover_s
    };
    // The takeoff is 12 s of climb and 9 s of transition. The landing sinks 114 m at 1.5 m/s, and 6 m at 0.5 m/s.
    let expected = [(6.0, 0.0..0.1), (4.0, 19.0..23.0), (2.0, 88.0..105.0), (0.0, 108.0..128.0)];
    for (options, range_s) in expected {
        assert!(range_s.contains(&hover_s(options)), "Q_OPTIONS {options}: {}", hover_s(options));
    }
}

#[test]
fn hover_time_depends_on_q_rtl_mode() {
    let summary = |mode| plan(&field(300.0, 400.0), lines(80.0), &quadplane(&[("Q_RTL_MODE", mode)])).unwrap().summary;
    let takeoff_s = summary(0.0).hover_s;
    assert!(summary(0.0).warnings.concat().contains("set Q_RTL_MODE to 1"));
    for mode in [1.0, 2.0, 3.0] {
        assert!(summary(mode).hover_s > takeoff_s + 20.0 && summary(mode).warnings.is_empty(), "Q_RTL_MODE {mode}");
    }
    // Mode 1 hovers down from the return height. The others first descend on the wing.
    assert!(summary(1.0).hover_s > summary(2.0).hover_s && summary(1.0).hover_s > summary(3.0).hover_s + 40.0);
}

#[test]
fn a_hover_counts_four_times_against_the_endurance() {
    let (vehicle, calm) = (quadplane(&[("Q_RTL_MODE", 1.0)]), Settings { wind_margin_mps: Some(0.0), ..lines(60.0) });
    let whole = plan(&field(600.0, 700.0), calm.clone(), &vehicle).unwrap().summary;
    let flights = |usable_s: f64| {
        let settings = Settings { endurance_min: Some(usable_s / 60.0), reserve_pct: Some(0.0), ..calm.clone() };
        plan(&field(600.0, 700.0), settings, &vehicle).unwrap().flights().len()
    };
    let battery_s = whole.flight_s + 3.0 * whole.hover_s;
    assert_eq!([flights(battery_s + 1.0), flights(battery_s - 1.0)], [1, 2]);
}

#[test]
fn a_return_that_lands_straight_in_needs_no_room_for_a_circle() {
    let by_fence = |mode| {
        let fence = vec![zone(true, [-700.0, -480.0, 1000.0, 1000.0])];
        let calm = Settings { wind_margin_mps: Some(0.0), ..lines(80.0) };
        plan(&field(300.0, 400.0), calm, &VehicleState { fence, ..quadplane(&[("Q_RTL_MODE", mode)]) })
    };
    assert!(by_fence(1.0).is_ok() && by_fence(3.0).is_ok());
    assert_refused(by_fence(0.0), Reason::Fence, "circle over home");
    assert_refused(by_fence(2.0), Reason::Fence, "circle over home");
}

#[test]
fn low_approach_circle_over_rising_ground_is_refused() {
    let over_slope = |height_m| {
        let inputs = PlanInputs { terrain: Some(terrain(|east_m, _| Some(0.1 * east_m))), ..inputs_with(lines(80.0)) };
        let vehicle = quadplane(&[("Q_RTL_MODE", 2.0), ("Q_RTL_ALT", height_m)]);
        Survey::plan(&PlanSource::Area(field(300.0, 400.0)), &inputs, &vehicle)
    };
    assert_refused(over_slope(15.0), Reason::Clearance, "set Q_RTL_ALT to");
    assert_eq!(over_slope(70.0).unwrap().summary().wind_margin_mps, 8.0);
}
