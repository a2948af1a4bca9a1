//! Carries out one request, from reading the vehicle to a verified mission on it. The input is a [`Task`] and a session
//! with the vehicle. The output is an [`Outcome`], and the entry point is [`Uploader::run`].
//!
//! A part imports only from the parts above it in this table.
//!
//! | Part | Job |
//! |---|---|
//! | `model` | The data types, some of which are stored. |
//! | `status_text` | Tells the pilot the progress and the result. |
//! | `state` | The state directory, which records a write until it has ended. |
//! | `vehicle` | Reads the vehicle, and sets its current item. |
//! | `prepare` | Plans the survey, and gives the write that answers the request. |
//! | `write` | Writes and verifies, and restores the old mission if that fails. |
//! | `uploader` | Calls the others in turn. |
//! | `previewer` | Plans a task without writing it. |
//! | `connect` | Opens the links and the state directory. |

mod connect;
mod model;
mod prepare;
mod previewer;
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
pub(crate) use model::preview::Preview;
#[cfg(test)]
pub(crate) use prepare::prepared_write::change_to;
pub(crate) use previewer::VehicleSnapshot;
pub(crate) use state::locked_dir::default_path as default_state_dir;
#[cfg(any(test, fuzzing))]
pub(crate) use state::state_dir::fuzz_target;
pub(crate) use state::state_dir::{ServiceState, StateDir, has_unfinished_write};
#[cfg(test)]
pub(crate) use uploader::outcome_of;
pub(crate) use uploader::{Uploader, needs_recovery};
#[cfg(test)]
pub(crate) use vehicle::current_item::{read_current_seq, set_current};
#[cfg(test)]
pub(crate) use vehicle::download::identify;
pub(crate) use vehicle::download::{VehicleDownload, autopilot_of, read_mission};
#[cfg(test)]
pub(crate) use write::transaction::Transaction;
