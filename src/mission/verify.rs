//! Compares the mission that is read back from a vehicle with the mission that was sent.

use super::item::{MissionItem, frame};
use super::{ardupilot, px4};
use crate::world::Autopilot;

/// The index of the first item that differs by more than the autopilot's own rounding.
pub(crate) fn first_difference(autopilot: Autopilot, sent: &[MissionItem], read: &[MissionItem]) -> Option<usize> {
    let stored = match autopilot {
        Autopilot::ArduPilot => ardupilot::stored,
        Autopilot::Px4 => px4::stored,
    };
    // Both items are normalised as if stored, so firmware that keeps more fields than expected still matches.
    let differing = sent.iter().zip(read).position(|(sent, read)| !is_same_item(&stored(sent), &stored(read)));
    differing.or((sent.len() != read.len()).then_some(sent.len().min(read.len())))
}

/// The item as it must be sent for the vehicle to store it unchanged.
///
/// ArduPilot truncates a height to whole centimetres, and a height that it reports can be slightly below a whole
/// centimetre. If such a height were sent back unchanged, it would drop by one centimetre on each upload.
pub(crate) fn for_upload(autopilot: Autopilot, item: &MissionItem) -> MissionItem {
    let height_cm = item.z * 100.0;
    let falls_short = height_cm.round() != height_cm.trunc() && (height_cm - height_cm.round()).abs() < 0.1;
    if autopilot == Autopilot::ArduPilot && item.place().is_some() && falls_short {
        return MissionItem { z: (height_cm.round() + 0.25_f32.copysign(height_cm)) / 100.0, ..*item };
    }
    *item
}

fn is_same_item(a: &MissionItem, b: &MissionItem) -> bool {
    let near = |a: f32, b: f32, slack: f32| (a - b).abs() <= slack || (a.is_nan() && b.is_nan());
    (a.command, frame::plain(a.frame), a.autocontinue) == (b.command, frame::plain(b.frame), b.autocontinue)
        && a.x.abs_diff(b.x) <= 1
        && a.y.abs_diff(b.y) <= 1
        && near(a.z, b.z, 0.025)
        && a.params.iter().zip(b.params).all(|(a, b)| near(*a, b, 0.001))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mission::command;
    use crate::testing::place;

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
}
