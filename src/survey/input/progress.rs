//! Lets another thread see what a plan is working on, and cancel it.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Result, fail};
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

/// All clones share one stage, and are cancelled together.
#[derive(Debug, Clone, Default)]
pub(crate) struct Progress {
    stage: Arc<Mutex<Stage>>,
    is_cancelled: Arc<AtomicBool>,
}

impl Progress {
    pub fn set(&self, stage: Stage) {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage;
    }

    pub fn stage(&self) -> Stage {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// For a part of the plan whose stages are not shown.
    pub fn hidden(&self) -> Self {
        Self { stage: Arc::default(), ..self.clone() }
    }

    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub fn check_cancelled(&self) -> Result<()> {
        if self.is_cancelled.load(Ordering::Relaxed) {
            fail!(Stopped, "a newer plan has replaced this one");
        }
        Ok(())
    }
}
