//! Flies mission items in the flight model. `TurnEvaluation::fly` flies one turn, and `SimulatedFlight::new` flies
//! a block or a whole mission. The output is the track, the photos and their coverage.

pub(crate) mod block_endpoints;
pub(crate) mod coverage;
pub(crate) mod flight_path;
pub(crate) mod overlap;
pub(crate) mod scenario;
pub(crate) mod simulated_flight;
mod stall_detector;
pub(crate) mod terrain_floor;
pub(crate) mod turn_evaluation;
mod turn_variations;
