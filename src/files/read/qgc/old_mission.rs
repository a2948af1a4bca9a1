//! Converts the `.mission` file of QGroundControl 3.1 and older into the JSON of a `.plan`.

use serde_json::{Value, json};

use crate::files::read::json::Lenient;

pub(crate) fn is_old_mission(root: &Value) -> bool {
    root.at("groundStation").is("QGroundControl") && root.at("items").is_array()
}

/// Version 2 is the `mission` of a plan. Version 1 has other keys, and a separate list of Surveys.
pub(crate) fn to_plan(mut root: Value) -> Value {
    if root.at("version").number() < Some(2.0) {
        let mut items = Vec::from_iter(root.at("items").list().iter().map(simple_item));
        items.extend(root.at("complexItems").list().iter().map(survey));
        items.sort_by_key(|item| item.at("doJumpId").integer());
        let home = root.at("plannedHomePosition").at("coordinate");
        root = json!({"items": items, "plannedHomePosition": home, "firmwareType": root.at("MAV_AUTOPILOT")});
    }
    Value::Object([("mission".into(), root)].into_iter().collect())
}

fn simple_item(item: &Value) -> Value {
    json!({
        "doJumpId": item.at("id"),
        "command": item.at("command"),
        "frame": item.at("frame"),
        "autoContinue": item.at("autoContinue"),
        "params": (["param1", "param2", "param3", "param4"].map(|key| item.at(key))),
        "coordinate": item.at("coordinate"),
    })
}

fn survey(item: &Value) -> Value {
    let mut survey = Value::Object(item.as_object().cloned().unwrap_or_default());
    (survey["doJumpId"], survey["complexItemType"]) = (item.at("id").clone(), json!("survey"));
    if item.at("grid").is_null() {
        let [altitude, is_relative, spacing] =
            ["gridAltitude", "gridAltitudeRelative", "gridSpacing"].map(|key| item.at(key));
        survey["grid"] = json!({"altitude": altitude, "relativeAltitude": is_relative, "spacing": spacing});
    }
    survey
}
