//! Tests the readers of QGC WPL 110 and `.plan` files.

use serde_json::{Value, json};

use super::*;
use crate::files::write::waypoints::text;
use crate::mission::command::*;
use crate::mission::{MissionItem, fence_items, frame};
use crate::survey::{LevelHeight, SettingSource};
use crate::testing::{home, place};
use crate::world::{Autopilot, Parameters};

fn mission(jump_to: f32) -> Vec<MissionItem> {
    let at = place(FIELD[2]);
    vec![
        MissionItem::placed(TAKEOFF, [15.0, 0.0, 0.0, 0.0], at, 30.5),
        MissionItem::trigger(23.4),
        MissionItem::placed(31_000, [1.0, 2.0, 3.0, 4.0], at, 5.0),
        MissionItem::action(JUMP, [jump_to, 1.0, 0.0, 0.0]),
    ]
}

pub(super) fn waypoints() -> String {
    text(&mission(2.0), home(), Autopilot::ArduPilot)
}

fn simple(id: usize, command: u16, first: f64) -> Value {
    let params = json!([first, 0, 0, null, 47.249, 9.1, 40]);
    json!({"type": "SimpleItem", "doJumpId": id, "command": command, "frame": 3, "autoContinue": true, "params": params})
}

fn survey(calc: Value) -> Value {
    let transects = json!({"CameraCalc": calc, "Items": [simple(2, WAYPOINT, 0.0), simple(3, WAYPOINT, 0.0)]});
    json!({"complexItemType": "survey", "polygon": FIELD, "TransectStyleComplexItem": transects})
}

fn plan(items: &[Value]) -> Value {
    let mission =
        json!({"firmwareType": 12, "vehicleType": 1, "plannedHomePosition": [47.249, 9.1, 400], "items": items});
    let circle = json!({"inclusion": false, "circle": {"center": [47.2515, 9.104], "radius": 50}});
    let fence = json!({"version": 2, "polygons": [{"inclusion": true, "polygon": FIELD}], "circles": [circle]});
    json!({"fileType": "Plan", "version": 1, "mission": mission, "geoFence": fence})
}

pub(super) fn whole_plan() -> Value {
    let calc = json!({
        "CameraName": "Box", "SensorWidth": 24, "SensorHeight": 16, "FocalLength": 20, "ImageWidth": 6000,
        "ImageHeight": 4000, "Landscape": false, "MinTriggerInterval": 0, "DistanceToSurface": 90, "DistanceMode": 1,
        "SideOverlap": 60, "FrontalOverlap": 80,
    });
    let landing = json!({
        "complexItemType": "fwLandingPattern", "altitudesAreRelative": true, "landCoordinate": [47.249, 9.1, 0],
        "landingApproachCoordinate": [47.249, 9.095, 40], "loiterRadius": 75, "loiterClockwise": false,
        "stopTakingPhotos": true, "stopVideoPhotos": true, "useDoChangeSpeed": true, "finalApproachSpeed": 14,
    });
    plan(&[simple(1, TAKEOFF, 15.0), survey(calc), landing])
}

fn read(plan: &Value) -> (PlanSource, PlanInputs) {
    source(plan.to_string(), &[]).unwrap()
}

#[test]
fn written_mission_reads_back_with_correct_jump_targets() {
    for saved in [waypoints(), text(&mission(1.0), home(), Autopilot::Px4)] {
        let variants =
            [saved.replace('\t', ", "), saved.replace('\t', ";").replace('.', ","), saved.replace('\n', "\n\n#\n")];
        for text in variants.iter().chain([&saved, &saved.to_lowercase()]) {
            let (source, inputs) = source(text, &[]).unwrap();
            assert!(matches!(source, PlanSource::Mission));
            assert_eq!(inputs.mission, mission(2.0), "{text}");
            assert_eq!(
                inputs.sourced(|s| Some(s.home?.place.to_e7())),
                Some((home().place.to_e7(), SettingSource::File))
            );
        }
    }
}

#[test]
fn nan_is_written_as_zero_for_ardupilot() {
    let items = [MissionItem::placed(WAYPOINT, [1.0, 2.0, 3.0, f32::NAN], place(FIELD[0]), 50.0)];
    assert!(text(&items, home(), Autopilot::Px4).contains("\t3\tNaN\t"));
    assert!(text(&items, home(), Autopilot::ArduPilot).contains("\t3\t0\t47.25"));
}

#[test]
fn mission_without_home_row_keeps_its_first_item() {
    let saved = text(&mission(1.0), home(), Autopilot::ArduPilot);
    let without_home = Vec::from_iter(saved.lines().filter(|line| !line.starts_with("0\t"))).join("\n");
    let contents = contents(without_home).unwrap();
    assert_eq!((contents.mission, contents.home), (mission(2.0), None));
}

#[test]
fn mission_planner_shutter_command_is_not_a_position() {
    let item = contents(waypoints() + "5 0 3 203 0 0 0 0 1 0 0 1").unwrap().mission[4];
    assert_eq!((item.frame, item.x), (frame::NONE, 1));
}

#[test]
fn error_names_the_invalid_row() {
    assert_refused(waypoints() + "5 0 3 16 0 0 0 0 47.2", "line 7: a row needs 12 columns");
    assert_refused(waypoints().replace("30.5", "30m"), "line 3: \"30m\" is not a number");
    assert_refused(waypoints().replace("110", "130"), "110 and 120");
}

