//! The aircraft, as the parameters of its autopilot describe it.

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
