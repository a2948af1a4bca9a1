//! From an area to strips, their order, and the turns that can join them.

mod airspace;
mod order;
mod parts;
mod relief;
mod search;
mod strips;
mod tour;
mod turn;
mod turning;
mod width;

pub(crate) use airspace::{Airspace, TurnRoom};
pub use order::IdealTurns;
use order::sweeps;
pub(crate) use order::{ideal_turns, span};
pub(crate) use relief::{Rates, Relief};
pub(crate) use search::{Layout, Search, interlaced};
pub(crate) use strips::{MOST_STRIPS, Strip, Sweep};
pub(crate) use tour::{Timing, Tour};
pub(crate) use turn::{Arc, Pose, Turn};
pub(crate) use turning::Turning;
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
