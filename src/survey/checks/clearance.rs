//! Tests the height above the ground along the whole simulated path.
//!
//! Skylace's own items must keep the clearance, or the plan is refused. A takeoff and a landing cannot keep it, so less
//! is required near them. The pilot's own items only cause warnings.

use crate::error::{Result, fail};
use crate::flight::{Phase, ReturnRoute, ReturnTarget};
use crate::mission::Step;
use crate::survey::assembly::mission_builder::{Block, MissionBuilder};
use crate::survey::resolve::local_terrain::LocalTerrain;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::simulation::simulated_flight::{SimulatedFlight, TrackPoint};
use crate::survey::simulation::terrain_floor::{ClearanceRamp, LOW_END_SHARE, above_ground_m, ground_under_m};
use crate::world::{ParamKey, Point};

/// The block that a point of the track belongs to. The pilot's own items, the takeoff and the landing have none.
pub(super) fn block_at<'a, 'b>(blocks: &'a [Block<'b>], point: &TrackPoint) -> Option<(usize, &'a Block<'b>)> {
    let owns = |(_, block): &(usize, &Block)| (block.items.start - 1..=block.onward_step).contains(&point.step);
    blocks.iter().enumerate().rfind(owns).filter(|_| point.phase == Phase::Cruise)
}

/// Whether a point is on the way to the block's first strip, and whether it is after its last.
pub(super) fn is_arriving_or_leaving(block: &Block, point: &TrackPoint) -> (bool, bool) {
    (point.step < block.strip_items.first().map_or(0, |items| items.steps.start), point.step >= block.items.end)
}

pub(super) fn terrain_of<'a, 'b>(
    builder: &'a MissionBuilder<'b>,
) -> Option<(&'a ResolvedInputs<'b>, &'a LocalTerrain)> {
    builder.blocks.first().and_then(|block| Some((&block.resolved, block.resolved.ground.as_ref()?)))
}

/// Refuses a path that is too low. Each loiter's whole circle is tested with the overshoot of `margin_mps`.
pub(crate) fn check(builder: &MissionBuilder, flight: &SimulatedFlight, margin_mps: f64) -> Result<()> {
    let (Some((resolved, ground)), blocks) = (terrain_of(builder), &builder.blocks) else { return Ok(()) };
    let too_low = |at: Point, above_m: f64, needed_m: f64| -> Result<()> {
        if above_m < needed_m {
            let (above_m, needed_m) = (above_m.floor(), needed_m.ceil());
            fail!(
                Clearance,
                short: ["The path is {above_m:.0} m above ground; it needs {needed_m:.0} m", "Fix: take off or land elsewhere, or higher"],
                "the path is {above_m:.0} m above the ground at {}, and needs {needed_m:.0} m; take off or land elsewhere or higher, or lower --clearance",
                resolved.frame().to_place(at)
            );
        }
        Ok(())
    };
    flight.return_route.iter().try_for_each(|route| check_return_end(resolved, ground, flight, route, margin_mps))?;
    let ramp_of = |block: &Block| {
        let ground = block.resolved.ground.as_ref().unwrap_or(ground);
        ClearanceRamp::new(&block.resolved, ground, flight, block.items.start - 1, block.endpoints.onward)
    };
    let ramps: Vec<ClearanceRamp> = blocks.iter().map(ramp_of).collect::<Result<_>>()?;
    for (point, direction) in flight.fine_track() {
        if let Some((index, block)) = block_at(blocks, &point) {
            let (ramp, (is_arriving, is_leaving)) = (&ramps[index], is_arriving_or_leaving(block, &point));
            let needed_m = ramp.clearance_m * ramp.share(point.time_s, point.at, is_arriving, is_leaving);
            too_low(point.at, above_ground_m(ground, &point, direction)?, needed_m)?;
        }
    }
    for (block, ramp) in blocks.iter().zip(&ramps) {
        for step in flight.steps.iter().take(block.onward_step).skip(block.items.start - 1) {
            if let Step::Loiter(loiter) = step {
                let above_m = loiter.height_m - ground_under_m(&block.resolved, ground, loiter, margin_mps)?;
                too_low(loiter.centre, above_m, ramp.clearance_m)?;
            }
        }
    }
    Ok(())
}

/// The circles and the descent that end a return keep a share of the height that the autopilot sets for them.
fn check_return_end(
    resolved: &ResolvedInputs,
    ground: &LocalTerrain,
    flight: &SimulatedFlight,
    route: &ReturnRoute,
    margin_mps: f64,
) -> Result<()> {
    let mut lows = Vec::new();
    for step in &route.steps {
        if let Step::Loiter(loiter) = step {
            lows.push((loiter.height_m, ground_under_m(resolved, ground, loiter, margin_mps)?));
        }
    }
    for (point, _) in flight.fine_track().filter(|(point, _)| point.phase == Phase::ReturnDescent) {
        lows.push((point.height_m, ground.height_m(point.at)?));
    }
    let (autopilot, base_m) = (resolved.aircraft().autopilot, ground.height_m(route.at)?);
    for (height_m, ground_m) in lows {
        let needed_m = ground.clearance_m.min(LOW_END_SHARE * (height_m.min(route.height_m) - base_m).max(1.0));
        let above_m = height_m - ground_m;
        if above_m < needed_m {
            let key = if height_m < route.height_m { ParamKey::ReturnDescendHeight } else { ParamKey::ReturnHeight };
            let higher_m = (ground_m + ground.clearance_m).ceil();
            let (place, fix) = match route.target {
                ReturnTarget::Rally(_) => ("the rally point", format!("raise it by {:.0} m", higher_m - height_m)),
                _ => ("home", format!("set {} to {higher_m:.0} or more", autopilot.name_of(key))),
            };
            fail!(
                Clearance,
                short: ["The return circles only {above_m:.0} m above the ground", "Fix: {fix}"],
                "the return circles {place} {above_m:.0} m above the ground; {fix}, or add a landing"
            );
        }
    }
    Ok(())
}
