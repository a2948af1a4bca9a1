//! Plans the geometry of a survey: the strips, their order, and the turns that can join them.
//!
//! The input is an area in a local frame, with a [`CostModel`] for the aircraft, wind, fence and terrain. The output is
//! a [`Tour`]: the strips in flying order. [`Sweep::strips`] lays the strips, [`Search::quickest`] chooses their course
//! and order, and [`TurnModel`] builds the turns.

mod decomposition;
mod dubins;
mod free_space;
mod interlace;
mod min_width;
mod pass;
mod pattern;
mod search;
mod strips;
mod terrain_cost;
mod tour;
mod turn;
mod u_turn_times;

pub(crate) use dubins::TurnModel;
pub(crate) use free_space::clearance::{FreeSpace, TurnRoom};
pub use interlace::IdealTurns;
pub(crate) use interlace::{ideal_turns, span};
pub(crate) use min_width::narrowest_course_deg;
pub(crate) use pass::Pass;
pub use pattern::Pattern;
pub(crate) use search::{Layout, Search, interlaced};
pub(crate) use strips::{MAX_STRIPS, Strip, Sweep};
pub(crate) use terrain_cost::{Rates, TerrainCost};
pub(crate) use tour::costs::CostModel;
pub(crate) use tour::order::Tour;
pub(crate) use turn::{Arc, Pose, Turn, TurnForm};
pub(crate) use u_turn_times::{UTurnTime, UTurnTimes};
