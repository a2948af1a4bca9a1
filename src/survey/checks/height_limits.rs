//! Tests a flight against the fence's ceiling and floor, each in its own frame and with a margin.

use crate::error::{Result, fail};
use crate::flight::{ReturnRoute, ReturnTarget};
use crate::mission::Step;
use crate::survey::assembly::mission_builder::MissionBuilder;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::simulation::simulated_flight::SimulatedFlight;
use crate::world::{HEIGHT_MARGIN_M, HeightLimit, ParamKey, Point};

/// The track's heights are not exact, and a height that is exactly the margin away must pass.
const ROUNDING_M: f64 = 0.01;

pub(crate) fn check(builder: &MissionBuilder, resolved: &ResolvedInputs, flight: &SimulatedFlight) -> Result<()> {
    if resolved.fence.ceiling.or(resolved.fence.floor).is_none() {
        return Ok(());
    }
    // The aircraft must pass the floor to take off and to land.
    let is_in_survey = |step: usize| {
        builder.blocks.iter().any(|block| {
            block.strip_items.first().is_some_and(|first| (first.steps.start..block.items.end).contains(&step))
        })
    };
    let is_return = |step: usize| flight.steps.get(step) == Some(&Step::Return);
    let items = flight.steps.iter().enumerate().filter_map(|(index, step)| match *step {
        Step::Takeoff { height_m, .. } => Some((index, (resolved.conditions.home, height_m))),
        _ => Some((index, step.destination()?)),
    });
    let track = flight.fine_track().map(|(point, _)| (point.step, (point.at, point.height_m)));
    for (step, (at, height_m)) in items.chain(track).filter(|(step, _)| !is_return(*step)) {
        check_height(resolved, at, height_m, is_in_survey(step))?;
    }
    let Some((route, ceiling)) = flight.return_route.as_ref().zip(resolved.fence.ceiling) else { return Ok(()) };
    let track = flight.fine_track().map(|(point, _)| point).filter(|point| is_return(point.step));
    let climb = route.steps.iter().filter_map(|step| match *step {
        Step::Climb { height_m } => Some((flight.return_start()?, height_m)),
        _ => None,
    });
    for (at, height_m) in
        [(route.at, route.height_m)].into_iter().chain(climb).chain(track.map(|point| (point.at, point.height_m)))
    {
        let ground_m = ground_m(resolved, at)?;
        let follows_terrain = resolved.aircraft().return_mode.follows_terrain && route.target == ReturnTarget::Home;
        let height_m = if follows_terrain { height_m.max(ground_m + route.height_m) } else { height_m };
        if excess_m(ceiling, height_m, ground_m) > ROUNDING_M {
            let fix = return_fix(resolved, route, height_m);
            fail!(
                Fence,
                short: ["The return at {height_m:.0} m is too near the ceiling", "Fix: {fix}"],
                "the return flies at {height_m:.0} m and the fence's ceiling is {ceiling}, which needs {HEIGHT_MARGIN_M} m of room; {fix}, or add a landing"
            );
        }
    }
    Ok(())
}

fn return_fix(resolved: &ResolvedInputs, route: &ReturnRoute, height_m: f64) -> String {
    let (autopilot, mode) = (resolved.aircraft().autopilot, &resolved.aircraft().return_mode);
    match route.target {
        _ if mode.min_climb_m > 0.0 && height_m > route.height_m => {
            format!("set {} to 0", autopilot.name_of(ParamKey::ReturnMinClimb))
        }
        ReturnTarget::Rally(_) => "lower the rally point".into(),
        _ if mode.follows_terrain && height_m > route.height_m => {
            format!("set {} to 0", autopilot.name_of(ParamKey::TerrainFollowModes))
        }
        _ => format!("lower {}", autopilot.name_of(ParamKey::ReturnHeight)),
    }
}

/// `height_m` is above home.
pub(crate) fn check_height(resolved: &ResolvedInputs, at: Point, height_m: f64, tests_floor: bool) -> Result<()> {
    let (ceiling, floor) = (resolved.fence.ceiling, resolved.fence.floor.filter(|_| tests_floor));
    for (limit, key) in [(ceiling, ParamKey::FenceCeilingFrame), (floor, ParamKey::FenceFloorFrame)] {
        if limit.is_some_and(|limit| limit.follows_terrain()) && resolved.ground.is_none() {
            let name = resolved.aircraft().autopilot.name_of(key);
            fail!(
                Fence,
                short: ["The fence follows terrain that is not known", "Fix: set {name} to 1, or give terrain"],
                "{name} is 3, so the fence follows the terrain, which is not known; give --terrain, or set {name} to 1"
            );
        }
    }
    let needs_ground = ceiling.into_iter().chain(floor).any(|limit| limit.follows_terrain());
    let ground_m = if needs_ground { ground_m(resolved, at)? } else { 0.0 };
    if let Some(ceiling) = ceiling.filter(|ceiling| excess_m(*ceiling, height_m, ground_m) > ROUNDING_M) {
        let lower_m = (excess_m(ceiling, height_m, ground_m) - ROUNDING_M).ceil();
        fail!(
            Fence,
            short: ["The mission at {height_m:.0} m is too near the ceiling", "Fix: fly {lower_m} m lower, or raise the ceiling"],
            "the mission flies at {height_m:.0} m and the fence's ceiling is {ceiling}, which needs {HEIGHT_MARGIN_M} m of room; lower the survey, takeoff or landing by {lower_m} m, or raise the ceiling"
        );
    }
    if let Some(floor) = floor.filter(|floor| height_m + ROUNDING_M < floor.above_home_m(ground_m) + HEIGHT_MARGIN_M) {
        fail!(
            Fence,
            short: ["The survey at {height_m:.0} m is too near the fence floor", "Fix: fly higher, or lower the floor"],
            "the survey flies at {height_m:.0} m and the fence's floor is {floor}, which needs {HEIGHT_MARGIN_M} m of room; fly higher, or lower the floor"
        );
    }
    Ok(())
}

fn excess_m(ceiling: HeightLimit, height_m: f64, ground_m: f64) -> f64 {
    height_m + HEIGHT_MARGIN_M - ceiling.above_home_m(ground_m)
}

fn ground_m(resolved: &ResolvedInputs, at: Point) -> Result<f64> {
    resolved.ground.as_ref().map_or(Ok(0.0), |ground| ground.height_m(at))
}
