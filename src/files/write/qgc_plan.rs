//! Writes a mission as a QGroundControl `.plan`.

use serde_json::{Value, json};

use super::waypoints::columns;
use crate::mission::{MissionItem, frame};
use crate::survey::Survey;
use crate::world::Autopilot;

const MAV_TYPE_FIXED_WING: u8 = 1;
const ALTITUDE_RELATIVE: u8 = 1;

pub(super) fn text(survey: &Survey) -> String {
    let autopilot = survey.summary().autopilot;
    let mav_autopilot = match autopilot {
        Autopilot::ArduPilot => 3,
        Autopilot::Px4 => 12,
    };
    let [home_lat_deg, home_lon_deg] = survey.home.place.into();
    let items: Vec<Value> =
        survey.items().iter().enumerate().map(|(index, item)| simple_item(index + 1, item, autopilot)).collect();
    let plan = json!({
        "fileType": "Plan",
        "version": 1,
        "groundStation": "Skylace",
        "mission": {
            "version": 2,
            "firmwareType": mav_autopilot,
            "vehicleType": MAV_TYPE_FIXED_WING,
            "cruiseSpeed": survey.airspeed_mps,
            "plannedHomePosition": [home_lat_deg, home_lon_deg, survey.home.amsl_m],
            "items": items,
        },
        "geoFence": {"version": 2, "polygons": [], "circles": []},
        "rallyPoints": {"version": 2, "points": []},
    });
    format!("{plan:#}\n")
}

/// NaN becomes null, which is how the format spells it.
fn simple_item(row: usize, item: &MissionItem, autopilot: Autopilot) -> Value {
    let params = columns(item, autopilot);
    let mut value = json!({
        "type": "SimpleItem",
        "doJumpId": row,
        "command": item.command,
        "frame": frame::plain(item.frame),
        "autoContinue": item.autocontinue,
        "params": params,
    });
    if frame::plain(item.frame) == frame::ABOVE_HOME {
        value["Altitude"] = json!(params[6]);
        value["AltitudeMode"] = json!(ALTITUDE_RELATIVE);
        value["AMSLAltAboveTerrain"] = Value::Null;
    }
    value
}
