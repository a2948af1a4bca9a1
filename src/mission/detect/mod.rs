//! Finds the surveys in a mission that a ground station, or Skylace, wrote.
//!
//! The items in which the camera runs give photo lines. Lines with nothing but turnarounds between them form a chain,
//! and a chain is cut into grids: parallel, evenly spaced lines at one height. Whatever fits none of this is a
//! reason to leave the whole mission alone.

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
pub(crate) use find::detect_surveys;
