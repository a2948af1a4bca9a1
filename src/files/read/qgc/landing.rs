//! Converts the landing pattern of a `.plan` into the items that QGroundControl uploads for it.

use serde_json::Value;

use super::position::place;
use crate::error::{Result, fail};
use crate::files::read::json::Lenient;
use crate::mission::{MissionItem, command, frame};

const VIDEO_STOP_CAPTURE: u16 = 2501;

pub(crate) fn items(pattern: &Value) -> Result<Vec<MissionItem>> {
    let flag = |key| pattern.at(key).as_bool();
    // Version 1 has a flag for each of the two heights. If the flags differ, both heights are treated as relative.
    let is_relative = flag("altitudesAreRelative")
        .unwrap_or(flag("loiterAltitudeRelative").unwrap_or(true) || flag("landAltitudeRelative").unwrap_or(true));
    let number = |value: &Value, what: &str| match value.number() {
        Some(number) => Ok(number),
        None => fail!(File, "the landing pattern lacks {what}; save the plan again from QGroundControl"),
    };
    let placed = |command, params, at: &Value| -> Result<MissionItem> {
        let item = MissionItem::placed(command, params, place(at)?, number(&at[2], "a height")?);
        Ok(MissionItem { frame: if is_relative { frame::ABOVE_HOME } else { frame::ABOVE_SEA }, ..item })
    };

    let mut items = vec![MissionItem::action(command::LAND_START, [0.0; 4])];
    if flag("useDoChangeSpeed") == Some(true) {
        items.push(MissionItem::change_airspeed(number(pattern.at("finalApproachSpeed"), "its speed")?));
    }
    let stopping = |command| MissionItem::action(command, [0.0, f32::NAN, f32::NAN, f32::NAN]);
    if flag("stopTakingPhotos") == Some(true) {
        items.extend([MissionItem::action(command::TRIGGER_DISTANCE, [0.0; 4]), stopping(command::IMAGE_STOP_CAPTURE)]);
    }
    // QGroundControl really uses this misspelt key.
    if flag("stopVideoPhotos") == Some(true) {
        items.push(stopping(VIDEO_STOP_CAPTURE));
    }
    let approach = Some(pattern.at("landingApproachCoordinate")).filter(|at| !at.is_null());
    let approach = approach.unwrap_or(pattern.at("loiterCoordinate"));
    items.push(if flag("useLoiterToAlt").unwrap_or(true) {
        let sense = if flag("loiterClockwise").unwrap_or(true) { 1.0 } else { -1.0 };
        let radius_m = sense * number(pattern.at("loiterRadius"), "its radius")?;
        placed(command::LOITER_TO_ALT, [1.0, radius_m as f32, 0.0, 1.0], approach)?
    } else {
        placed(command::WAYPOINT, [0.0, 0.0, 0.0, f32::NAN], approach)?
    });
    items.push(if pattern.at("complexItemType").is("vtolLandingPattern") {
        placed(command::VTOL_LAND, [0.0, 0.0, 0.0, f32::NAN], pattern.at("landCoordinate"))?
    } else {
        placed(command::LAND, [0.0; 4], pattern.at("landCoordinate"))?
    });
    Ok(items)
}
