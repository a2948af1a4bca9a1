//! Tests the mission items that each autopilot gets.

use super::*;
use crate::files::waypoints;
use crate::mission::{MissionItem, command, storage::ardupilot};
use crate::plan::Pattern;
use crate::testing::{field, home, ring, vehicle};

/// mavlink/MAVSDK-Python issue 703: on ArduPilot, a takeoff in row 0 vanishes.
#[test]
fn golden_missions() {
    for autopilot in BOTH {
        let settings = Settings { pattern: Some(Pattern::Interlaced), ..lines(90.0) };
        let survey = plan(&field(260.0, 400.0), settings, &vehicle(autopilot, &[])).unwrap();
        insta::assert_snapshot!(
            autopilot.to_string(),
            waypoints::text(survey.items(), home(), autopilot).replace("NaN", "nan")
        );
    }
}

/// mavlink/qgroundcontrol issue 9419.
#[test]
fn arduplane_gets_no_nan() {
    let survey = plan(
        &field(400.0, 500.0),
        Settings { airspeed_mps: Some(18.0), ..lines(42.0) },
        &vehicle(Autopilot::ArduPilot, &[]),
    )
    .unwrap();
    assert!(survey.items().iter().all(|item| item.params.iter().all(|param| param.is_finite()) && item.z.is_finite()));
    assert_eq!(
        ardupilot::refused_parameter(&MissionItem::action(command::LOITER_TO_ALT, [0.0, 80.0, f32::NAN, 0.0])),
        Some(2)
    );
}

fn pilots_mission(takeoff: u16, land: u16) -> Vec<MissionItem> {
    let at = |command, east_m, north_m, height_m| {
        MissionItem::placed(command, [0.0; 4], ring(&[(east_m, north_m)])[0], height_m)
    };
    vec![
        at(takeoff, 0.0, -200.0, 40.0),
        MissionItem::action(42_999, [1.0, 2.0, 3.0, 4.0]),
        at(command::WAYPOINT, 900.0, 900.0, 100.0),
        MissionItem::action(command::LAND_START, [0.0; 4]),
        at(command::WAYPOINT, -500.0, -400.0, 35.0),
        at(land, 0.0, -400.0, 0.0),
    ]
}

/// PX4/PX4-Autopilot issue 13094.
#[test]
fn pilots_takeoff_and_landing_survive_repeated_planning() {
    for autopilot in BOTH {
        for (takeoff, land) in [(command::TAKEOFF, command::LAND), (command::VTOL_TAKEOFF, command::VTOL_LAND)] {
            let old = pilots_mission(takeoff, land);
            let vehicle = VehicleState { mission: old.clone(), ..vehicle(autopilot, &[("MIS_TKO_LAND_REQ", 2.0)]) };
            let settings = Settings { airspeed_mps: Some(18.0), ..lines(42.0) };
            let items = plan(&field(400.0, 500.0), settings.clone(), &vehicle).unwrap().items().to_vec();
            assert_eq!((&items[..2], &items[items.len() - 3..]), (&old[..2], &old[3..]));
            assert!(!items.contains(&old[2]) && items.iter().all(|item| item.command != command::RETURN_TO_LAUNCH));

            let again = plan(&field(400.0, 500.0), settings, &VehicleState { mission: items.clone(), ..vehicle })
                .unwrap()
                .items()
                .to_vec();
            assert_eq!(format!("{again:?}"), format!("{items:?}"));
        }
    }
}

#[test]
fn empty_mission_gets_a_matching_takeoff_and_a_return() {
    for (is_vtol, takeoff) in [(false, command::TAKEOFF), (true, command::VTOL_TAKEOFF)] {
        let items =
            plan(&field(400.0, 500.0), lines(42.0), &VehicleState { is_vtol, ..vehicle(Autopilot::ArduPilot, &[]) })
                .unwrap()
                .items()
                .to_vec();
        assert_eq!((items[0].command, items[items.len() - 1].command), (takeoff, command::RETURN_TO_LAUNCH));
        assert!(!items.iter().any(MissionItem::is_landing));
    }
}

#[test]
fn requested_airspeed_is_commanded_only_for_the_survey() {
    // ArduPlane forgets it at a change of mode, so each of the ten strips has it again. PX4 replays it by itself.
    for (autopilot, times) in [(Autopilot::ArduPilot, 10), (Autopilot::Px4, 1)] {
        let vehicle = vehicle(autopilot, &[]);
        let survey =
            plan(&field(400.0, 500.0), Settings { airspeed_mps: Some(16.0), ..lines(42.0) }, &vehicle).unwrap();
        let speeds_mps = Vec::from_iter(survey.items().iter().filter_map(MissionItem::airspeed_mps));
        assert_eq!(speeds_mps, [vec![16.0; times], vec![20.0]].concat());
        assert!(flown_in_calm(&survey, &vehicle).concat().iter().all(|photo| photo.airspeed_mps == 16.0));
    }
}
