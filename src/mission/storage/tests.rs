//! Checks the storage models, mostly against what the real autopilots returned.

use serde::Deserialize;

use super::verify::is_same_item;
use super::{ardupilot, first_difference, for_upload, px4};
use crate::mission::{MissionItem, command, frame};
use crate::testing::place;
use crate::world::Autopilot;

/// An item as `tests/referee/stored_commands.py` records it.
#[derive(Deserialize)]
struct Row(u16, u8, [f32; 4], i32, i32, f32);

impl From<Row> for MissionItem {
    fn from(Row(command, frame, params, x, y, z): Row) -> Self {
        Self { command, frame, params, x, y, z, autocontinue: true }
    }
}

/// Each item that was sent to a real autopilot, with the item that it returned. `None` means that it refused the item.
fn recorded(firmware: &str) -> Vec<(MissionItem, Option<MissionItem>)> {
    let path = format!("{}/tests/recordings/stored-commands-{firmware}.json", env!("CARGO_MANIFEST_DIR"));
    let rows: Vec<(Row, Option<Row>)> = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    rows.into_iter().map(|(sent, read)| (sent.into(), read.map(Into::into))).collect()
}

#[test]
fn the_models_predict_what_real_autopilots_return_for_every_command() {
    let mut wrong = Vec::new();
    for firmware in ["4.5", "4.6", "4.7", "1.17"] {
        let autopilot = if firmware == "1.17" { Autopilot::Px4 } else { Autopilot::ArduPilot };
        let stored = if autopilot == Autopilot::Px4 { px4::stored } else { ardupilot::stored };
        let accepted = Vec::from_iter(recorded(firmware).into_iter().filter_map(|(sent, read)| Some((sent, read?))));
        assert!(accepted.len() > 50, "{firmware}");
        for (sent, read) in accepted {
            // ArduPlane 4.5 reports fewer fields than the model. It must still pass the verification.
            let is_predicted = firmware == "4.5" || is_same_item(&stored(&sent), &read);
            if !is_predicted || first_difference(autopilot, &[sent], &[read]).is_some() {
                wrong.push(format!("{firmware}: {sent:?} came back as {read:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn the_px4_model_accepts_the_same_items_as_real_px4() {
    let mut wrong = recorded("1.17");
    wrong.retain(|(sent, read)| px4::accepts(sent) != read.is_some());
    assert_eq!(wrong, []);
}

#[test]
fn an_unknown_command_must_keep_all_its_numbers() {
    let sent = MissionItem { frame: frame::ABOVE_HOME, ..MissionItem::action(31_000, [1.5, 2.0, 0.0, 0.0]) };
    let difference = |read| first_difference(Autopilot::ArduPilot, &[sent], &[read]);
    assert_eq!(difference(MissionItem { frame: frame::ABOVE_SEA, ..sent }), None);
    assert_eq!(difference(MissionItem { params: [1.5, 0.0, 0.0, 0.0], ..sent }), Some(0));

    let sent = MissionItem::placed(31_000, [0.0; 4], place((47.25, 9.1)), 100.0);
    assert_eq!(
        first_difference(Autopilot::ArduPilot, &[sent], &[MissionItem { frame: frame::ABOVE_SEA, ..sent }]),
        Some(0)
    );
}

#[test]
fn only_arduplane_ignores_the_position_of_a_takeoff() {
    let takeoff = |lat_deg| [MissionItem::placed(command::TAKEOFF, [0.0; 4], place((lat_deg, 9.1)), 40.0)];
    assert_eq!(first_difference(Autopilot::ArduPilot, &takeoff(47.25), &takeoff(47.26)), None);
    assert_eq!(first_difference(Autopilot::Px4, &takeoff(47.25), &takeoff(47.26)), Some(0));
}

#[test]
fn an_unused_parameter_is_sent_to_arduplane_as_zero() {
    let capture = MissionItem::action(command::IMAGE_START_CAPTURE, [0.0, 2.0, 0.0, f32::NAN]);
    assert_eq!(ardupilot::refused_parameter(&capture), Some(3));
    assert_eq!(for_upload(Autopilot::ArduPilot, &capture).params, [0.0, 2.0, 0.0, 0.0]);
}

fn sent() -> Vec<MissionItem> {
    vec![
        MissionItem::placed(command::WAYPOINT, [0.0, 1.0, 0.0, 0.0], place((47.25, 9.1)), 120.37),
        MissionItem::placed(command::LOITER_TO_ALT, [1.0, -76.0, 0.0, 1.0], place((47.26, 9.1)), 120.37),
        MissionItem::trigger(24.0),
    ]
}

#[test]
fn comparison_ignores_fields_that_the_autopilot_drops_or_rounds() {
    let mut from_arduplane = sent();
    from_arduplane[0].z = 120.36;
    from_arduplane[1].params[0] = 0.0;
    from_arduplane[2].frame = frame::ABOVE_SEA;
    assert_eq!(first_difference(Autopilot::ArduPilot, &sent(), &from_arduplane), None);

    let mut from_px4 = sent();
    from_px4[0].frame = 6;
    assert_eq!(first_difference(Autopilot::Px4, &sent(), &from_px4), None);
}

#[test]
fn ardupilot_heights_survive_a_round_trip() {
    for height_cm in -50_000..500_000 {
        let read = MissionItem { z: height_cm as f32 * 0.01, ..sent()[0] };
        assert_eq!((for_upload(Autopilot::ArduPilot, &read).z * 100.0) as i32, height_cm);
    }
}

#[test]
fn any_change_to_the_flight_is_a_difference() {
    type Change = fn(&mut Vec<MissionItem>);
    let changes: [(usize, Change); 6] = [
        (0, |items| items[0].x += 50),
        (0, |items| items[0].frame = frame::ABOVE_SEA),
        (1, |items| items[1].params[1] = 76.0),
        (1, |items| items[1].z = 120.0),
        (2, |items| items[2].params[0] = 0.0),
        (2, |items| items.truncate(2)),
    ];
    for autopilot in [Autopilot::ArduPilot, Autopilot::Px4] {
        for (index, change) in changes {
            let mut read = sent();
            change(&mut read);
            assert_eq!(first_difference(autopilot, &sent(), &read), Some(index));
        }
    }
}
