//! Defines how the turns of a plan are chosen.

/// What a turn must achieve, and how much of it the planner may choose.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum TurnRule {
    /// All turns have the radius that was given, or else the loiter radius. Each photo is level and on its line.
    #[default]
    FixedRadius,
    /// The radius and the form of each turn are chosen. Each photo is usable for a map.
    Tight {
        /// How much overlap may be given up at the strips' ends. A strip may end this many trigger distances before a
        /// slanted boundary's farthest corner. With more slack, the aircraft may also be further from its line.
        slack: f64,
        /// Whether an unexpected wind may cost a strip's first photo.
        may_lose_photo: bool,
    },
}

impl TurnRule {
    pub const TIGHTEST: Self = Self::Tight { slack: 1.5, may_lose_photo: true };

    /// The area may reach this many trigger distances beyond the end of a complete strip.
    pub fn strip_reach(self) -> f64 {
        match self {
            Self::FixedRadius => 1.0,
            Self::Tight { slack, .. } => slack.max(1.0),
        }
    }

    pub fn needs_clean_photos(self) -> bool {
        self == Self::FixedRadius
    }
}
