//! Writes a mission as QGC WPL 110 text, which every ground station loads. Row 0 is home, for PX4 too.

use crate::format::as_written;
use crate::mission::{MissionItem, command, first_seq, frame};
use crate::world::{Autopilot, Home};

pub(crate) fn text(items: &[MissionItem], home: Home, autopilot: Autopilot) -> String {
    // Mission Planner rejects a line with `nan`, and ArduPilot has no use for a NaN.
    let unset = if autopilot == Autopilot::Px4 { "NaN" } else { "0" };
    let row = |(row, item): (usize, &MissionItem)| {
        let numbers = columns(item, autopilot)
            .map(|number| if number.is_nan() { unset.into() } else { number.to_string() })
            .join("\t");
        format!(
            "{row}\t{}\t{}\t{}\t{numbers}\t{}\n",
            u8::from(row == 0),
            frame::plain(item.frame),
            item.command,
            u8::from(item.autocontinue)
        )
    };
    let home = MissionItem::home(home);
    "QGC WPL 110\n".to_owned() + &std::iter::once(&home).chain(items).enumerate().map(row).collect::<String>()
}

/// Returns an item's seven parameters as files store them: positions in degrees, and jump targets with home as row 0.
pub(super) fn columns(item: &MissionItem, autopilot: Autopilot) -> [f64; 7] {
    let [mut p1, p2, p3, p4] = item.params.map(as_written);
    if item.command == command::JUMP {
        p1 += (1 - first_seq(autopilot)) as f64;
    }
    let scale = if item.frame == frame::NONE { 1.0 } else { 1e7 };
    [p1, p2, p3, p4, f64::from(item.x) / scale, f64::from(item.y) / scale, as_written(item.z)]
}
