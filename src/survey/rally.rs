//! A return to launch goes to one of the vehicle's rally points instead of home, where the autopilot prefers it.
//!
//! The route is laid for the way home. The way to a rally point is only checked.

use super::Vehicle;
use super::brief::Brief;
use super::composition::Composition;
use super::path::Path;
use super::rehearsal::Rehearsal;
use crate::error::Result;
use crate::mission::{MissionItem, Step};
use crate::world::{Autopilot, LatLon};

/// The real return may begin this far from the rehearsed one, which can tip the autopilot's choice.
const TOSS_UP_M: f64 = 200.0;
const MOST_REHEARSED: usize = 4;

/// Refuses a return that would leave the fence. Otherwise gives what the pilot should know of it.
pub(super) fn check(
    composition: &Composition,
    brief: &Brief,
    rehearsal: &Rehearsal,
    vehicle: &Vehicle,
) -> Result<Option<String>> {
    let candidates = candidates(brief, rehearsal, vehicle)?;
    candidates.iter().try_for_each(|(place, point)| check_way(composition, brief, *place, point))?;
    let ground = if brief.ground.is_some() { ", and the ground on that way is not checked" } else { "" };
    Ok(candidates.first().map(|(place, _)| format!("the return may go to the rally point at {place}{ground}")))
}

/// The rally points that the autopilot may choose, the likeliest first.
fn candidates<'a>(
    brief: &Brief,
    rehearsal: &Rehearsal,
    vehicle: &'a Vehicle,
) -> Result<Vec<(LatLon, &'a MissionItem)>> {
    let Some(start) = rehearsal.track.iter().find(|point| rehearsal.steps.get(point.step) == Some(&Step::Return))
    else {
        return Ok(Vec::new());
    };
    let distance_m = |place| (brief.frame().to_local(place) - start.at).norm();
    let mut points = Vec::from_iter(vehicle.rally.iter().filter_map(|point| Some((point.place()?, point))));
    points.sort_by(|a, b| distance_m(a.0).total_cmp(&distance_m(b.0)));
    let Some(nearest_m) = points.first().map(|(place, _)| distance_m(*place)) else { return Ok(points) };
    let reach_m = brief.aircraft().autopilot.rally_reach_m(&vehicle.parameters, distance_m(brief.home.place))?;
    points.retain(|(place, _)| distance_m(*place) < nearest_m.min(reach_m) + TOSS_UP_M);
    points.truncate(MOST_REHEARSED);
    Ok(points)
}

fn check_way(composition: &Composition, brief: &Brief, place: LatLon, point: &MissionItem) -> Result<()> {
    let (mut diverted, aircraft) = (brief.clone(), brief.aircraft());
    // PX4 takes the point for a place to land, and returns as high above it as above home.
    let above_m = if aircraft.autopilot == Autopilot::Px4 { aircraft.return_height_m.unwrap_or(0.0) } else { 0.0 };
    diverted.fence.return_height_m = Some(point.above_home_m(brief.home.amsl_m) + above_m);
    diverted.fence.check_return("the rally point")?;
    if !brief.fence.has_edges() {
        return Ok(());
    }
    diverted.conditions.home = brief.frame().to_local(place);
    Path::of(&diverted, &composition.rehearse(&diverted)?).check_edges(&diverted)
}
