//! The built-in autopilot: a MAVLink endpoint that behaves as ArduPlane or PX4 does, and flies its mission.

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
