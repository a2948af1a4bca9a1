//! Lets another thread see what a plan is working on.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use crate::world::TileName;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Stage {
    #[default]
    Route,
    Fence,
    Checks,
    /// The strips before this share of the job have been divided into flights.
    Split {
        share: f64,
    },
    Balance,
    #[cfg_attr(not(feature = "download"), expect(dead_code))]
    Download {
        tile: TileName,
        bytes: usize,
    },
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Route => f.write_str("Planning: the order and the turns"),
            Self::Fence => f.write_str("Planning: the turns inside the fence"),
            Self::Checks => f.write_str("Planning: the safety checks"),
            Self::Split { share } => write!(f, "Planning: the flights, {:.0}% done", 100.0 * share),
            Self::Download { tile, bytes } => write!(f, "Downloading terrain {tile}: {:.1} MB", *bytes as f64 / 1e6),
            Self::Balance => f.write_str("Planning: even flight times"),
        }
    }
}

/// All clones share one stage.
#[derive(Debug, Clone, Default)]
pub(crate) struct Progress(Arc<Mutex<Stage>>);

impl Progress {
    pub fn set(&self, stage: Stage) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = stage;
    }

    #[cfg(any(feature = "upload", feature = "download"))]
    pub fn stage(&self) -> Stage {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
