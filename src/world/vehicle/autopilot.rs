//! Lists the autopilots that Skylace supports.

use std::fmt;

/// The autopilots that Skylace writes missions for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Autopilot {
    /// ArduPlane.
    #[serde(alias = "arduplane")]
    ArduPilot,
    /// PX4.
    Px4,
}

impl fmt::Display for Autopilot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ArduPilot => "ArduPlane",
            Self::Px4 => "PX4",
        })
    }
}
