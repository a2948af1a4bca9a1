//! Sets the heights of a block's items, and simulates the result until it clears the terrain.

use super::legs;
use super::timeline::Timeline;
use crate::error::Result;
use crate::flight::Phase;
use crate::mission::MissionItem;
use crate::survey::resolve::local_terrain::LocalTerrain;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::simulation::block_endpoints::BlockEndpoints;
use crate::survey::simulation::simulated_flight::{SimulatedFlight, StripItems};
use crate::survey::simulation::terrain_floor::{ClearanceRamp, above_ground_m};
use crate::world::left_of;

/// The extra clearance of the profile in successive tries, until its simulation clears the terrain.
const CLEARANCE_MARGINS_M: [f64; 3] = [14.0, 28.0, 50.0];
/// If the aircraft starts no more than this below the profile, it climbs on the way and needs no circle.
const CLIMB_ON_THE_WAY_M: f64 = 3.0;

/// Makes the items follow the terrain, and returns their simulation.
pub(crate) fn follow(
    resolved: &ResolvedInputs,
    ground: &LocalTerrain,
    endpoints: &BlockEndpoints,
    items: &mut Vec<MissionItem>,
    strip_items: &mut Vec<StripItems>,
) -> Result<SimulatedFlight> {
    let scenarios = endpoints.scenarios(resolved, resolved.wind_margin.mps)?;
    let level = (items.clone(), strip_items.clone());
    let mut fitted = |margin_m| {
        (*items, *strip_items) = level.clone();
        let timeline_of = |items: &[MissionItem], strip_items: &[StripItems]| {
            Timeline::new(
                resolved,
                ground,
                endpoints,
                &SimulatedFlight::for_block(resolved, endpoints, items, strip_items)?,
                strip_items,
                margin_m,
            )
        };
        let mut timeline = timeline_of(items, strip_items)?;
        if timeline.samples[0].height_m > endpoints.arrival.height_m + CLIMB_ON_THE_WAY_M {
            insert(items, strip_items, vec![(0, climbing_circle(resolved, ground, endpoints)?)]);
            timeline = timeline_of(items, strip_items)?;
        }
        let added = legs::fit(resolved, &timeline, endpoints, items, strip_items);
        insert(items, strip_items, added);
        let simulated = SimulatedFlight::for_block(resolved, endpoints, items, strip_items)?;
        let is_clear_in = |scenario| {
            let flight = SimulatedFlight::for_scenario(resolved, scenario, &simulated.steps);
            flight.and_then(|flight| is_clear(resolved, ground, endpoints, &flight, strip_items)).unwrap_or(false)
        };
        Ok((
            is_clear(resolved, ground, endpoints, &simulated, strip_items)? && scenarios.iter().all(is_clear_in),
            simulated,
        ))
    };
    let mut outcome: (bool, SimulatedFlight) = fitted(CLEARANCE_MARGINS_M[0])?;
    for margin_m in &CLEARANCE_MARGINS_M[1..] {
        outcome = if outcome.0 { outcome } else { fitted(*margin_m)? };
    }
    Ok(outcome.1)
}

/// Tests the clearance with a small margin, because the whole mission's simulation differs a little from the block's.
fn is_clear(
    resolved: &ResolvedInputs,
    ground: &LocalTerrain,
    endpoints: &BlockEndpoints,
    simulated: &SimulatedFlight,
    strip_items: &[StripItems],
) -> Result<bool> {
    const SPARE_M: f64 = 2.0;
    let (ramp, strips) = (ClearanceRamp::new(resolved, ground, simulated, 0, endpoints.onward)?, steps_of(strip_items));
    for (point, direction) in simulated.fine_track().filter(|(point, _)| point.phase == Phase::Cruise) {
        let share = ramp.share(point.time_s, point.at, point.step < strips.start, point.step >= strips.end);
        if above_ground_m(ground, &point, direction)? < share * (ground.clearance_m + SPARE_M) {
            return Ok(false);
        }
    }
    Ok(true)
}

fn steps_of(strip_items: &[StripItems]) -> std::ops::Range<usize> {
    strip_items.first().map_or(0, |first| first.steps.start)..strip_items.last().map_or(0, |last| last.steps.end)
}

/// Makes a loiter for a hill that is too near to climb on the way. It prefers the side with room, then lower ground.
fn climbing_circle(
    resolved: &ResolvedInputs,
    ground: &LocalTerrain,
    endpoints: &BlockEndpoints,
) -> Result<MissionItem> {
    let radius_m = resolved.turn_model.widest_radius_m();
    let side = |hand: f64| -> Result<_> {
        let centre = endpoints.arrival.at + left_of(endpoints.arrival.heading) * hand * radius_m;
        let is_fenced =
            resolved.fence.clearance_m(centre) < resolved.turn_reach_m() + 2.0 * crate::world::FENCE_MARGIN_M;
        Ok(((is_fenced, ground.highest_around_m(centre, radius_m, 0.0)?), centre, hand))
    };
    let (left, right) = (side(1.0)?, side(-1.0)?);
    let (_, centre, hand) = if left.0 <= right.0 { left } else { right };
    Ok(resolved.encoder().circle(centre, hand * radius_m))
}

/// Inserts each new item before the item at its index. The indices ascend.
fn insert(items: &mut Vec<MissionItem>, strip_items: &mut [StripItems], added: Vec<(usize, MissionItem)>) {
    let moved = |index: usize| index + added.partition_point(|(before, _)| *before <= index);
    strip_items.iter_mut().for_each(|items| items.steps = moved(items.steps.start)..moved(items.steps.end - 1) + 1);
    let mut all: Vec<(usize, MissionItem)> = added.into_iter().chain(items.drain(..).enumerate()).collect();
    all.sort_by_key(|(index, _)| *index);
    items.extend(all.into_iter().map(|(_, item)| item));
}