#[test]
fn fence_file_used_as_area_adds_no_fence() {
    let mut items = fence_items(&FIELD.map(place));
    let circle = |at| MissionItem::placed(FENCE_EXCLUSION_CIRCLE, [50.0, 0.0, 0.0, 0.0], place(at), 0.0);
    items.extend([circle((47.2515, 9.104)), circle((49.0, 9.0))]);
    for saved in [text(&items, home(), Autopilot::ArduPilot), plan(&[]).to_string()] {
        let (source, inputs) = source(&saved, &[]).unwrap();
        assert_eq!((hectares(&source), inputs.fences.len()), (19.4, 0));
        assert_eq!(
            sizes(&contents(saved).unwrap().into_fence(&mut vec![]).unwrap())[..2],
            [(true, 4.0), (false, 50.0)]
        );
    }
    assert!(contents(waypoints()).unwrap().into_fence(&mut vec![]).unwrap_err().to_string().contains("no fence"));
}

#[test]
fn reads_every_part_of_a_qgc_plan() {
    let (source, inputs) = read(&whole_plan());
    assert_eq!((hectares(&source), &inputs.warnings[..]), (FIELD_HA, &[][..]));
    let s = &inputs.layers[0].1;
    assert_eq!((s.altitude_m, s.side_overlap_pct, s.front_overlap_pct), (Some(90.0), Some(60.0), Some(80.0)));
    assert_eq!((s.autopilot, s.home.unwrap().amsl_m), (Some(Autopilot::Px4), 400.0));
    let camera = inputs.cameras[s.camera.as_ref().unwrap()];
    assert_eq!((camera.sensor_width_mm, camera.image_width_px, camera.min_interval_s), (16.0, 4000, None));
    assert_eq!(sizes(&inputs.fences[0]), [(true, 4.0), (false, 50.0)]);
    let commands = Vec::from_iter(inputs.mission.iter().map(|item| item.command));
    let landing = [LAND_START, CHANGE_SPEED, TRIGGER_DISTANCE, IMAGE_STOP_CAPTURE, 2501, LOITER_TO_ALT, LAND];
    assert_eq!(commands, [&[TAKEOFF, SURVEY_MARKER][..], &landing].concat());
    assert_eq!((inputs.mission[7].params, inputs.mission[7].z), ([1.0, -75.0, 0.0, 1.0], 40.0));
}

#[test]
fn plan_numbers_may_be_floats_or_strings() {
    let text = whole_plan().to_string().replace("Type\":12", "Type\":12.0").replace("Surface\":90", "Surface\":\"80\"");
    let s = &source(text, &[]).unwrap().1.layers[0].1;
    assert_eq!((s.autopilot, s.altitude_m), (Some(Autopilot::Px4), Some(80.0)));
}

#[test]
fn reads_manual_camera_survey_with_amsl_height() {
    let calc = json!({"AdjustedFootprintSide": 30, "AdjustedFootprintFrontal": 20, "DistanceToSurface": 480, "DistanceMode": 2});
    let oldest = json!({
        "complexItemType": "survey", "polygon": FIELD, "manualGrid": true, "cameraTriggerDistance": 20,
        "grid": {"altitude": 480, "relativeAltitude": false, "spacing": 30},
    });
    for survey in [survey(calc), oldest] {
        let s = &read(&plan(&[survey])).1.layers[0].1;
        assert_eq!(
            (s.level, s.spacing_m, s.trigger_distance_m),
            (Some(LevelHeight::Amsl(480.0)), Some(30.0), Some(20.0))
        );
    }
}

#[test]
fn terrain_following_survey_gives_no_warning_with_terrain() {
    let text = plan(&[survey(json!({"DistanceToSurface": 90, "DistanceMode": 3}))]).to_string();
    let mut inputs = PlanInputs { terrain: Some(crate::testing::terrain(|_, _| Some(0.0))), ..PlanInputs::default() };
    contents(text).unwrap().into_source(&[], &mut inputs).unwrap();
    assert!(inputs.warnings.is_empty(), "{:?}", inputs.warnings);
}

#[test]
fn warns_about_unused_parts_of_a_plan() {
    let at_height = |height_m: u32, mode: u32| survey(json!({"DistanceToSurface": height_m, "DistanceMode": mode}));
    let mut multirotors = whole_plan();
    multirotors["mission"]["vehicleType"] = json!(2);
    assert_eq!(Vec::from_iter(read(&multirotors).1.mission.iter().map(|item| item.command)), [SURVEY_MARKER]);
    let cases = [
        (multirotors, "multirotor"),
        (plan(&[at_height(90, 3)]), "follows the terrain"),
        (
            plan(&[simple(1, WAYPOINT, 0.0), at_height(90, 1), json!({"complexItemType": "StructureScan"})]),
            "\"StructureScan\" pattern at item 3 is left out",
        ),
    ];
    for (plan, words) in cases {
        assert!(read(&plan).1.warnings.concat().contains(words), "{words}");
    }
}

#[test]
fn plan_jumps_resolve_do_jump_ids() {
    let items = [simple(7, TAKEOFF, 15.0), simple(9, TRIGGER_DISTANCE, 20.0), simple(3, JUMP, 9.0)];
    let (source, inputs) = read(&plan(&items));
    assert!(matches!(source, PlanSource::Mission));
    assert_eq!((inputs.mission[2].params[0], inputs.fences.len()), (2.0, 1));
    assert_refused(plan(&items[2..]).to_string(), "goes to item 9");
}

#[test]
fn parameter_file_overrides_autopilot_of_plan() {
    let parameters = Parameters::from_iter([("WP_LOITER_RAD", 80.0)]);
    let mut inputs = PlanInputs { parameters, ..PlanInputs::default() };
    contents(whole_plan().to_string()).unwrap().into_source(&[], &mut inputs).unwrap();
    assert_eq!(inputs.get(|s| s.autopilot), None);
}
