//! The companion: hears a station's request, and has it carried out.
//!
//! The `desk` answers stations at once, with its `dials`, `inbox` and `herald`. The `worker` does all that needs the
//! vehicle, one thing at a time. `serve` runs both.

mod desk;
mod dials;
#[cfg(any(test, fuzzing))]
mod exercise;
mod herald;
mod inbox;
mod lookout;
mod photos;
mod request;
mod serve;
#[cfg(test)]
mod tests;
mod worker;

#[cfg(any(test, fuzzing))]
pub(crate) use exercise::exercise;
pub(crate) use serve::{Service, serve};
