//! Plans each sortie of a mission as a flight of its own, with all its checks, and joins them into one mission again.

use crate::error::{Error, Result, fail};
use crate::mission::sorties::{isolate, sorties_of};
use crate::mission::{first_seq, splice_numbered};
use crate::survey::input::plan_inputs::{MarginLimit, PlanInputs};
use crate::survey::input::vehicle_state::VehicleState;
use crate::survey::output::flight_plan::FlightPlan;
use crate::survey::output::totals::join_sorties;
use crate::survey::resolve::flight_limits::FlightLimits;
use crate::survey::resolve::home::resolve_home;
use crate::world::Area;

/// `survey_starts` are the first items of the mission's surveys, and `area` is their union. `plan` plans a mission
/// that has one sortie, in the frame of `area`.
pub(super) fn plan_each(
    area: &Area,
    survey_starts: &[usize],
    inputs: &PlanInputs,
    vehicle: &VehicleState,
    plan: impl Fn(&PlanInputs, &VehicleState) -> Result<FlightPlan>,
) -> Result<FlightPlan> {
    // All surveys are flown from one home, even if none was given.
    let mut notes = Vec::new();
    let home = resolve_home(area, inputs, vehicle, &mut notes)?;
    let mut inputs = inputs.with_home(home);
    let sorties = sorties_of(&vehicle.mission, survey_starts);
    if sorties.len() == 1 {
        let mut flight = plan(&inputs, vehicle)?;
        flight.summary.warn(notes);
        return Ok(flight);
    }

    inputs.margin_limit = MarginLimit::Endurance;
    let aircraft = vehicle.aircraft(&inputs)?.0;
    let (first_seq, mut items, mut flights) = (first_seq(aircraft.autopilot), vehicle.mission.clone(), Vec::new());
    // The last sortie comes first, so that the earlier ones keep their indices.
    for (index, sortie) in sorties.iter().enumerate().rev() {
        let (mission, other_landings) = isolate(&vehicle.mission, sortie, first_seq)?;
        let in_sortie = |error: Error| error.within(format_args!("sortie {}", index + 1));
        let flight = plan(&inputs, &VehicleState { mission, ..vehicle.clone() }).map_err(in_sortie)?;
        let planned = &flight.items[sortie.start..flight.items.len() - other_landings];
        items = splice_numbered(&items, sortie.clone(), planned, first_seq);
        flights.insert(0, flight);
    }
    let (mut joined, limits) = (join_sorties(&flights, area, items), FlightLimits::new(&inputs, &aircraft));
    joined.summary.warn(notes);
    let fix = "plan one sortie at a time";
    if limits.aircraft > 1 {
        fail!(UnsureSurvey, "the mission has several sorties, which several aircraft cannot share; {fix}");
    }
    if joined.fits(limits) { Ok(joined) } else { joined.refuse(limits, "the mission with its longest sortie", fix) }
}
