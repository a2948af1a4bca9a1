//! Lists the patterns in which the lines can be flown.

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
