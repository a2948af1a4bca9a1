//! Takes a complete mission through its last three steps: simulate, check, and build the output.

use crate::error::Result;
use crate::survey::assembly::mission_builder::{Block, MissionBuilder};
use crate::survey::candidates::route_search::RouteSearch;
use crate::survey::checks;
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::input::vehicle_state::VehicleState;
use crate::survey::input::warning::WarningKind;
use crate::survey::output::build;
use crate::survey::output::flight_plan::FlightPlan;
use crate::survey::simulation::simulated_flight::SimulatedFlight;
use crate::world::Area;

/// `notes` are the warnings that came up while the mission was assembled.
pub(super) fn evaluate(
    builder: &MissionBuilder,
    area: &Area,
    inputs: &PlanInputs,
    vehicle: &VehicleState,
    notes: Vec<WarningKind>,
) -> Result<FlightPlan> {
    let simulated = builder.simulate(&builder.blocks[0].resolved)?;
    let findings = checks::run::run(builder, &simulated, inputs, vehicle)?;
    let tight_saving_s = inputs.estimates_tight_turns.then(|| tight_saving_s(builder, &simulated, inputs));
    Ok(FlightPlan { tight_saving_s, ..build::flight_plan(builder, area, simulated, findings, notes) })
}

fn tight_saving_s(builder: &MissionBuilder, simulated: &SimulatedFlight, inputs: &PlanInputs) -> f64 {
    let of_block = |block: &Block| {
        let strips = Vec::from_iter(block.passes.iter().map(|pass| pass.strip));
        let trim_m = if inputs.may_omit_advance() { block.resolved.photos.advance_m } else { 0.0 };
        let steps = block.strip_items.first().map_or(0, |first| first.steps.start + 1)..block.items.end;
        let time_at_s =
            |step| simulated.track.iter().find(|point| point.step >= step).map_or(0.0, |point| point.time_s);
        time_at_s(steps.end) - time_at_s(steps.start) - RouteSearch::tight_estimate_s(&block.resolved, &strips, trim_m)
    };
    builder.blocks.iter().map(of_block).sum()
}
