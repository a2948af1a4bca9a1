//! The built-in autopilot's modes and flight. It is pure: time is passed in, and what to send is polled.
//!
//! Only the flight is sped up. Heartbeats and transfers keep the time of whoever is connected.

// Stations still send SET_MODE and MISSION_SET_CURRENT.
#![allow(deprecated)]

mod commands;
pub(crate) mod simulated_vehicle;
