//! Lists the `SL_` parameters that the page shows, with the value that a plan used for each and its source.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::error::{Result, fail};
use crate::service::{NOT_SET, ParamTable};
use crate::survey::{PlanInputs, Settings, Summary};

const NAMES: [&str; 10] = [
    "SL_ALTITUDE_M",
    "SL_CAMERA",
    "SL_SIDELAP_PCT",
    "SL_FRONTLAP_PCT",
    "SL_TURN_RAD_M",
    "SL_AIRSPEED_MPS",
    "SL_WIND_MPS",
    "SL_WIND_FROM_DEG",
    "SL_COURSE_DEG",
    "SL_UNFENCE",
];

/// A parameter that is not set is null.
pub(super) fn values(table: &ParamTable) -> Value {
    let unfence = Some(table.switches().unfence.into());
    NAMES.into_iter().map(|name| (name, if name == "SL_UNFENCE" { unfence } else { table.number(name) })).collect()
}

pub(super) fn changes(values: BTreeMap<String, Option<f32>>) -> Result<Vec<(String, f32)>> {
    if let Some(name) = values.keys().find(|name| !NAMES.contains(&name.as_str())) {
        fail!(Setting, "{name:?} is not a setting of the page; give {}", NAMES.join(", "));
    }
    Ok(values.into_iter().map(|(name, value)| (name, value.unwrap_or(NOT_SET))).collect())
}

pub(super) fn used(s: &Summary, inputs: &PlanInputs) -> Value {
    let source = |flag: &str, is_set: fn(&Settings) -> bool, default: &str| {
        inputs
            .sourced(|settings| is_set(settings).then_some(()))
            .map_or(default.into(), |((), origin)| origin.describe(flag))
    };
    let front = source("front-overlap", |s| s.front_overlap_pct.or(s.trigger_distance_m).is_some(), "the default");
    let used = |value: Value, source: &str| json!({"value": value, "source": source});
    json!({
        "SL_ALTITUDE_M": used(s.altitude_m.into(), &s.sources.altitude),
        "SL_CAMERA": used(s.camera.as_str().into(), &source("camera", |s| s.camera.is_some(), "the default")),
        "SL_SIDELAP_PCT": used(s.side_overlap_pct.into(), &s.sources.spacing),
        "SL_FRONTLAP_PCT": used(s.front_overlap_pct.into(), &front),
        "SL_TURN_RAD_M": used(s.turn_radius_m.into(), &s.sources.turn_radius),
        "SL_AIRSPEED_MPS": used(s.airspeed_mps.into(), &s.sources.airspeed),
        "SL_WIND_MPS": used(s.wind_mps.into(), &s.sources.wind),
        "SL_WIND_FROM_DEG": used(s.wind_from_deg.into(), &s.sources.wind),
        "SL_COURSE_DEG": used(s.course_deg.into(), &source("course", |s| s.course_deg.is_some(), "the quickest route")),
    })
}
