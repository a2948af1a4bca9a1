//! The companion: hears a station's request, and has it carried out.
//!
//! The `gcs_server` answers stations at once, with its `param_table`, `polygon_receiver` and `param_list_scheduler`. The `worker` does all that needs the
//! vehicle, one thing at a time. `serve` runs both.

#[cfg(any(test, fuzzing))]
mod exercise;
mod gcs_server;
mod mission_monitor;
mod param_list_scheduler;
mod param_table;
mod photos;
mod polygon_receiver;
mod request;
mod serve;
#[cfg(test)]
mod tests;
mod worker;

#[cfg(any(test, fuzzing))]
pub(crate) use exercise::exercise;
pub(crate) use serve::{Service, serve};
