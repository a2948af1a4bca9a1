//! The entry point of planning. It plans the job as one flight, and splits it if that flight is over a limit.

use super::review::FlightReview;
use super::{auto_turn_radius, drawn_surveys, new_mission, replan, split, tight_turn_advice};
use crate::error::{Error, Result};
use crate::survey::assembly::existing_surveys;
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::input::plan_source::PlanSource;
use crate::survey::input::strip_set::nothing_left;
use crate::survey::input::vehicle_state::VehicleState;
use crate::survey::input::warning::WarningKind;
use crate::survey::output::flight_plan::FlightPlan;
use crate::survey::output::survey::Survey;
use crate::survey::output::totals;
use crate::survey::resolve::flight_limits::FlightLimits;

impl Survey {
    pub(crate) fn plan(source: &PlanSource, inputs: &PlanInputs, vehicle: &VehicleState) -> Result<Self> {
        let vehicle = &vehicle.with_file(source, inputs)?;
        let review =
            inputs.flown.as_ref().map(|_| FlightReview::with_merged_vehicle(source, inputs, vehicle)).transpose()?;
        let as_one_flight = |inputs: &PlanInputs| match (source, &review) {
            (_, Some(review)) => plan_gaps(review, inputs, vehicle),
            (PlanSource::Area(area), None) if !inputs.drawn_surveys.is_empty() => {
                drawn_surveys::plan(area, inputs, vehicle)
            }
            (PlanSource::Area(area), None) => new_mission::plan_area(area, inputs, vehicle),
            (PlanSource::StripSet(strip_set), None) => new_mission::plan_strips(strip_set, inputs, vehicle),
            (PlanSource::Mission, None) => replan::replan(inputs, vehicle),
        };
        let (unsplit, chosen) = match (inputs.auto_turn_radius(), inputs.get(|s| s.turn_radius_m)) {
            (Some(_), _) => auto_turn_radius::plan(inputs, &as_one_flight)?,
            (None, Some(_)) => (as_one_flight(inputs)?, inputs.clone()),
            (None, None) => (tight_turn_advice::plan(inputs, &as_one_flight)?, inputs.clone()),
        };
        let mut survey = Self::from_unsplit(unsplit, &chosen, vehicle)?;
        // A search that was cancelled may have returned an unfinished route.
        inputs.progress.check_cancelled()?;
        let is_from_mission = matches!(source, PlanSource::Mission) || !inputs.drawn_surveys.is_empty();
        if !is_from_mission || inputs.flown.is_some() || !survey.summary.flights.is_empty() {
            let has_fence = !survey.map_data.fence.is_empty() || survey.map_data.range.is_some();
            survey.summary.warn(existing_surveys::left_out_warning(inputs, vehicle, survey.home, has_fence));
        }
        Ok(survey)
    }

    pub(crate) fn from_unsplit(unsplit: FlightPlan, inputs: &PlanInputs, vehicle: &VehicleState) -> Result<Self> {
        let limits = FlightLimits::new(inputs, &vehicle.aircraft(inputs)?.0);
        let flights = if unsplit.needs_split(limits) {
            split::into_flights(&unsplit, limits, inputs, vehicle)?
        } else {
            Vec::new()
        };
        let count = flights.len().max(1);
        let mut job = if count == 1 && unsplit.fits(limits) {
            unsplit.into()
        } else {
            totals::join(unsplit, flights, limits.aircraft)
        };
        // Only the flights that will be flown can refuse the job.
        for (flight, number) in job.flights().iter().zip(1..) {
            let in_flight =
                |error: Error| if count > 1 { error.within(format_args!("flight {number}")) } else { error };
            flight.refusal.clone().map(in_flight).map_or(Ok(()), Err)?;
        }
        job.summary.warn(
            (count < limits.aircraft).then_some(WarningKind::FewerAircraft { used: count, given: limits.aircraft }),
        );
        Ok(job)
    }
}

fn plan_gaps(review: &FlightReview, inputs: &PlanInputs, vehicle: &VehicleState) -> Result<FlightPlan> {
    let mut flight = new_mission::plan_strips(review.rest.as_ref().ok_or_else(nothing_left)?, inputs, vehicle)?;
    let surveys = vehicle.mission.iter().filter_map(|item| inputs.drawn_surveys.get(item.marked_survey()?));
    let differ = Vec::from_iter(surveys).windows(2).any(|pair| pair[0].settings != pair[1].settings);
    flight.summary.warn(differ.then_some(WarningKind::GapsAsFirstSurvey));
    (flight.summary.flown, flight.map_data.flown) = (Some(review.summary.clone()), Some(review.map.clone()));
    Ok(flight)
}
