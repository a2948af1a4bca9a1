//! The companion: hears a station's request, and has it carried out.
//!
//! The `gcs_server` answers stations at once, with its `param_table`, `polygon_receiver` and `param_list_scheduler`. The `worker` does all that needs the
//! vehicle, one thing at a time. `serve` runs both.

#[cfg(any(test, fuzzing))]
mod fuzz;
mod gcs;
mod request;
mod serve;
#[cfg(test)]
mod tests;
mod vehicle;

#[cfg(any(test, fuzzing))]
pub(crate) use fuzz::exercise;
pub(crate) use serve::{Service, serve};
