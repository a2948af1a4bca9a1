//! A fence's ceiling or floor, in the frame that the autopilot measures it in.

use std::fmt;

/// The path keeps this far from a ceiling and a floor, since gusts and turns move the aircraft up and down.
pub(crate) const HEIGHT_MARGIN_M: f64 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct HeightLimit {
    /// As the parameter gives it.
    limit_m: f64,
    frame: HeightFrame,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum HeightFrame {
    Sea { home_amsl_m: f64 },
    Home,
    Terrain,
}

impl HeightLimit {
    /// `frame` is a value of FENCE_ALT_MAX_TP. Its 2 is the estimator's origin, which is where the aircraft was switched on.
    pub(super) fn new(limit_m: f64, frame: Option<f64>, home_amsl_m: f64) -> Self {
        let frame = match frame {
            Some(0.0) => HeightFrame::Sea { home_amsl_m },
            Some(3.0) => HeightFrame::Terrain,
            _ => HeightFrame::Home,
        };
        Self { limit_m, frame }
    }

    pub fn follows_terrain(&self) -> bool {
        self.frame == HeightFrame::Terrain
    }

    /// Its height above home, at a place where the ground is `ground_m` above home.
    pub fn above_home_m(&self, ground_m: f64) -> f64 {
        match self.frame {
            HeightFrame::Sea { home_amsl_m } => self.limit_m - home_amsl_m,
            HeightFrame::Home => self.limit_m,
            HeightFrame::Terrain => self.limit_m + ground_m,
        }
    }
}

impl fmt::Display for HeightLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let frame = match self.frame {
            HeightFrame::Sea { .. } => "sea level",
            HeightFrame::Home => "home",
            HeightFrame::Terrain => "the terrain",
        };
        write!(f, "{:.0} m above {frame}", self.limit_m)
    }
}
