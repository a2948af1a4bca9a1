//! Calls the other folders in turn. `Survey::plan` is the entry point. It plans a new mission, re-plans the pilot's
//! surveys or fills gaps, and then splits the job into flights if it is over a limit.

mod auto_turn_radius;
mod drawn_surveys;
mod evaluate;
mod fit_lines;
mod gaps;
pub(crate) mod new_mission;
mod plan;
mod replan;
pub(crate) mod review;
mod sorties;
mod split;
mod tight_turn_advice;
