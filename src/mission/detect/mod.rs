//! Finds the surveys in a mission that a ground station, or Skylace, wrote.
//!
//! The entry point is [`detect_surveys`]. It takes mission items, and returns one [`DetectedSurvey`] for each grid.
//!
//! The items during which the camera runs give photo lines. Lines with only turnarounds between them form a chain, and
//! a chain is cut into grids: parallel, evenly spaced lines at one height. If anything does not fit this form,
//! detection fails and the mission is left unchanged.

mod detected_survey;
mod find;
#[cfg(any(test, fuzzing))]
pub(crate) mod fuzz;
#[cfg(test)]
pub(crate) mod gcs_fixtures;
mod grid;
mod lines;
#[cfg(test)]
mod tests;
mod turnarounds;

pub(crate) use detected_survey::DetectedSurvey;
pub(crate) use find::{detect_flown_surveys, detect_surveys};
