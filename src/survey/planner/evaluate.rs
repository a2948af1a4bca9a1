//! Takes a complete mission through its last three steps: simulate, check, and build the output.

use crate::error::Result;
use crate::survey::assembly::mission_builder::MissionBuilder;
use crate::survey::checks;
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::input::vehicle_state::VehicleState;
use crate::survey::input::warning::WarningKind;
use crate::survey::output::build;
use crate::survey::output::flight_plan::FlightPlan;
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
    Ok(build::flight_plan(builder, area, simulated, findings, notes))
}
