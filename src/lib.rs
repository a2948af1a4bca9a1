//! Skylace plans fixed-wing mapping surveys with turns that the aircraft can fly, and uploads them to ArduPlane or PX4.
//!
//! A [`Job`] describes the area and the settings. Planning it returns a [`Survey`], with a summary and the missions.
//!
//! ```
//! use skylace::{Area, Job, LatLon, Settings};
//!
//! let corners = [(47.250, 9.100), (47.250, 9.108), (47.254, 9.108), (47.254, 9.100)];
//! let outline: Result<Vec<LatLon>, _> = corners.into_iter().map(|(lat, lon)| LatLon::new(lat, lon)).collect();
//! let mut settings = Settings::default();
//! settings.altitude_m = Some(100.0);
//!
//! let job = Job::new(Area::from_outline(outline?)?).settings(settings).parameter("WP_LOITER_RAD", 80.0);
//! let survey = job.plan()?;
//! assert_eq!(survey.summary().turn_radius_m, 80.0);
//! assert!(survey.summary().clean_cover > 0.99);
//! assert_eq!(survey.missions()[0].len(), survey.summary().items);
//! # Ok::<(), skylace::Error>(())
//! ```
//!
//! To plan for a connected vehicle, call `job.upload(&Connection::new("udpin:127.0.0.1:14550")?)` instead of
//! `job.plan()`. It also uploads and verifies the mission. The crate's `examples/` folder has a program for each call,
//! and a test that flies a survey in a simulator.
//!
//! | Feature | Adds |
//! |---|---|
//! | none, with `default-features = false` | planning, and reading and writing files |
//! | `upload` | `Job::upload` and `Connection`, with tokio and mavlink |
//! | `geopackage` | reading GeoPackage files, with SQLite |
//! | `download` | downloading terrain, with an HTTP client |
//! | `cli`, a default | all of the above, and the `skylace` program |
//! | `web`, a default | `cli`, and the page of `skylace serve --web` |
//!
//! Everything that is documented here keeps working in later versions. The chosen route, and the wording of errors and
//! warnings, may change.

// Much of the crate is used only by the program, so only the full build checks for dead code.
#![cfg_attr(not(feature = "web"), allow(dead_code, unused_imports))]

mod api;
#[cfg(feature = "cli")]
mod cli;
mod config;
mod error;
mod files;
mod flight;
mod format;
#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(feature = "upload")]
mod geotag;
#[cfg(feature = "upload")]
mod hub;
#[cfg(feature = "upload")]
mod link;
mod mission;
mod plan;
#[cfg(feature = "upload")]
mod protocol;
mod report;
#[cfg(feature = "cli")]
mod service;
#[cfg(feature = "cli")]
mod sim;
mod survey;
#[cfg(test)]
mod testing;
#[cfg(feature = "upload")]
mod upload;
#[cfg(feature = "web")]
mod web;
mod world;

#[cfg(feature = "upload")]
pub use api::Connection;
pub use api::Job;
pub use error::{Error, ErrorKind, Result, VehicleMission};
pub use mission::MissionItem;
pub use plan::{IdealTurns, Pattern};
pub use survey::{
    FlownSummary, OriginalSummary, Settings, Severity, Sources, StripSummary, Summary, Survey, TerrainSummary,
    TightTurns, Warning,
};
pub use world::{Area, Autopilot, Camera, Firmware, Home, LatLon, Wind};

/// For this package's own program and benchmarks. It is not part of the API, and may change in any version.
#[doc(hidden)]
pub mod __private {
    #[cfg(feature = "cli")]
    pub use crate::cli::main;

    pub fn order_costs(job: &crate::Job) -> crate::Result<Vec<Vec<f64>>> {
        crate::api::order_costs(job)
    }
}
