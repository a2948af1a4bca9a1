//! Tests a plan. `preflight::check` tests the set-up of the vehicle before the search, and `run::run` tests the
//! simulated mission after it. The output is warnings, and a refusal if the mission must not be flown.

pub(crate) mod clearance;
mod height_limits;
pub(crate) mod map_goal;
pub(crate) mod motion_blur;
pub(crate) mod preflight;
pub(crate) mod run;
pub(crate) mod safety;
pub(crate) mod terrain_summary;
