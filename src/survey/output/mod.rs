//! Builds the result from a checked mission. `build::flight_plan` gives one `FlightPlan`, and `totals::join` makes a
//! `Survey` of several.

pub(crate) mod build;
pub(crate) mod flight_plan;
pub(crate) mod map_data;
mod reported_coverage;
pub(crate) mod summary;
pub(crate) mod survey;
pub(crate) mod totals;
