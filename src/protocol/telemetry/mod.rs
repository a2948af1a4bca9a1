//! What Skylace learns from the messages that a vehicle sends without being asked.

mod airspeed_estimate;
pub(crate) mod photo;
pub(crate) mod status;
pub(crate) mod transfer_monitor;
mod wind_estimate;
