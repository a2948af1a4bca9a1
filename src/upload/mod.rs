//! One request, from reading the vehicle to a verified mission on it.
//!
//! The `uploader` has `inspect` read the vehicle, and `decision` plan a `change` to it. A `commit` makes that change,
//! which is on record in the `state` directory while it lasts. The `pilot` hears how it ended.

mod change;
mod commit;
mod connect;
mod decision;
mod inspect;
mod marker;
pub(crate) mod pilot;
mod progress;
mod start;
mod state;
mod uploader;

pub(crate) use change::is_same;
pub(crate) use connect::{HEARTBEAT_TIMEOUT, connect};
pub(crate) use inspect::{VehicleDownload, autopilot_of, read_mission};
#[cfg(any(test, fuzzing))]
pub(crate) use state::exercise;
pub(crate) use state::{ServiceState, StateDir, default_path as default_state_dir, has_unfinished_write};
pub(crate) use uploader::{Outcome, Task, Uploader, is_unsettled};
#[cfg(test)]
pub(crate) use {
    change::{Identity, MissionSnapshot, WriteKind},
    commit::Transaction,
    decision::change_to,
    inspect::identify,
    start::{read_current_seq, set_current},
    uploader::outcome_of,
};

use crate::error::{Result, fail};

/// Does slow work on a thread of its own, so that the relay and the heartbeat carry on.
pub(crate) async fn run_blocking<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    match tokio::task::spawn_blocking(work).await {
        Ok(outcome) => outcome,
        Err(error) => fail!(Unflyable, "Skylace failed within itself ({error}); please report this"),
    }
}
