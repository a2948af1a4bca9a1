//! Defines the data types of a request: the task, the pending write, the progress of a job, and the outcome.

pub(crate) mod blocking;
pub(crate) mod flight_progress;
mod item_serde;
pub(crate) mod outcome;
pub(crate) mod pending_write;
pub(crate) mod preview;
