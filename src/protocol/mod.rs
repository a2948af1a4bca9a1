//! Implements MAVLink's mission, parameter and command protocols as state machines without I/O. The entry point is
//! [`Driver::start`], which runs an [`Exchange`] such as [`Upload`] or [`Download`]. The driver takes received messages
//! and the time, and produces messages to send and a result.

mod download;
mod exchange;
#[cfg(any(test, fuzzing))]
mod fuzz;
pub(crate) mod mav;
mod message;
mod pacer;
pub(crate) mod parameters;
pub(crate) mod rejection;
mod request;
mod round_trip;
mod telemetry;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod upload;
mod window;

pub(crate) use download::{BUSY, Download, ItemList};
pub(crate) use exchange::{Driver, Exchange};
#[cfg(any(test, fuzzing))]
pub(crate) use fuzz::{fuzz_target, messages_in};
pub(crate) use message::{Address, List, Message, Transfer, acknowledgement};
pub(crate) use pacer::{Paced, Pacer};
pub(crate) use request::{RetriedRequest, command, request_message};
pub(crate) use round_trip::RoundTrip;
pub(crate) use telemetry::airspeed_estimate::AirspeedEstimate;
pub(crate) use telemetry::camera_monitor::CameraMonitor;
pub(crate) use telemetry::photo::{angles_of, flown_photo, photo_in};
pub(crate) use telemetry::status::{AUTOPILOT_COMPONENT, VehicleStatus};
pub(crate) use telemetry::transfer_monitor::TransferMonitor;
pub(crate) use upload::Upload;
pub(crate) use window::Window;
