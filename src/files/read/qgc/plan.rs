//! Reads a QGroundControl `.plan`: its Surveys, its other items, its fence and its home.

use std::collections::HashMap;

use serde_json::Value;

use super::position::place;
use super::{landing, survey};
use crate::error::{Result, fail};
use crate::files::limits::MISSION_ITEMS;
use crate::files::read::contents::Contents;
use crate::files::read::json::Lenient;
use crate::files::read::waypoints;
use crate::files::text::quoted;
use crate::mission::{MissionItem, command};
use crate::world::{Autopilot, Home, Shape, Zone};

/// The MAV_TYPEs of multirotors and helicopters.
const ROTORCRAFT: [u64; 9] = [2, 3, 4, 13, 14, 15, 29, 35, 43];

pub(crate) fn read(plan: &Value, contents: &mut Contents) -> Result<()> {
    let mission = plan.at("mission");
    if let Some(version) = plan.at("version").number().filter(|version| *version > 1.0) {
        fail!(File, "the plan has version {version} and this Skylace reads version 1; update Skylace");
    }
    let home = mission.at("plannedHomePosition");
    if let Some(place) = place(home).ok().filter(|place| place.to_e7() != (0, 0)) {
        contents.home = Some(Home::new(place, home[2].number().unwrap_or(0.0))?);
    }
    contents.autopilot = match mission.at("firmwareType").integer() {
        Some(3) => Some(Autopilot::ArduPilot),
        Some(12) => Some(Autopilot::Px4),
        _ => None,
    };
    read_fence(plan.at("geoFence"), contents).map_err(|error| error.within("in its fence"))?;
    read_items(mission.at("items").list(), contents)?;

    if mission.at("vehicleType").integer().is_some_and(|kind| ROTORCRAFT.contains(&kind)) {
        let fix = if contents.outlines.is_empty() {
            "check that an aeroplane can fly its takeoff and landing"
        } else {
            contents.mission.retain(|item| item.marked_survey().is_some());
            "only its Surveys are kept, so add an aeroplane's takeoff and landing"
        };
        contents.warnings.push(format!("the plan was made for a multirotor; {fix}"));
    }
    for point in plan.at("rallyPoints").at("points").list() {
        MISSION_ITEMS.check(contents.rally.len() + 1)?;
        let place = place(point).map_err(|error| error.within("in its rally points"))?;
        let Some(height_m) = point[2].number().filter(|height_m| height_m.abs() < 1e5) else {
            fail!(File, "the rally point at {place} has no height; save the plan again from QGroundControl");
        };
        contents.rally.push(MissionItem::placed(command::RALLY_POINT, [0.0; 4], place, height_m));
    }
    Ok(())
}

fn read_fence(fence: &Value, contents: &mut Contents) -> Result<()> {
    let is_inclusion = |zone: &Value| zone.at("inclusion").as_bool().unwrap_or(true);
    // Version 1 has a single polygon, at the top level.
    let oldest = Some(fence).filter(|fence| !fence.at("polygon").list().is_empty());
    for zone in fence.at("polygons").list().iter().chain(oldest) {
        let ring = zone.at("polygon").list().iter().map(place).collect::<Result<_>>()?;
        contents.add_zone(Zone { shape: Shape::Polygon(ring), is_inclusion: is_inclusion(zone) })?;
    }
    for zone in fence.at("circles").list() {
        let circle = zone.at("circle");
        let Some(radius_m) = circle.at("radius").number().filter(|radius_m| *radius_m > 0.0 && *radius_m < 1e6) else {
            fail!(Coordinate, "a circle has no usable radius; draw it again in QGroundControl");
        };
        let shape = Shape::Circle { centre: place(circle.at("center"))?, radius_m };
        contents.add_zone(Zone { shape, is_inclusion: is_inclusion(zone) })?;
    }
    Ok(())
}

fn read_items(entries: &[Value], contents: &mut Contents) -> Result<()> {
    let is_survey = |entry: &Value| entry.at("complexItemType").is("survey");
    let has_survey = entries.iter().any(is_survey);
    let (mut items, mut row_of_id) = (Vec::new(), HashMap::new());
    for (entry, number) in entries.iter().zip(1..) {
        let (kind, stored) = (entry.at("complexItemType"), entry.at("TransectStyleComplexItem").at("Items").list());
        let expanded = if kind.is_null() {
            simple_item(entry).map(|item| vec![item])
        } else if is_survey(entry) {
            survey::read(entry, contents).map(|marker| vec![marker])
        } else if kind.is("fwLandingPattern") || kind.is("vtolLandingPattern") {
            landing::items(entry)
        } else if !stored.is_empty() {
            stored.iter().map(simple_item).collect()
        } else if has_survey {
            let kind = quoted(kind.as_str().unwrap_or_default());
            contents.warnings.push(format!(
                "the {kind} pattern at item {number} is left out; to keep it, download the mission in QGroundControl and save that"
            ));
            Ok(Vec::new())
        } else {
            let kind = quoted(kind.as_str().unwrap_or_default());
            fail!(NoArea, "the file contains a {kind} pattern and no Survey; draw a Survey in its place");
        };
        let expanded = expanded.map_err(|error| error.within(format_args!("item {number}")))?;
        let parts = if stored.is_empty() { std::slice::from_ref(entry) } else { stored };
        for (index, part) in parts.iter().enumerate() {
            let row = items.len() + (index + 1).min(expanded.len().max(1));
            row_of_id.extend(part.at("doJumpId").integer().map(|id| (id, row)));
        }
        items.extend(expanded);
        MISSION_ITEMS.check(items.len())?;
    }
    for jump in items.iter_mut().filter(|item| item.command == command::JUMP) {
        match row_of_id.get(&(jump.params[0] as u64)) {
            Some(row) => jump.params[0] = *row as f32,
            None => fail!(File, "a DO_JUMP goes to item {}, which is not there; correct or remove it", jump.params[0]),
        }
    }
    contents.mission = items;
    Ok(())
}

fn simple_item(entry: &Value) -> Result<MissionItem> {
    // Older plans store the last three numbers as `coordinate`.
    let columns = entry.at("params").list().iter().chain(entry.at("coordinate").list());
    let columns: Option<Vec<f64>> =
        columns.map(|number| if number.is_null() { Some(f64::NAN) } else { number.number() }).collect();
    let (Some(command), Some(frame), Some(Ok(columns))) =
        (entry.at("command").number(), entry.at("frame").number(), columns.map(<[f64; 7]>::try_from))
    else {
        fail!(File, "the item lacks a command, a frame or seven params; save the plan again from QGroundControl");
    };
    waypoints::item(command, frame, columns, entry.at("autoContinue").as_bool().unwrap_or(true))
}
