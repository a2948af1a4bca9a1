//! Makes Skylace one MAVLink component on its links. [`Hub::start`] takes the open links and starts the relay, which
//! owns them. The program sends and receives messages through the [`Hub`], and runs exchanges in a [`Session`].
//!
//! Link 0 leads to the vehicle. On a companion computer, the ground stations are also reached through link 0.

mod handle;
mod relay;
mod session;
mod signing_policy;
mod tracker;
mod types;

pub(crate) use handle::Hub;
pub(crate) use session::{Session, gcs_busy_error};
#[cfg(test)]
pub(crate) use types::DO_NOT_FLY;
pub(crate) use types::{Received, Role, SKYLACE_COMPONENT, VEHICLE_LINK, WriteState};
