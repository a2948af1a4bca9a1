//! model

pub(crate) mod blocking;
pub(crate) mod flight_progress;
mod item_serde;
pub(crate) mod outcome;
pub(crate) mod pending_write;
