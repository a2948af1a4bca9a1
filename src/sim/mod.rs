//! Simulates ArduPlane or PX4 as a MAVLink endpoint that flies its mission. This is the built-in autopilot. The entry
//! point is [`run`], which connects a [`SimulatedVehicle`] to links. It receives commands and transfers, and sends
//! replies and telemetry.

mod ardupilot;
mod parameters;
mod px4;
mod runner;
mod store;
mod telemetry;
mod vehicle;

#[cfg(test)]
pub(crate) use runner::route;
pub(crate) use runner::run;
pub(crate) use vehicle::simulated_vehicle::{ADDRESS, Setup, SimulatedVehicle};
