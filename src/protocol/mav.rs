//! Exports the `ardupilotmega` MAVLink dialect, which has the messages of both autopilots.

pub(crate) use mavlink::dialects::ardupilotmega::*;
