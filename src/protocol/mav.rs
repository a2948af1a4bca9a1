//! The MAVLink dialect. It has the messages of both autopilots.

pub(crate) use mavlink::dialects::ardupilotmega::*;
