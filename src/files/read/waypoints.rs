//! Reads QGC WPL 110 or 120 text: a mission, or a fence as MAVProxy and Mission Planner save it.

use super::contents::Contents;
use crate::error::{Result, fail};
use crate::files::limits::{MISSION_ITEMS, VALUES};
use crate::files::text::quoted;
use crate::mission::{MissionItem, command, frame, zones_of};
use crate::world::{Home, LatLon};

pub(super) fn is_header(line: &str) -> bool {
    let mut words = line.split_whitespace();
    ["QGC", "WPL"].iter().all(|word| words.next().is_some_and(|found| found.eq_ignore_ascii_case(word)))
}

pub(super) fn read(text: &str, contents: &mut Contents) -> Result<()> {
    let mut lines = text.lines().zip(1..).skip_while(|(line, _)| !is_header(line));
    let header = lines.next().map_or("", |(header, _)| header);
    // Version 120 has no home row.
    let may_have_home = header.contains("110");
    if !may_have_home && !header.contains("120") {
        fail!(
            File,
            "the file is {} and only versions 110 and 120 are supported; save it as QGC WPL 110",
            quoted(header)
        );
    }
    let mut items = Vec::new();
    for (line, number) in lines {
        items.extend(row(line).map_err(|error| error.within(format_args!("line {number}")))?);
        MISSION_ITEMS.check(items.len())?;
        VALUES.check(number)?;
    }
    if may_have_home && items.first().is_some_and(|first| first.command == command::WAYPOINT) {
        let first = items.remove(0);
        contents.home = first.place().map(|place| Home::new(place, first.above_home_m(0.0))).transpose()?;
    } else {
        // A mission saved from PX4 has no home row, so its jump targets are one too low.
        items.iter_mut().filter(|item| item.command == command::JUMP).for_each(|jump| jump.params[0] += 1.0);
    }
    let fence_commands = command::FENCE_RETURN_POINT..=command::FENCE_EXCLUSION_CIRCLE;
    match items.first() {
        None => fail!(NoArea, "the file is a mission with no items; draw a survey and save it again"),
        Some(first) if first.command == command::RALLY_POINT => {
            fail!(NoArea, "the file contains rally points; give a mission with a survey, a fence or an outline")
        }
        Some(first) if fence_commands.contains(&first.command) => {
            // The home row of a fence file is only the home that the ground station had at the time.
            contents.home = None;
            zones_of(&items)?.into_iter().try_for_each(|zone| contents.add_zone(zone))
        }
        Some(_) => {
            contents.mission = items;
            Ok(())
        }
    }
}

fn row(line: &str) -> Result<Option<MissionItem>> {
    const COLUMNS: usize = 12;
    let content = line.split('#').next().unwrap_or_default();
    let split = |at_commas: bool| -> Vec<&str> {
        let cells = content.split(|c: char| c.is_whitespace() || ";\"".contains(c) || (at_commas && c == ','));
        cells.filter(|cell| !cell.is_empty()).take(COLUMNS + 1).collect()
    };
    // Commas are either column separators or decimal marks.
    let cells = Some(split(true)).filter(|cells| cells.len() <= COLUMNS).unwrap_or_else(|| split(false));
    if cells.is_empty() {
        return Ok(None);
    }
    let number = |cell: &&str| match cell.replace(',', ".").parse() {
        Ok(number) => Ok(number),
        Err(_) => fail!(File, "{} is not a number; correct it", quoted(cell)),
    };
    let numbers: Vec<f64> = cells.iter().map(number).collect::<Result<_>>()?;
    let [_, _, frame, command, p1, p2, p3, p4, x, y, z, autocontinue] = numbers[..] else {
        fail!(File, "a row needs {COLUMNS} columns; save the file again from the ground station");
    };
    item(command, frame, [p1, p2, p3, p4, x, y, z], autocontinue != 0.0).map(Some)
}

/// Builds a mission item from the numbers in a file.
pub(super) fn item(command: f64, frame: f64, columns: [f64; 7], autocontinue: bool) -> Result<MissionItem> {
    if f64::from(command as u16) != command
        || command as u16 == command::SURVEY_MARKER
        || f64::from(frame as u8) != frame
    {
        fail!(File, "there is no command {command} in frame {frame}; save the file again from the ground station");
    }
    let [p1, p2, p3, p4, x, y, z] = columns;
    let [x, y] = [x, y].map(|number| if number.is_nan() { 0.0 } else { number });
    let mut item = MissionItem::action(command as u16, [p1, p2, p3, p4].map(|param| param as f32));
    (item.frame, item.z, item.autocontinue) = (frame as u8, z as f32, autocontinue);
    // Mission Planner gives every item a global frame, even if its fifth parameter is just a 1 that means "shoot".
    let is_action = command > f64::from(command::SPLINE_WAYPOINT) && item.command < command::GATE;
    if is_action && !item.is_destination() && (x, y) != (0.0, 0.0) && (x.fract(), y.fract()) == (0.0, 0.0) {
        item.frame = frame::NONE;
    }
    (item.x, item.y) = if item.frame == frame::NONE { (x as i32, y as i32) } else { LatLon::new(x, y)?.to_e7() };
    Ok(item)
}
