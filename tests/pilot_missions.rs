//! Tests that planning keeps what the pilot has put in a `.plan` file.

use serde_json::{Value, json};
use skylace::{Job, MissionItem, Survey};

const WAYPOINT: u16 = 16;
const RETURN: u16 = 20;
const LAND: u16 = 21;
const TAKEOFF: u16 = 22;
const CHANGE_SPEED: u16 = 178;
const SET_SERVO: u16 = 183;
const TRIGGER: u16 = 206;
const ABOVE_HOME: u8 = 1;
const AMSL: u8 = 2;
const ARDUPILOT: u8 = 3;
const PX4: u8 = 12;

fn placed(command: u16, lon_deg: f64, height_m: f64) -> Value {
    json!({"type": "SimpleItem", "command": command, "frame": 3, "params": [0, 0, 0, 0, 47.247, lon_deg, height_m]})
}

/// Mission Planner saves every command in frame 3.
fn action(command: u16, first: f64, second: f64) -> Value {
    json!({"type": "SimpleItem", "command": command, "frame": 3, "params": [first, second, 0, 0, 0, 0, 0]})
}

fn survey(west_deg: f64, height_m: f64, mode: u8, trigger_m: f64) -> Value {
    let camera = json!({
        "AdjustedFootprintSide": 60, "AdjustedFootprintFrontal": trigger_m, "DistanceToSurface": height_m,
        "DistanceMode": mode,
    });
    let polygon = [[47.25, west_deg], [47.25, west_deg + 0.005], [47.252, west_deg + 0.005], [47.252, west_deg]];
    json!({"complexItemType": "survey", "polygon": polygon, "TransectStyleComplexItem": {"CameraCalc": camera}})
}

fn plan_with(autopilot: u8, items: &[Value], configure: impl FnOnce(Job) -> Job) -> Survey {
    let mission =
        json!({"firmwareType": autopilot, "vehicleType": 1, "plannedHomePosition": [47.247, 9.1, 400], "items": items});
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, json!({"fileType": "Plan", "version": 1, "mission": mission}).to_string()).unwrap();
    configure(Job::from_file(file.path())).plan().unwrap()
}

fn plan(items: &[Value]) -> Vec<MissionItem> {
    plan_with(ARDUPILOT, items, |job| job).missions().remove(0)
}

/// The frame and the height of the strips, without repeats.
fn photo_heights(mission: &[MissionItem]) -> Vec<(u8, f32)> {
    let starts = mission.windows(2).filter(|pair| pair[1].command == TRIGGER && pair[1].params[0] > 0.0);
    let mut heights = Vec::from_iter(starts.map(|pair| (pair[0].frame, pair[0].z)));
    heights.dedup();
    heights
}

/// The commands that are among `wanted`, without repeats.
fn order_of(mission: &[MissionItem], wanted: &[u16]) -> Vec<u16> {
    let mut commands = Vec::from_iter(mission.iter().map(|item| item.command).filter(|c| wanted.contains(c)));
    commands.dedup();
    commands
}

fn has_warning(survey: &Survey, words: &str) -> bool {
    survey.summary().warnings.iter().any(|warning| warning.contains(words))
}

#[test]
fn each_survey_keeps_its_height_and_its_frame() {
    let items = [survey(9.1, 80.0, ABOVE_HOME, 20.0), survey(9.11, 550.0, AMSL, 30.0)];
    assert_eq!(photo_heights(&plan(&items)), [(3, 80.0), (0, 550.0)]);
}

#[test]
fn a_survey_can_be_picked_by_its_number() {
    let items = [survey(9.1, 80.0, ABOVE_HOME, 20.0), survey(9.11, 150.0, ABOVE_HOME, 30.0)];
    assert_eq!(photo_heights(&plan_with(ARDUPILOT, &items, |job| job.pick([2])).missions()[0]), [(3, 150.0)]);
}

#[test]
fn items_around_a_survey_stay_in_their_order() {
    let (before, after) = (action(SET_SERVO, 9.0, 1900.0), placed(WAYPOINT, 9.09, 77.0));
    let mission = plan(&[
        placed(TAKEOFF, 9.102, 40.0),
        before,
        survey(9.1, 100.0, ABOVE_HOME, 20.0),
        after,
        action(SET_SERVO, 9.0, 1100.0),
        action(RETURN, 0.0, 0.0),
    ]);
    assert_eq!(
        order_of(&mission, &[TAKEOFF, SET_SERVO, TRIGGER, RETURN]),
        [TAKEOFF, SET_SERVO, TRIGGER, SET_SERVO, RETURN]
    );
    let [waypoint, servo, _] = mission[mission.len() - 3..] else { unreachable!() };
    assert_eq!((waypoint.y, waypoint.z, servo.params[1]), (90_900_000, 77.0, 1100.0));
}

#[test]
fn a_survey_without_a_camera_has_no_trigger() {
    let mission = plan(&[survey(9.1, 70.0, ABOVE_HOME, 0.0)]);
    assert_eq!(order_of(&mission, &[TRIGGER]), [0; 0]);
    assert!(mission.iter().filter(|item| item.command == WAYPOINT && item.z == 70.0).count() >= 6);
}

#[test]
fn two_sorties_stay_two_sorties() {
    let sortie = |west_deg| {
        [
            placed(TAKEOFF, 9.102, 40.0),
            survey(west_deg, 100.0, ABOVE_HOME, 20.0),
            placed(WAYPOINT, 9.094, 30.0),
            placed(LAND, 9.1, 0.0),
        ]
    };
    let mission = plan(&[sortie(9.1), sortie(9.11)].concat());
    assert_eq!(order_of(&mission, &[TAKEOFF, TRIGGER, LAND]), [TAKEOFF, TRIGGER, LAND].repeat(2));
}

#[test]
fn a_speed_that_the_autopilot_ignores_is_not_planned_for() {
    let planned = |asked_mps| {
        let items =
            [placed(TAKEOFF, 9.102, 40.0), action(CHANGE_SPEED, 0.0, asked_mps), survey(9.1, 100.0, ABOVE_HOME, 20.0)];
        let survey = plan_with(ARDUPILOT, &items, |job| {
            job.parameter("AIRSPEED_MIN", 17.0).parameter("AIRSPEED_CRUISE", 23.0).parameter("AIRSPEED_MAX", 30.0)
        });
        (survey.summary().airspeed_mps, has_warning(&survey, "DO_CHANGE_SPEED"))
    };
    assert_eq!([12.0, 19.0].map(planned), [(23.0, true), (19.0, false)]);
}

#[test]
fn px4_gets_commands_in_its_own_frame_and_a_warning_for_one_that_it_refuses() {
    let items = [placed(TAKEOFF, 9.102, 40.0), action(CHANGE_SPEED, 0.0, 16.0), survey(9.1, 100.0, ABOVE_HOME, 20.0)];
    let accepted = plan_with(PX4, &items, |job| job);
    assert_eq!(accepted.missions()[0].iter().find(|item| item.command == CHANGE_SPEED).unwrap().frame, 2);
    assert!(!has_warning(&accepted, "PX4 does not accept"));

    let refused = plan_with(PX4, &[&items[..], &[action(SET_SERVO, 9.0, 1900.0)]].concat(), |job| job);
    assert!(has_warning(&refused, "PX4 does not accept DO_SET_SERVO"));
}
