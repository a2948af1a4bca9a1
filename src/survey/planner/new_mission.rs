//! Plans a new mission between a takeoff and a landing, for an area or for strips that are already laid out.

use std::ops::Range;

use super::evaluate::evaluate;
use crate::error::{Result, fail};
use crate::mission::{MissionItem, PreservedItems, Step, command, first_seq, remove_items, splice};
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

/// A mission that is built block by block. Each block takes the place of a marker item.
pub(super) struct NewMission<'a> {
    takeoff_landing: TakeoffLanding,
    builder: MissionBuilder<'a>,
}

impl<'a> NewMission<'a> {
    /// Starts from the vehicle's takeoff and landing, with `blocks` markers between them.
    fn between_ends(
        resolved_blocks: &mut [ResolvedInputs],
        blocks: usize,
        inputs: &PlanInputs,
        vehicle: &VehicleState,
    ) -> Result<Self> {
        let (home, first_seq) = (resolved_blocks[0].home, first_seq(resolved_blocks[0].aircraft().autopilot));
        let kept = PreservedItems::new(&vehicle.mission, home.amsl_m);
        let ends = kept.around(&[], first_seq)?;
        // A `.plan` may have more Surveys after its first landing.
        let ends = remove_items(&ends, |index| ends[index].marked_survey().is_some(), first_seq);
        let at = kept.takeoff().len();
        let markers = vec![MissionItem::action(command::SURVEY_MARKER, [0.0; 4]); blocks];
        Self::new(resolved_blocks, splice(&ends, at..at, &markers, first_seq), false, inputs, vehicle)
    }

    /// Also limits the blocks' wind margin to the one in which the takeoff and the return are safe.
    pub fn new(
        resolved_blocks: &mut [ResolvedInputs],
        mut mission: Vec<MissionItem>,
        shortens_loops: bool,
        inputs: &PlanInputs,
        vehicle: &VehicleState,
    ) -> Result<Self> {
        let resolved = &resolved_blocks[0];
        preflight::check(resolved, inputs, vehicle)?;
        let mut takeoff_landing = TakeoffLanding::complete(resolved, vehicle, &mut mission)?;
        let (parked, warning) = takeoff_landing::parked(resolved, &mission);
        takeoff_landing.warnings.extend(warning);
        let builder = MissionBuilder { mission, blocks: Vec::new(), parked, shortens_loops };
        let new_mission = Self { takeoff_landing, builder };
        safety::limit_margin_to_takeoff_and_landing(
            resolved_blocks,
            &new_mission.builder,
            new_mission.next_marker().start,
        );
        Ok(new_mission)
    }

    fn next_marker(&self) -> Range<usize> {
        let at = self.builder.mission.iter().position(|item| item.marked_survey().is_some()).unwrap_or_default();
        at..at + 1
    }

    /// Replaces the next marker with a block, and returns the course that was chosen.
    fn add(
        &mut self,
        resolved: &ResolvedInputs<'a>,
        candidate: impl FnOnce(&BlockEndpoints) -> Result<Candidate>,
    ) -> Result<f64> {
        let marker = self.next_marker();
        let mut endpoints = self.builder.endpoints(resolved, &marker)?;
        let goes_somewhere = |item: &&MissionItem| item.is_destination() || item.command == command::RETURN_TO_LAUNCH;
        if self.builder.mission[marker.end..]
            .iter()
            .find(goes_somewhere)
            .is_some_and(|item| item.marked_survey().is_some())
        {
            // The next block starts from this block's destination, so that point must have room to turn.
            let has_room = resolved.fence.clearance_m(Point::origin())
                > resolved.turn_model.widest_radius_m() + 2.0 * resolved.turn_reach_m();
            endpoints.destination = if has_room { Point::origin() } else { resolved.conditions.home };
            endpoints.onward =
                Step::Waypoint { at: endpoints.destination, height_m: resolved.level_m, acceptance_m: 0.0 };
        }
        let mut candidate = candidate(&endpoints)?;
        if let Some(amsl_m) = resolved.level_amsl_m {
            candidate.items.iter_mut().for_each(|item| item.convert_to_amsl((resolved.level_m, amsl_m as f32)));
        }
        let course_deg = candidate.route.course_deg;
        self.builder.add(resolved.clone(), marker, candidate);
        Ok(course_deg)
    }

    /// Replaces the next marker with the strips of an area, or with both passes of a crosshatch.
    pub fn add_area(&mut self, resolved: &ResolvedInputs<'a>) -> Result<()> {
        let search = |endpoints: &BlockEndpoints, course_deg| {
            RouteSearch::over_area(resolved, endpoints, course_deg)?.best_candidate()
        };
        if !resolved.is_crosshatch {
            return self.add(resolved, |endpoints| search(endpoints, resolved.course_deg)).map(drop);
        }
        let (marker, mission) = (self.next_marker(), &self.builder.mission);
        self.builder.mission =
            splice(mission, marker.clone(), &[mission[marker.start]; 2], first_seq(resolved.aircraft().autopilot));
        // A first pass that is cut into parts would have no single course for the second to cross.
        let first_deg = self.add(resolved, |endpoints| {
            RouteSearch::over_area(resolved, endpoints, resolved.course_deg)?.in_one_part().best_candidate()
        })?;
        let across = self.add(resolved, |endpoints| search(endpoints, Some((first_deg + 90.0) % 180.0)));
        across.map(drop).map_err(|error| error.within("the second pass of --crosshatch"))
    }

    pub fn finish(self, area: &Area, inputs: &PlanInputs, vehicle: &VehicleState) -> Result<FlightPlan> {
        let TakeoffLanding { keeps_takeoff, keeps_landing, warnings } = self.takeoff_landing;
        let mut flight = evaluate(&self.builder, area, inputs, vehicle, warnings)?;
        (flight.summary.keeps_takeoff, flight.summary.keeps_landing) = (keeps_takeoff, keeps_landing);
        Ok(flight)
    }
}

pub(crate) fn plan_area(area: &Area, inputs: &PlanInputs, vehicle: &VehicleState) -> Result<FlightPlan> {
    let mut resolved_blocks = [resolve(area, inputs, vehicle)?];
    let mut new_mission = NewMission::between_ends(&mut resolved_blocks, 1, inputs, vehicle)?;
    new_mission.add_area(&resolved_blocks[0])?;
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
        let settings = Settings { home: Some(home), ..group.settings.to_settings() };
        resolve(area, &inputs.with_layer(SettingSource::Job, settings), vehicle)
    };
    let mut resolved_blocks: Vec<ResolvedInputs> =
        strip_set.groups.iter().zip(&areas).map(resolve).collect::<Result<_>>()?;
    let mut new_mission = NewMission::between_ends(&mut resolved_blocks, strip_set.groups.len(), inputs, vehicle)?;
    new_mission.takeoff_landing.warnings.extend(notes);
    for (group, resolved) in strip_set.groups.iter().zip(&resolved_blocks) {
        new_mission.add(resolved, |endpoints| {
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
    let new_mission = NewMission::between_ends(&mut resolved_blocks, 1, inputs, &vehicle)?;
    let [resolved] = resolved_blocks;
    let endpoints = new_mission.builder.endpoints(&resolved, &new_mission.next_marker())?;
    let search = RouteSearch::over_area(&resolved, &endpoints, resolved.course_deg)?;
    Ok(search.cost_model.turn_times_s(&search.optimized_layouts(&search.cost_model)[0].tour.strips))
}
