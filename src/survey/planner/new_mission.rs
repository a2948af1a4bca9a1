//! Plans a new mission between a takeoff and a landing, for an area or for strips that are already laid out.

use super::evaluate::evaluate;
use crate::error::{Result, fail};
use crate::mission::Step;
use crate::survey::assembly::mission_builder::MissionBuilder;
use crate::survey::assembly::takeoff_landing;
use crate::survey::assembly::takeoff_landing::TakeoffLanding;
use crate::survey::candidates::candidate::Candidate;
use crate::survey::candidates::route_search::RouteSearch;
use crate::survey::checks::{preflight, safety};
use crate::survey::input::plan_inputs::{PlanInputs, SettingSource};
use crate::survey::input::settings::Settings;
use crate::survey::input::strip_set::{StripGroup, StripSet};
use crate::survey::input::vehicle_state::VehicleState;
use crate::survey::output::flight_plan::FlightPlan;
use crate::survey::resolve::home::resolve_home;
use crate::survey::resolve::resolved_inputs::{ResolvedInputs, resolve};
use crate::survey::simulation::block_endpoints::BlockEndpoints;
use crate::world::{Area, Point};

/// A mission that is built block by block between its takeoff and its landing.
struct NewMission<'a> {
    takeoff_landing: TakeoffLanding,
    builder: MissionBuilder<'a>,
}

impl<'a> NewMission<'a> {
    /// Also limits the blocks' wind margin to the one in which the takeoff and the return are safe.
    fn new(resolved_blocks: &mut [ResolvedInputs], inputs: &PlanInputs, vehicle: &VehicleState) -> Result<Self> {
        let resolved = &resolved_blocks[0];
        preflight::check(resolved, inputs, vehicle)?;
        let (mut takeoff_landing, mission) = TakeoffLanding::new(resolved, vehicle)?;
        let (parked, warning) = takeoff_landing::parked(resolved, &mission);
        takeoff_landing.warnings.extend(warning);
        let builder = MissionBuilder { mission, blocks: Vec::new(), parked, shortens_loops: false };
        safety::limit_margin_to_takeoff_and_landing(resolved_blocks, &builder, takeoff_landing.survey_at);
        Ok(Self { takeoff_landing, builder })
    }

    /// Adds a block, and returns the course that was chosen.
    fn add(
        &mut self,
        resolved: &ResolvedInputs<'a>,
        is_last: bool,
        candidate: impl FnOnce(&BlockEndpoints) -> Result<Candidate>,
    ) -> Result<f64> {
        let at = self.takeoff_landing.survey_at;
        let mut endpoints = self.builder.endpoints(resolved, &(at..at))?;
        if !is_last {
            // The next block starts from this block's destination, so that point must have room to turn.
            let has_room = resolved.fence.clearance_m(Point::origin())
                > resolved.turn_model.widest_radius_m() + 2.0 * resolved.turn_reach_m();
            endpoints.destination = if has_room { Point::origin() } else { resolved.conditions.home };
            endpoints.onward =
                Step::Waypoint { at: endpoints.destination, height_m: resolved.level_m, acceptance_m: 0.0 };
        }
        let candidate = candidate(&endpoints)?;
        let course_deg = candidate.route.course_deg;
        self.takeoff_landing.survey_at = self.builder.add(resolved.clone(), at..at, candidate);
        Ok(course_deg)
    }

    fn finish(self, area: &Area, inputs: &PlanInputs, vehicle: &VehicleState) -> Result<FlightPlan> {
        let TakeoffLanding { keeps_takeoff, keeps_landing, warnings, .. } = self.takeoff_landing;
        let mut flight = evaluate(&self.builder, area, inputs, vehicle, warnings)?;
        (flight.summary.keeps_takeoff, flight.summary.keeps_landing) = (keeps_takeoff, keeps_landing);
        Ok(flight)
    }
}

