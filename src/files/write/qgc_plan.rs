//! Writes a mission as a QGroundControl `.plan`.

use serde_json::{Value, json};

use super::features::on_earth;
use super::waypoints::columns;
use crate::mission::{MissionItem, frame};
use crate::survey::Survey;
use crate::world::{Autopilot, Shape};

const MAV_TYPE_FIXED_WING: u8 = 1;
/// QGroundControl saves every kind of VTOL as this type.
const MAV_TYPE_VTOL: u8 = 20;
/// QGroundControl's altitude modes. Without a mode, it reads a height above the terrain as AMSL.
const MIXED_ALTITUDES: u8 = 0;
const ALTITUDE_MODES: [(u8, u8); 3] = [(frame::ABOVE_HOME, 1), (frame::ABOVE_SEA, 2), (frame::ABOVE_TERRAIN, 4)];

pub(super) fn text(survey: &Survey) -> String {
    let autopilot = survey.summary().autopilot;
    let mav_autopilot = match autopilot {
        Autopilot::ArduPilot => 3,
        Autopilot::Px4 => 12,
    };
    let [home_lat_deg, home_lon_deg] = survey.home.place.into();
    let items: Vec<Value> =
        survey.items().iter().enumerate().map(|(index, item)| simple_item(index + 1, item, autopilot)).collect();
    let mut modes = items.iter().filter_map(|item| item["AltitudeMode"].as_u64());
    let common_mode = modes.next().filter(|first| modes.all(|mode| mode == *first));
    let rally = Vec::from_iter(survey.map_data.rally.iter().map(|point| {
        let place = survey.area.frame().to_place(point.at);
        let [lat_deg, lon_deg] = place.into();
        [lat_deg, lon_deg, point.height_m]
    }));
    let plan = json!({
        "fileType": "Plan",
        "version": 1,
        "groundStation": "Skylace",
        "mission": {
            "version": 2,
            "firmwareType": mav_autopilot,
            "vehicleType": if survey.summary().is_vtol { MAV_TYPE_VTOL } else { MAV_TYPE_FIXED_WING },
            "globalPlanAltitudeMode": common_mode.unwrap_or(MIXED_ALTITUDES.into()),
            "cruiseSpeed": survey.summary().airspeed_mps,
            "plannedHomePosition": [home_lat_deg, home_lon_deg, survey.home.amsl_m],
            "items": items,
        },
        "geoFence": fence(survey),
        "rallyPoints": {"version": 2, "points": rally},
    });
    format!("{plan:#}\n")
}

/// QGroundControl uploads a plan's fence with its mission, so an empty one would erase the vehicle's.
fn fence(survey: &Survey) -> Value {
    let (mut polygons, mut circles) = (Vec::new(), Vec::new());
    for zone in &survey.map_data.fence {
        let (list, mut entry) = match on_earth(&zone.shape, survey) {
            Shape::Polygon(ring) => (&mut polygons, json!({"polygon": ring})),
            Shape::Circle { centre, radius_m } => {
                (&mut circles, json!({"circle": {"center": centre, "radius": radius_m}}))
            }
        };
        (entry["version"], entry["inclusion"]) = (json!(1), json!(zone.is_inclusion));
        // The area file and --fence may contain the same zone.
        if !list.contains(&entry) {
            list.push(entry);
        }
    }
    json!({"version": 2, "polygons": polygons, "circles": circles})
}

/// NaN becomes null, as the format requires.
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
    if let Some((_, mode)) =
        ALTITUDE_MODES.iter().find(|(own, _)| *own == frame::plain(item.frame)).filter(|_| item.z.is_finite())
    {
        value["Altitude"] = json!(params[6]);
        value["AltitudeMode"] = json!(mode);
        value["AMSLAltAboveTerrain"] = Value::Null;
    }
    value
}
