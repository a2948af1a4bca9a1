//! Compares the mission that is read back from a vehicle with the mission that was sent.

use super::{ardupilot, px4};
use crate::mission::item::{MissionItem, frame};
use crate::world::Autopilot;

/// The index of the first item that differs by more than the autopilot's own rounding.
pub(crate) fn first_difference(autopilot: Autopilot, sent: &[MissionItem], read: &[MissionItem]) -> Option<usize> {
    // Both items are normalised as if stored, so firmware that keeps more fields than expected still matches.
    let normalised = |item: &MissionItem| match autopilot {
        // ArduPlane ignores the position of a takeoff, and QGroundControl moves it to home in every download.
        Autopilot::ArduPilot if item.is_takeoff() => MissionItem { x: 0, y: 0, ..ardupilot::stored(item) },
        Autopilot::ArduPilot => ardupilot::stored(item),
        Autopilot::Px4 => px4::stored(item),
    };
    let differing = sent.iter().zip(read).position(|(sent, read)| !is_same_item(&normalised(sent), &normalised(read)));
    differing.or((sent.len() != read.len()).then_some(sent.len().min(read.len())))
}

/// The item as it must be sent for the vehicle to store it unchanged.
pub(crate) fn for_upload(autopilot: Autopilot, item: &MissionItem) -> MissionItem {
    if autopilot == Autopilot::ArduPilot { ardupilot::for_upload(item) } else { *item }
}

pub(super) fn is_same_item(a: &MissionItem, b: &MissionItem) -> bool {
    let near = |a: f32, b: f32, slack: f32| (a - b).abs() <= slack || (a.is_nan() && b.is_nan());
    (a.command, frame::plain(a.frame), a.autocontinue) == (b.command, frame::plain(b.frame), b.autocontinue)
        && a.x.abs_diff(b.x) <= 1
        && a.y.abs_diff(b.y) <= 1
        && near(a.z, b.z, 0.025)
        && a.params.iter().zip(b.params).all(|(a, b)| near(*a, b, 0.001))
}
