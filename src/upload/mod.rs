//! One request, from reading the vehicle to a verified mission on it.
//!
//! The `uploader` has `inspect` read the vehicle, and `decision` plan a `change` to it. A `commit` makes that change,
//! which is on record in the `state` directory while it lasts. The `pilot` hears how it ended.

mod connect;
mod model;
mod prepare;
mod state;
pub(crate) mod status_text;
mod uploader;
mod vehicle;
mod write;

pub(crate) use connect::{HEARTBEAT_TIMEOUT, connect};
pub(crate) use model::blocking::run_blocking;
pub(crate) use model::outcome::{Outcome, Task};
pub(crate) use model::pending_write::is_same;
#[cfg(test)]
pub(crate) use model::pending_write::{Identity, MissionSnapshot, WriteKind};
#[cfg(test)]
pub(crate) use prepare::prepared_write::change_to;
pub(crate) use state::locked_dir::default_path as default_state_dir;
#[cfg(any(test, fuzzing))]
pub(crate) use state::state_dir::exercise;
pub(crate) use state::state_dir::{ServiceState, StateDir, has_unfinished_write};
#[cfg(test)]
pub(crate) use uploader::outcome_of;
pub(crate) use uploader::{Uploader, is_unsettled};
#[cfg(test)]
pub(crate) use vehicle::current_item::{read_current_seq, set_current};
#[cfg(test)]
pub(crate) use vehicle::download::identify;
pub(crate) use vehicle::download::{VehicleDownload, autopilot_of, read_mission};
#[cfg(test)]
pub(crate) use write::transaction::Transaction;
