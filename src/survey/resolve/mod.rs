//! Turns the [`PlanInputs`](super::PlanInputs) and the state of the vehicle into the final numbers of one block.
//! The entry point is `ResolvedInputs::new`. The search, the simulation and the checks read only these numbers.

mod airspeeds;
pub(crate) mod flight_limits;
pub(crate) mod home;
pub(crate) mod local_terrain;
mod photo_geometry;
pub(crate) mod resolved_inputs;
pub(crate) mod search_log;
pub(crate) mod trigger_interval;
pub(crate) mod turn_radius;
pub(crate) mod wind_margin;
