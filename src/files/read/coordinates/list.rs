//! Reads a list of coordinates: CSV, plain text, and the `.poly` and `.fen` of Mission Planner and MAVProxy.

use super::angle::Axis;
use super::hints::{CoordinateOrder, Hints};
use super::table::{Heading, Row, Table};
use crate::error::{Result, fail};
use crate::files::crs::Projector;
use crate::files::limits::POINTS;
use crate::files::read::contents::Contents;
use crate::files::read::rings::nested;
use crate::files::text::quoted;
use crate::world::{LatLon, LocalFrame};

/// With the correct column order, the points are expected within this distance of home.
const NEAR_HOME_M: f64 = 100_000.0;

pub(crate) fn read(text: &str, hints: &Hints, contents: &mut Contents) -> Result<()> {
    // This estimate quickly rejects a list that is far too long. The exact count is checked below.
    POINTS.check(
        text.lines().filter(|line| line.bytes().any(|byte| byte.is_ascii_digit())).count().saturating_sub(100),
    )?;
    let mut rows = Vec::new();
    let table = Table::find(text, hints.options.crs.as_ref().is_some_and(|crs| !crs.is_in_degrees()))?;
    for row in table.iter().flat_map(Table::rows) {
        rows.push(row?);
        POINTS.check(rows.len())?;
    }
    let Some(table) = table.filter(|_| !rows.is_empty()) else {
        let start = quoted(text.trim_start().lines().next().unwrap_or_default());
        fail!(
            NoArea,
            "the file starts {start} and has no list of coordinates; write one point on each line, such as 47.2512,9.1034, and give --crs for eastings and northings"
        );
    };
    let hints = Hints { is_from_gcs: hints.is_from_gcs || is_saved_by_gcs(text), ..hints.clone() };
    let first = first_axis(&rows, table.heading, &hints, &mut contents.warnings)?;

    let mut projector = hints.projector(None);
    let groups = Vec::from_iter(rows.chunk_by(|one, other| one.group == other.group));
    let names_areas = groups.iter().all(|group| group.len() >= 3);
    for group in if names_areas { groups } else { vec![&rows[..]] } {
        let mut places = group.iter().map(|row| place_of(row, first, &mut projector)).collect::<Result<Vec<_>>>()?;
        places.dedup();
        // A fence's first row is its return point, so its ring closes on the second.
        let closes_on = |row: usize| places.len() > row + 3 && places.last() == places.get(row);
        let has_return_point = closes_on(1) || (hints.is_fen && !closes_on(0));
        let rings =
            rings_of(&places[usize::from(has_return_point)..]).map(|ring| contents.ring(ring.iter().copied().map(Ok)));
        for polygon in nested(rings.collect::<Result<_>>()?) {
            contents.add_polygon(if names_areas { &group[0].group } else { "" }, polygon);
        }
    }
    contents.warn_once(projector.note);
    Ok(())
}

fn is_saved_by_gcs(text: &str) -> bool {
    let first = text.trim_start().lines().next().unwrap_or_default().to_lowercase();
    ["saved by mission planner", "saved by apm planner"].iter().any(|words| first.contains(words))
}

/// Splits the points into rings. A ring ends where it returns to its first point.
fn rings_of(mut places: &[LatLon]) -> impl Iterator<Item = &[LatLon]> {
    std::iter::from_fn(move || {
        let first = places.first()?;
        let len = places.iter().skip(3).position(|place| place == first).map_or(places.len(), |at| at + 4);
        places.split_off(..len)
    })
}

fn place_of(row: &Row, first: Axis, projector: &mut Projector) -> Result<LatLon> {
    let [one, other] = row.angles;
    let place = match (one.axis, other.axis) {
        (Some(axis), Some(same)) if axis == same => {
            fail!(Coordinate, "line {} has two latitudes or two longitudes; correct its N, S, E or W", row.line)
        }
        (Some(Axis::Latitude), _) | (_, Some(Axis::Longitude)) => projector.place(other.degrees, one.degrees),
        (None, None) if first == Axis::Latitude => projector.place(other.degrees, one.degrees),
        _ => projector.place(one.degrees, other.degrees),
    };
    place.map_err(|error| error.within(format_args!("line {}", row.line)))
}

/// Decides which axis comes first in rows that have no hemisphere letter.
fn first_axis(rows: &[Row], heading: Option<Heading>, hints: &Hints, warnings: &mut Vec<String>) -> Result<Axis> {
    let told = hints
        .options
        .order
        .map(|order| if order == CoordinateOrder::LatLon { Axis::Latitude } else { Axis::Longitude });
    let lettered = rows.iter().find_map(|row| row.angles[0].axis);
    let named = heading.filter(|heading| !heading.is_xy).map(|heading| heading.first);
    if let (Some(told), Some(named)) = (told, named)
        && told != named
    {
        warnings.push("Skylace uses --coordinate-order, but the list's header has the opposite order".into());
    }
    let is_past_pole = |column: usize| rows.iter().all(|row| row.angles[column].degrees.abs() > 90.0);
    let is_projected = rows[0].angles.iter().any(|angle| angle.degrees.abs() > 360.0) && hints.options.crs.is_some();
    let by_range = [Axis::Longitude, Axis::Latitude]
        .into_iter()
        .zip(0..)
        .find(|(_, column)| !is_projected && is_past_pole(*column));
    let from_gcs = hints.is_from_gcs.then_some(Axis::Latitude);
    if let Some(axis) = told.or(named).or(lettered).or(from_gcs).or(by_range.map(|(axis, _)| axis)) {
        return Ok(axis);
    }

    let usual = heading.map_or(if is_projected { Axis::Longitude } else { Axis::Latitude }, |heading| heading.first);
    let first_place = |axis| place_of(&rows[0], axis, &mut hints.projector(None));
    let other = if usual == Axis::Latitude { Axis::Longitude } else { Axis::Latitude };
    let is_near_home = |axis| {
        let distance_m = |home| Some(LocalFrame::at(home).distance_m(first_place(axis).ok()?));
        hints.home.and_then(distance_m).is_some_and(|distance_m| distance_m < NEAR_HOME_M)
    };
    let (axis, reason) = match (is_near_home(usual), is_near_home(other)) {
        (true, false) => return Ok(usual),
        (false, true) => (other, ", near home"),
        _ if is_projected && first_place(usual).is_err() && first_place(other).is_ok() => (other, ""),
        _ => (usual, ""),
    };
    let [north, east] = if is_projected { ["northing", "easting"] } else { ["latitude", "longitude"] };
    let word = if axis == Axis::Latitude { north } else { east };
    warnings.push(format!(
        "the list does not say which column is {north}, so Skylace reads {word} first, which puts the first point at {}{reason}; set the order with --coordinate-order lat-lon or lon-lat",
        first_place(axis)?
    ));
    Ok(axis)
}
