//! Returns that go to a rally point.

use super::fenced::zone;
use super::refusals::assert_refused;
use super::*;
use crate::error::{Reason, Result};
use crate::mission::{MissionItem, command};
use crate::testing::{field, ring, vehicle};

/// Home and the field lie west of a wall, which is 1,200 m east of the field's corner.
fn planned(autopilot: Autopilot, parameters: &[(&str, f64)], east_m: &[f64], height_m: f64) -> Result<Survey> {
    let point =
        |east_m: &f64| MissionItem::placed(command::RALLY_POINT, [0.0; 4], ring(&[(*east_m, 0.0)])[0], height_m);
    let walled = Vehicle {
        fence: vec![zone(false, [1200.0, -3000.0, 1250.0, 3000.0])],
        rally: east_m.iter().map(point).collect(),
        ..vehicle(autopilot, parameters)
    };
    plan(&field(200.0, 400.0), lines(42.0), &walled)
}

fn tells_of_rally(survey: Result<Survey>) -> bool {
    survey.unwrap().summary().warnings.iter().any(|warning| warning.contains("rally point"))
}

#[test]
fn a_return_to_a_rally_point_is_refused_if_its_way_or_its_circle_leaves_the_fence() {
    for autopilot in BOTH {
        for east_m in [2000.0, 1160.0] {
            assert_refused(planned(autopilot, &[], &[east_m], 60.0), Reason::Fence, "the return to a rally point");
        }
        assert!(tells_of_rally(planned(autopilot, &[], &[2000.0, 800.0], 60.0)));
    }
}

#[test]
fn a_rally_point_that_the_autopilot_would_not_choose_is_no_concern() {
    let passed_over = [
        (Autopilot::ArduPilot, ("RALLY_INCL_HOME", 1.0)),
        (Autopilot::ArduPilot, ("RALLY_LIMIT_KM", 1.0)),
        (Autopilot::Px4, ("RTL_TYPE", 0.0)),
        (Autopilot::Px4, ("RTL_TYPE", 2.0)),
    ];
    for (autopilot, parameter) in passed_over {
        assert!(!tells_of_rally(planned(autopilot, &[parameter], &[2000.0], 60.0)), "{parameter:?}");
    }
    assert!(!tells_of_rally(planned(Autopilot::ArduPilot, &[], &[9000.0], 60.0)));
    assert!(planned(Autopilot::ArduPilot, &[("RALLY_LIMIT_KM", 0.0)], &[9000.0], 60.0).is_err());
}

#[test]
fn a_return_to_a_rally_point_stays_under_the_ceiling() {
    let ardupilot =
        |height_m| planned(Autopilot::ArduPilot, &[("FENCE_TYPE", 5.0), ("FENCE_ALT_MAX", 150.0)], &[800.0], height_m);
    let px4 = |height_m| planned(Autopilot::Px4, &[("GF_MAX_VER_DIST", 150.0)], &[800.0], height_m);
    assert!(tells_of_rally(ardupilot(140.0)) && tells_of_rally(px4(40.0)));
    assert_refused(ardupilot(160.0), Reason::Fence, "lower the rally point");
    assert_refused(px4(60.0), Reason::Fence, "lower the rally point");
}
