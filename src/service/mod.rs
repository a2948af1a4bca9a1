//! The companion: hears a request, plans for the vehicle on the link, uploads and verifies.
//!
//! Frames pass the `router`, and the rest speaks through its `hub`. The `desk` answers stations. The `worker` turns
//! each request into a `job`, which ends in a `commit` that is on record in the `state` directory while it lasts.

mod assignment;
mod change;
mod commit;
mod decision;
mod desk;
mod dials;
#[cfg(any(test, fuzzing))]
mod exercise;
mod guard;
mod herald;
mod hub;
mod inbox;
mod inspect;
mod job;
mod lookout;
mod marker;
mod photos;
mod pilot;
mod request;
mod router;
mod serve;
mod session;
mod start;
mod state;
#[cfg(test)]
mod tests;
mod view;
mod worker;

#[cfg(any(test, fuzzing))]
pub(crate) use exercise::exercise;
pub(crate) use hub::{Hub, Role, SKYLACE_COMPONENT};
pub(crate) use inspect::Inventory;
pub(crate) use job::{Done, Job, Task};
pub(crate) use serve::{Service, serve};
pub(crate) use session::Session;
pub(crate) use state::{State, default_path as default_state_dir, has_unfinished_write};

use crate::error::{Result, fail};

/// Does slow work on a thread of its own, so that the relay and the heartbeat carry on.
async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    match tokio::task::spawn_blocking(work).await {
        Ok(outcome) => outcome,
        Err(error) => fail!(Unflyable, "Skylace failed within itself ({error}); please report this"),
    }
}
