//! Models how each autopilot stores mission items: which it accepts, and which fields it keeps.
//!
//! [`for_upload`] prepares an item to be sent. [`first_difference`] compares what is read back with what was sent.
//! The tests check both against what the real autopilots returned for every command.

pub(crate) mod ardupilot;
pub(crate) mod px4;
#[cfg(test)]
mod tests;
mod verify;

pub(crate) use verify::{first_difference, for_upload};
