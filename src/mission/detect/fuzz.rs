//! Runs survey detection on arbitrary bytes, for property tests and the fuzzer.

use super::find::detect_surveys;
use crate::mission::item::{MissionItem, command};
use crate::world::{Autopilot, LatLon, LocalFrame};

/// Uses the bytes to edit a valid survey, because random items would never form one.
/// Panics if a detected survey includes an item that does not belong to it.
pub(crate) fn fuzz_target(bytes: &[u8]) {
    let point = |(line, along): (i32, i32)| MissionItem {
        frame: 3,
        x: 470_000_000 + 5000 * if line % 2 == 0 { along } else { 9 - along },
        y: 90_000_000 + 5000 * line,
        z: 100.0,
        ..MissionItem::action(command::WAYPOINT, [0.0; 4])
    };
    let (on, off) = (MissionItem::trigger(20.0), MissionItem::trigger(0.0));
    let line = |line| [point((line, 0)), point((line, 1)), on, point((line, 8)), off, point((line, 9))];
    let mut mission: Vec<MissionItem> = (0..6).flat_map(line).collect();
    for &[edit, place, value] in bytes.as_chunks().0 {
        let Some(index) = usize::from(place).checked_rem(mission.len()) else { break };
        let (mut item, number) =
            (mission[index], [0.0, 1.0, -80.0, 20.0, 1e30, f32::NAN, f32::INFINITY][usize::from(value) % 7]);
        match edit % 12 {
            0 => drop(mission.remove(index)),
            1 => mission.retain(|other| *other != item || other.is_destination()),
            2 => mission.insert(usize::from(value) % mission.len(), item),
            3 => mission.insert(
                index,
                MissionItem {
                    command: command::LOITER_TO_ALT,
                    params: [1.0, 38.0, 0.0, 1.0],
                    y: item.y.wrapping_add(5000),
                    ..item
                },
            ),
            change => {
                match change {
                    4 => item.x = item.x.wrapping_add(i32::from(value as i8) << (edit / 12)),
                    5 => item.y = item.y.wrapping_add(i32::from(value as i8) << (edit / 12)),
                    6 => item.z = number,
                    7 => item.frame = value % 12,
                    8 => item.params[usize::from(edit / 12) % 4] = number,
                    9 => item.command = value.into(),
                    10 => item.command = command::GATE,
                    _ => item = MissionItem::action(command::JUMP, [value.into(), number, 0.0, 0.0]),
                }
                mission[index] = item;
            }
        }
    }
    let frame = LocalFrame::at(LatLon { lat_deg: 47.0, lon_deg: 9.0 });
    let mut taken_to = 0;
    for survey in detect_surveys(&mission, &frame, Autopilot::ArduPilot, bytes.len() % 2 == 1).unwrap_or_default() {
        use command::*;
        assert!(taken_to <= survey.items.start && !survey.strips.is_empty());
        taken_to = survey.items.end;
        for item in &mission[survey.items] {
            let is_arc = survey.is_ours && item.command == LOITER_TO_ALT;
            assert!(is_arc || matches!(item.command, WAYPOINT | SPLINE_WAYPOINT | GATE | TRIGGER_DISTANCE), "{item:?}");
        }
    }
}
