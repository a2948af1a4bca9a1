//! Converts a fence's ceiling or floor from the autopilot's altitude frame to a height above home.

use std::fmt;

/// The path keeps this far from a ceiling and a floor, since gusts and turns move the aircraft up and down.
pub(crate) const HEIGHT_MARGIN_M: f64 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct HeightLimit {
    /// The parameter's value, measured in `frame`.
    limit_m: f64,
    frame: HeightFrame,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum HeightFrame {
    Amsl { home_amsl_m: f64 },
    Home,
    Terrain,
}

impl HeightLimit {
    /// `frame` is a value of FENCE_ALT_MAX_TP.
    /// The value 2 means the estimator's origin, where the aircraft was switched on, and is treated as home.
    pub(super) fn new(limit_m: f64, frame: Option<f64>, home_amsl_m: f64) -> Self {
        let frame = match frame {
            Some(0.0) => HeightFrame::Amsl { home_amsl_m },
            Some(3.0) => HeightFrame::Terrain,
            _ => HeightFrame::Home,
        };
        Self { limit_m, frame }
    }

    pub fn follows_terrain(&self) -> bool {
        self.frame == HeightFrame::Terrain
    }

    /// The limit's height above home, at a place where the ground is `ground_m` above home.
    pub fn above_home_m(&self, ground_m: f64) -> f64 {
        match self.frame {
            HeightFrame::Amsl { home_amsl_m } => self.limit_m - home_amsl_m,
            HeightFrame::Home => self.limit_m,
            HeightFrame::Terrain => self.limit_m + ground_m,
        }
    }
}

impl fmt::Display for HeightLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let frame = match self.frame {
            HeightFrame::Amsl { .. } => "sea level",
            HeightFrame::Home => "home",
            HeightFrame::Terrain => "the terrain",
        };
        write!(f, "{:.0} m above {frame}", self.limit_m)
    }
}
