//! A flight: steps through a mission, letting the autopilot's guidance steer and decide.

pub(crate) mod flight;
mod hover;
mod steering;
