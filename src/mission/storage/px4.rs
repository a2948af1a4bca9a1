//! Models which items PX4 accepts, and how it stores them.

use crate::mission::item::{MissionItem, command, frame};

const SET_ROI: u16 = 201;

/// Whether PX4 accepts this command in a global frame.
fn takes_position(command: u16) -> bool {
    use command::*;
    // 80 is NAV_ROI, and 195 is DO_SET_ROI_LOCATION.
    [
        WAYPOINT,
        LOITER_UNLIMITED,
        LOITER_TIME,
        LOITER_TO_ALT,
        LAND,
        TAKEOFF,
        VTOL_TAKEOFF,
        VTOL_LAND,
        GATE,
        SET_ROI,
        80,
        195,
    ]
    .contains(&command)
}

/// Whether PX4 1.17 accepts this command in the frame without a position.
fn takes_action(command: u16) -> bool {
    const ACTIONS: [u16; 33] = [
        20, 80, 93, 112, 114, 177, 178, 179, 187, 189, 196, 197, 200, 201, 203, 204, 205, 206, 211, 214, 260, 400, 530,
        532, 534, 1000, 1001, 2000, 2001, 2003, 2500, 2501, 3000,
    ];
    const WINCH: u16 = 42600;
    ACTIONS.contains(&command) || command == WINCH
}

/// Whether PX4 accepts a mission with this item.
pub(crate) fn accepts(item: &MissionItem) -> bool {
    const ARM_DISARM: u16 = 400;
    match frame::plain(item.frame) {
        frame::NONE => takes_action(item.command),
        frame::ABOVE_SEA | frame::ABOVE_HOME => takes_position(item.command) || item.command == ARM_DISARM,
        _ => false,
    }
}

/// PX4 takes most commands only in the frame without a position, but Mission Planner saves every item in a global frame.
pub(crate) fn in_accepted_frame(item: &MissionItem) -> MissionItem {
    match item.command {
        _ if item.is_destination() || takes_position(item.command) || item.frame == frame::NONE => *item,
        command::LAND_START | command::RETURN_TO_LAUNCH => MissionItem::action(item.command, item.params),
        _ => MissionItem { frame: frame::NONE, x: item.x / 10_000_000, y: item.y / 10_000_000, ..*item },
    }
}

/// The item as PX4 returns it after storing it.
pub(crate) fn stored(item: &MissionItem) -> MissionItem {
    use command::*;
    let [p1, p2, p3, p4] = item.params;
    let (yaw, flag) = (p4.rem_euclid(360.0), |value: f32| f32::from(value > 0.0));
    let params = match item.command {
        JUMP => [p1.trunc(), p2.trunc(), p3, p4],
        _ if item.frame == frame::NONE => item.params,
        WAYPOINT => [p1, p2, 0.0, yaw],
        LOITER_UNLIMITED => [0.0, 0.0, p3, yaw],
        LOITER_TIME => [p1, flag(p2), p3, flag(p4)],
        LOITER_TO_ALT => [flag(p1), p2, 0.0, flag(p4)],
        LAND => [0.0, p2.trunc(), 0.0, yaw],
        TAKEOFF | VTOL_TAKEOFF | VTOL_LAND => [0.0, 0.0, 0.0, yaw],
        // PX4 reports no parameters for the other commands that have a position.
        _ if accepts(item) => [0.0; 4],
        _ => item.params,
    };
    let frame = match item.frame {
        frame::ABOVE_SEA => 5,
        frame::ABOVE_HOME => 6,
        other => other,
    };
    MissionItem { command: if item.command == 80 { SET_ROI } else { item.command }, params, frame, ..*item }
}

/// The id that PX4 reports for these items: a CRC-32 that starts at 0 and is not inverted.
pub(crate) fn mission_id(items: &[MissionItem]) -> u32 {
    let mut crc = crc32fast::Hasher::new_with_initial(!0);
    for item in items {
        crc.update(&[item.frame]);
        crc.update(&item.command.to_le_bytes());
        crc.update(&[item.autocontinue.into()]);
        item.params.iter().for_each(|param| crc.update(&param.to_le_bytes()));
        [item.x.to_le_bytes(), item.y.to_le_bytes(), item.z.to_le_bytes()].iter().for_each(|bytes| crc.update(bytes));
    }
    !crc.finalize()
}
