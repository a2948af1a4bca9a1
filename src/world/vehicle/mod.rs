//! Builds a description of the aircraft from the parameters of its autopilot.
//!
//! The input is [`parameters::Parameters`], read from a vehicle or a file.
//! The entry point is [`aircraft::Aircraft::new`], whose result has the same fields and units for ArduPlane and PX4.

pub(crate) mod aircraft;
mod ardupilot;
pub(crate) mod ardupilot_params;
pub(crate) mod autopilot;
pub(crate) mod firmware;
pub(crate) mod param_def;
pub(crate) mod parameters;
mod px4;
mod px4_params;
pub(crate) mod return_mode;
pub(crate) mod vtol;
