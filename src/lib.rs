//! Skylace plans fixed-wing surveys that the aircraft can turn through, as missions for ArduPlane or PX4.
//!
//! Start at [`Survey::plan`].

#[doc(hidden)]
pub mod cli;
mod config;
mod error;
mod files;
mod flight;
#[cfg(fuzzing)]
pub mod fuzzing;
mod link;
mod mission;
mod plan;
mod protocol;
mod report;
mod service;
mod sim;
mod survey;
#[cfg(test)]
mod testing;
mod world;

pub use error::{Error, ErrorKind, Result};
pub use mission::MissionItem;
pub use plan::{IdealTurns, Pattern};
pub use survey::{Flown, Original, Settings, Sources, StripSummary, Summary, Survey, TerrainSummary};
pub use world::{Area, Autopilot, Home, LatLon, Parameters, Wind};
