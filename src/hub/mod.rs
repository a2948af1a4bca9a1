//! Skylace as one component on its links. The `relay` owns them, and the rest of the program speaks through a [`Hub`].
//!
//! Link 0 leads to the vehicle. On board, the ground stations are behind it too.

mod handle;
mod relay;
mod session;
mod signing_policy;
mod tracker;
mod types;

pub(crate) use handle::Hub;
pub(crate) use session::{Session, station_busy};
#[cfg(test)]
pub(crate) use types::DO_NOT_FLY;
pub(crate) use types::{Received, Role, SKYLACE_COMPONENT, VEHICLE_LINK, WriteState};
