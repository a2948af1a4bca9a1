//! planner

mod fit_lines;
mod gaps;
pub(crate) mod new_mission;
mod plan;
mod replan;
mod split;
