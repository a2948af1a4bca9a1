//! MAVLink's mission, parameter and command exchanges, as state machines. Time is passed in.

mod ask;
mod download;
mod exchange;
mod message;
pub(crate) mod parameters;
pub(crate) mod rejection;
mod status;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod upload;
mod wind;

pub(crate) use ask::{Ask, command, request_message};
pub(crate) use download::Download;
pub(crate) use exchange::{Driver, Exchange, Reaction, RoundTrip};
pub(crate) use mavlink::dialects::ardupilotmega as mav;
pub(crate) use message::{Address, List, Message, Transfer};
pub(crate) use status::{AUTOPILOT_COMPONENT, VehicleStatus};
pub(crate) use upload::Upload;
