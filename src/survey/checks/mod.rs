//! checks

pub(crate) mod clearance;
pub(crate) mod flight_limits;
mod height_limits;
pub(crate) mod preflight;
pub(crate) mod safety;
