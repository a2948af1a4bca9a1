//! MAVLink's mission, parameter and command exchanges, as state machines. Time is passed in.

mod airspeed;
mod ask;
mod download;
mod exchange;
#[cfg(any(test, fuzzing))]
mod exercise;
mod message;
pub(crate) mod parameters;
mod photo;
pub(crate) mod rejection;
mod round_trip;
mod status;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod traffic;
mod upload;
mod wind;
mod window;

pub(crate) use ask::{RetriedRequest, acknowledgement, command, request_message};
pub(crate) use download::{BUSY, Download, ItemList};
pub(crate) use exchange::{Driver, Exchange, Reaction};
#[cfg(any(test, fuzzing))]
pub(crate) use exercise::{exercise, messages_in};
pub(crate) use mavlink::dialects::ardupilotmega as mav;
pub(crate) use message::{Address, List, Message, Transfer};
pub(crate) use photo::photo_in;
pub(crate) use round_trip::RoundTrip;
pub(crate) use status::{AUTOPILOT_COMPONENT, VehicleStatus};
pub(crate) use traffic::TransferMonitor;
pub(crate) use upload::Upload;
pub(crate) use window::Window;
