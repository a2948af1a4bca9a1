//! From an area to strips, their order, and the turns that can join them.

mod free_space;
mod order;
mod parts;
mod search;
mod strips;
mod terrain_cost;
mod tour;
mod turn;
mod turn_model;
mod width;

pub(crate) use free_space::{FreeSpace, TurnRoom};
pub use order::IdealTurns;
use order::sweeps;
pub(crate) use order::{ideal_turns, span};
pub(crate) use search::{Layout, Search, interlaced};
pub(crate) use strips::{MAX_STRIPS, Strip, Sweep};
pub(crate) use terrain_cost::{Rates, TerrainCost};
pub(crate) use tour::{CostModel, Tour};
pub(crate) use turn::{Arc, Pose, Turn};
pub(crate) use turn_model::TurnModel;
pub(crate) use width::narrowest_course_deg;

/// The order in which the lines are flown.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Pattern {
    /// The quickest order, courses and parts that a search finds.
    Optimized,
    /// Skip as many lines as a turn is wide, and fill the gaps on later sweeps.
    Interlaced,
    /// Each line after its neighbour, as ground stations fly them.
    Adjacent,
}

impl Pattern {
    /// `SL_PATTERN` numbers them in this order, so a new one goes at the end.
    pub(crate) const ALL: [Self; 3] = [Self::Optimized, Self::Interlaced, Self::Adjacent];
}

impl std::fmt::Display for Pattern {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Optimized => "optimized",
            Self::Interlaced => "interlaced",
            Self::Adjacent => "adjacent",
        })
    }
}

/// A strip with the turn that leads to it.
#[derive(Debug, Clone)]
pub(crate) struct Pass {
    pub turn: Turn,
    pub strip: Strip,
}