pub(crate) fn plan_area(area: &Area, inputs: &PlanInputs, vehicle: &VehicleState) -> Result<FlightPlan> {
    let mut resolved_blocks = [resolve(area, inputs, vehicle)?];
    let mut new_mission = NewMission::new(&mut resolved_blocks, inputs, vehicle)?;
    let [resolved] = resolved_blocks;
    let asked_deg = resolved.course_deg;
    if resolved.is_crosshatch {
        // A first pass that is cut into parts would have no single course for the second to cross.
        let first_deg = new_mission.add(&resolved, false, |endpoints| {
            RouteSearch::over_area(&resolved, endpoints, asked_deg)?.in_one_part().best_candidate()
        })?;
        let across = new_mission.add(&resolved, true, |endpoints| {
            RouteSearch::over_area(&resolved, endpoints, Some((first_deg + 90.0) % 180.0))?.best_candidate()
        });
        across.map_err(|error| error.within("the second pass of --crosshatch"))?;
    } else {
        new_mission.add(&resolved, true, |endpoints| {
            RouteSearch::over_area(&resolved, endpoints, asked_deg)?.best_candidate()
        })?;
    }
    new_mission.finish(area, inputs, vehicle)
}

pub(crate) fn plan_strips(strip_set: &StripSet, inputs: &PlanInputs, vehicle: &VehicleState) -> Result<FlightPlan> {
    let in_frame = |shape| Area::in_frame(strip_set.area.frame().clone(), shape);
    let areas = Vec::from_iter(strip_set.groups.iter().map(|group| in_frame(group.ground_in(&strip_set.area))));
    // All of a job's flights start from one home, even if none was given.
    let mut notes = Vec::new();
    let home = resolve_home(&strip_set.area, inputs, vehicle, &mut notes)?;
    let resolve = |(group, area): (&StripGroup, _)| {
        if group.settings.follows_ground && inputs.terrain.is_none() {
            fail!(Terrain, "the job follows the ground, and there is no terrain now; give its --terrain again");
        }
        let mut inputs =
            inputs.with_layer(SettingSource::Job, Settings { home: Some(home), ..group.settings.to_settings() });
        inputs.stays_level = !group.settings.follows_ground;
        resolve(area, &inputs, vehicle)
    };
    let mut resolved_blocks: Vec<ResolvedInputs> =
        strip_set.groups.iter().zip(&areas).map(resolve).collect::<Result<_>>()?;
    let mut new_mission = NewMission::new(&mut resolved_blocks, inputs, vehicle)?;
    new_mission.takeoff_landing.warnings.extend(notes);
    for (index, (group, resolved)) in strip_set.groups.iter().zip(&resolved_blocks).enumerate() {
        new_mission.add(resolved, index + 1 == resolved_blocks.len(), |endpoints| {
            RouteSearch::over_strips(resolved, endpoints, group.strips.clone()).best_candidate()
        })?;
    }
    let whole = in_frame(geo::unary_union(areas.iter().flat_map(|area| area.shape())));
    let mut flight = new_mission.finish(&whole, inputs, vehicle)?;
    flight.strip_set.area = strip_set.area.clone();
    Ok(flight)
}

/// The costs by which the optimized pattern chooses its order, with its strips in that order.
pub(crate) fn order_costs(area: &Area, inputs: &PlanInputs) -> Result<Vec<Vec<f64>>> {
    let vehicle = VehicleState::default();
    let mut resolved_blocks = [resolve(area, inputs, &vehicle)?];
    let NewMission { takeoff_landing, builder } = NewMission::new(&mut resolved_blocks, inputs, &vehicle)?;
    let [resolved] = resolved_blocks;
    let endpoints = builder.endpoints(&resolved, &(takeoff_landing.survey_at..takeoff_landing.survey_at))?;
    let search = RouteSearch::over_area(&resolved, &endpoints, resolved.course_deg)?;
    Ok(search.cost_model.turn_times_s(&search.optimized_layout(&search.cost_model).tour.strips))
}
