//! simulation

pub(crate) mod block_endpoints;
pub(crate) mod coverage;
pub(crate) mod flight_path;
pub(crate) mod scenario;
pub(crate) mod simulated_flight;
mod stall_detector;
pub(crate) mod terrain_floor;
pub(crate) mod turn_evaluation;
