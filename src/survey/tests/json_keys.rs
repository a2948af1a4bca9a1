//! Tests every key that `--json` prints. Programs rely on them, so the snapshot may only grow.

use std::collections::BTreeSet;

use serde_json::Value;

use super::gap_fill::reported;
use super::replanned::{eight_lines, with_mission};
use super::*;
use crate::mission::detect::gcs_fixtures::GroundStation;
use crate::plan::Pattern;
use crate::report::Comparison;
use crate::survey::PlanInputs;
use crate::testing::{field, terrain, vehicle};

/// Adds each key path with the type of its value.
fn add_paths(path: &str, value: &Value, paths: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Object(fields) => {
            return fields.iter().for_each(|(key, field)| add_paths(&format!("{path}.{key}"), field, paths));
        }
        Value::Array(items) => return items.iter().for_each(|item| add_paths(&format!("{path}[]"), item, paths)),
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
    };
    paths.insert(format!("{path}: {kind}\n"));
}

#[test]
fn the_json_keys_are_those_promised() {
    let (area, plane) = (PlanSource::Area(field(600.0, 400.0)), vehicle(Autopilot::ArduPilot, &[]));
    let plain = inputs_with(Settings { pattern: Some(Pattern::Interlaced), ..lines(60.0) });
    let shared = inputs_with(Settings { aircraft_count: Some(2), ..lines(60.0) });
    let over_hills = PlanInputs { terrain: Some(terrain(|east_m, _| Some(0.02 * east_m))), ..shared };
    let drawn = with_mission(Autopilot::ArduPilot, &GroundStation::QGC_DEFAULT.survey(&eight_lines(), 95.0));
    let first = Survey::plan(&area, &plain, &plane).unwrap();
    let flown = PlanInputs { flown: Some(reported(&first, Wind::default())[..60].to_vec()), ..plain.clone() };
    let others = [
        Survey::plan(&area, &over_hills, &plane),
        Survey::plan(&PlanSource::Mission, &PlanInputs::default(), &drawn),
        Survey::plan(&area, &flown, &plane),
        Survey::plan(&area, &plain, &vehicle(Autopilot::ArduPilot, &[("WP_LOITER_RAD", 250.0)])),
    ];
    let mut paths = BTreeSet::new();
    for survey in others.map(Result::unwrap).into_iter().chain([first]) {
        add_paths("plan", &serde_json::to_value(survey.summary()).unwrap(), &mut paths);
    }
    let comparison = Comparison::new(&PlanSource::Mission, &PlanInputs::default(), &drawn, None).unwrap();
    add_paths("compare", &serde_json::to_value(comparison).unwrap(), &mut paths);
    insta::assert_snapshot!(String::from_iter(paths));
}
