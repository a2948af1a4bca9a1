//! Steps through a mission, as the autopilot's mission sequencer does.
//!
//! The entry point is [`flight::Flight`]. It takes mission steps and a start state, asks the guidance for steering in
//! each tick, and produces the aircraft's states and photos.

pub(crate) mod flight;
mod hover;
mod steering;
