//! Tests returns that go to a rally point.

use super::fenced::zone;
use super::refusals::assert_refused;
use crate::error::{Reason, Result};
use crate::mission::{MissionItem, command};
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::tests::*;
use crate::testing::{field, ring, terrain, vehicle};
use crate::world::Point;

/// Home and the field lie west of a wall, which is 1,200 m east of the field's corner.
fn planned(autopilot: Autopilot, parameters: &[(&str, f64)], east_m: &[f64], height_m: f64) -> Result<Survey> {
    let point =
        |east_m: &f64| MissionItem::placed(command::RALLY_POINT, [0.0; 4], ring(&[(*east_m, 0.0)])[0], height_m);
    let walled = VehicleState {
        fence: vec![zone(false, [1200.0, -3000.0, 1250.0, 3000.0])],
        rally: east_m.iter().map(point).collect(),
        ..vehicle(autopilot, parameters)
    };
    plan(&field(200.0, 400.0), lines(42.0), &walled)
}

fn warns_of_rally_point(survey: Result<Survey>) -> bool {
    survey.unwrap().summary().warnings.iter().any(|warning| warning.contains("rally point"))
}

#[test]
fn a_return_to_a_rally_point_is_refused_if_its_circle_leaves_the_fence() {
    for autopilot in BOTH {
        assert_refused(planned(autopilot, &[], &[1160.0], 60.0), Reason::Fence, "the return to a rally point");
        assert!(warns_of_rally_point(planned(autopilot, &[], &[2000.0, 800.0], 60.0)));
    }
}

#[test]
fn return_to_a_rally_point_detours_around_a_wall() {
    for autopilot in BOTH {
        let survey = planned(autopilot, &[], &[2000.0], 60.0).unwrap();
        let track = Vec::from_iter(survey.map_data.track.iter().map(|at| at + Vector::new(100.0, 200.0)));
        assert!(track.iter().all(|at| !(1190.0..1260.0).contains(&at.x) || at.y.abs() > 3010.0));
        assert!((track[track.len() - 1] - Point::new(2000.0, 0.0)).norm() < 250.0);
        assert!(survey.summary().flight_s > survey.summary().survey_s + 5000.0 / 21.0);
    }
}

#[test]
fn the_way_to_a_rally_point_clears_the_ground() {
    let ridge = |east_m: f64, _| Some((150.0 - 0.4 * (east_m - 1200.0).abs()).max(0.0));
    let rally = vec![MissionItem::placed(command::RALLY_POINT, [0.0; 4], ring(&[(3000.0, 0.0)])[0], 100.0)];
    let inputs = PlanInputs { terrain: Some(terrain(ridge)), ..inputs_with(lines(80.0)) };
    let vehicle = VehicleState { rally, ..vehicle(Autopilot::ArduPilot, &[]) };
    let survey = Survey::plan(&PlanSource::Area(field(200.0, 400.0)), &inputs, &vehicle).unwrap();
    let over_ridge = Vec::from_iter(survey.map_data.profile.iter().filter(|point| point.ground_m > 100.0));
    assert!(!over_ridge.is_empty() && over_ridge.iter().all(|point| point.height_m >= point.ground_m + 60.0));
}

#[test]
fn return_circle_uses_the_return_radius_parameter() {
    for (autopilot, name) in [(Autopilot::ArduPilot, "RTL_RADIUS"), (Autopilot::Px4, "RTL_LOITER_RAD")] {
        assert_refused(planned(autopilot, &[(name, 1250.0)], &[], 0.0), Reason::Fence, &format!("a smaller {name}"));
    }
}

#[test]
fn return_flies_the_mission_landing_if_the_parameters_say_so() {
    let placed =
        |command, east_m, height_m| MissionItem::placed(command, [0.0; 4], ring(&[(east_m, -400.0)])[0], height_m);
    let landing = [
        MissionItem::action(command::LAND_START, [0.0; 4]),
        placed(command::WAYPOINT, -1800.0, 60.0),
        placed(command::LAND, -900.0, 0.0),
    ];
    let cases = [
        (Autopilot::ArduPilot, ("RTL_AUTOLAND", 3.0), false),
        (Autopilot::ArduPilot, ("RTL_AUTOLAND", 1.0), true),
        (Autopilot::ArduPilot, ("RTL_AUTOLAND", 2.0), true),
        (Autopilot::Px4, ("RTL_TYPE", 0.0), false),
        (Autopilot::Px4, ("RTL_TYPE", 1.0), true),
        (Autopilot::Px4, ("RTL_TYPE", 2.0), true),
    ];
    for (autopilot, parameter, lands) in cases {
        let mission = [planned(autopilot, &[], &[], 0.0).unwrap().items(), &landing].concat();
        let vehicle = VehicleState { mission, ..vehicle(autopilot, &[parameter]) };
        let survey = Survey::plan(&PlanSource::Mission, &inputs_with(Settings::default()), &vehicle).unwrap();
        assert_eq!(survey.map_data.track.iter().any(|at| at.x < -1500.0), lands, "{parameter:?}");
    }
}

#[test]
fn rally_point_that_would_not_be_chosen_is_ignored() {
    let passed_over = [
        (Autopilot::ArduPilot, ("RALLY_INCL_HOME", 1.0)),
        (Autopilot::ArduPilot, ("RALLY_LIMIT_KM", 1.0)),
        (Autopilot::Px4, ("RTL_TYPE", 0.0)),
    ];
    for (autopilot, parameter) in passed_over {
        assert!(!warns_of_rally_point(planned(autopilot, &[parameter], &[2000.0], 60.0)), "{parameter:?}");
    }
    assert!(!warns_of_rally_point(planned(Autopilot::ArduPilot, &[], &[9000.0], 60.0)));
    assert!(warns_of_rally_point(planned(Autopilot::ArduPilot, &[("RALLY_LIMIT_KM", 0.0)], &[9000.0], 60.0)));
}

#[test]
fn a_return_to_a_rally_point_stays_under_the_ceiling() {
    let ardupilot =
        |height_m| planned(Autopilot::ArduPilot, &[("FENCE_TYPE", 5.0), ("FENCE_ALT_MAX", 150.0)], &[800.0], height_m);
    let px4 = |height_m| planned(Autopilot::Px4, &[("GF_MAX_VER_DIST", 150.0)], &[800.0], height_m);
    assert!(warns_of_rally_point(ardupilot(140.0)) && warns_of_rally_point(px4(40.0)));
    assert_refused(ardupilot(160.0), Reason::Fence, "lower the rally point");
    assert_refused(px4(60.0), Reason::Fence, "lower the rally point");
}

#[test]
fn a_rally_point_deep_in_a_keep_out_zone_is_named_as_the_cause() {
    let centre = ring(&[(0.0, -2500.0)])[0];
    let vehicle = VehicleState {
        fence: vec![crate::world::Zone {
            shape: crate::world::Shape::Circle { centre, radius_m: 900.0 },
            is_inclusion: false,
        }],
        rally: vec![MissionItem::placed(command::RALLY_POINT, [0.0; 4], centre, 80.0)],
        ..vehicle(Autopilot::ArduPilot, &[("FENCE_ENABLE", 1.0), ("FENCE_TYPE", 4.0)])
    };
    assert_refused(plan(&field(200.0, 400.0), lines(80.0), &vehicle), Reason::Fence, "the rally point at");
}
