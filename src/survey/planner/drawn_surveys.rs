//! Plans the Surveys of a `.plan` from their outlines. Each keeps its own settings and its place among the pilot's items.

use super::new_mission::NewMission;
use super::sorties;
use crate::error::Result;
use crate::mission::{MissionItem, first_seq, remove_items};
use crate::survey::input::plan_inputs::{DrawnSurvey, PlanInputs};
use crate::survey::input::vehicle_state::VehicleState;
use crate::survey::output::flight_plan::FlightPlan;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::world::Area;

/// `area` is the union of the Surveys. The vehicle's mission has a marker for each of them.
pub(super) fn plan(area: &Area, inputs: &PlanInputs, vehicle: &VehicleState) -> Result<FlightPlan> {
    let starts = Vec::from_iter(surveys_in(&vehicle.mission, inputs).map(|(index, _)| index));
    sorties::plan_each(area, &starts, inputs, vehicle, |inputs, vehicle| plan_sortie(area, inputs, vehicle))
}

/// Each Survey of a mission, with the index of its marker.
fn surveys_in<'a>(
    mission: &'a [MissionItem],
    inputs: &'a PlanInputs,
) -> impl Iterator<Item = (usize, &'a DrawnSurvey)> {
    mission
        .iter()
        .enumerate()
        .filter_map(|(index, item)| Some((index, inputs.drawn_surveys.get(item.marked_survey()?)?)))
}

fn plan_sortie(whole: &Area, inputs: &PlanInputs, vehicle: &VehicleState) -> Result<FlightPlan> {
    let surveys = Vec::from_iter(surveys_in(&vehicle.mission, inputs));
    // Equal Surveys with nothing between them are one block, so that their strips can be flown in the best order.
    let groups = Vec::from_iter(surveys.chunk_by(|one, next| one.0 + 1 == next.0 && one.1.settings == next.1.settings));
    let area_of = |group: &[(usize, &DrawnSurvey)]| whole.part(group.iter().map(|(_, survey)| &survey.polygon));
    let areas: Vec<Area> = groups.iter().map(|group| area_of(group)).collect::<Result<_>>()?;
    let resolve = |(group, area): (&&[(usize, &DrawnSurvey)], _)| {
        let (index, survey) = group[0];
        ResolvedInputs::new(area, &inputs.for_drawn(survey), vehicle, |_| &vehicle.mission[..index])
    };
    let mut resolved_blocks: Vec<ResolvedInputs> = groups.iter().zip(&areas).map(resolve).collect::<Result<_>>()?;

    let merged = Vec::from_iter(groups.iter().flat_map(|group| &group[1..]).map(|(index, _)| *index));
    let first_seq = first_seq(resolved_blocks[0].aircraft().autopilot);
    let mission = remove_items(&vehicle.mission, |index| merged.binary_search(&index).is_ok(), first_seq);
    let mut new_mission = NewMission::new(&mut resolved_blocks, mission, true, inputs, vehicle)?;
    resolved_blocks.iter().try_for_each(|resolved| new_mission.add_area(resolved))?;
    new_mission.finish(&area_of(&surveys)?, inputs, vehicle)
}
