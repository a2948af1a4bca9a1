//! Simulates the built-in autopilot's modes and flight. The entry point is `SimulatedVehicle`, which does no I/O: the
//! caller passes in messages and the time, and polls for messages to send.
//!
//! Only the flight is sped up. Heartbeats and transfers run at the normal speed of the connected client.

// Ground stations still send SET_MODE and MISSION_SET_CURRENT.
#![allow(deprecated)]

mod commands;
pub(crate) mod simulated_vehicle;
