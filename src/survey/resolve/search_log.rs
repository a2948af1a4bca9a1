//! Records the work of the route search, for the debug log.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

/// All copies of one block's inputs share this log.
#[derive(Debug, Default)]
pub(crate) struct SearchLog {
    attempts: Mutex<Vec<String>>,
    simulations: AtomicUsize,
}

impl SearchLog {
    pub fn count_simulation(&self) {
        self.simulations.fetch_add(1, Ordering::Relaxed);
    }

    pub fn add_attempt(&self, result: String) {
        self.attempts.lock().unwrap_or_else(PoisonError::into_inner).push(result);
    }

    /// Each attempt with its result, and how many turns, blocks and whole flights were simulated.
    pub fn totals(&self) -> (Vec<String>, usize) {
        (self.attempts.lock().unwrap_or_else(PoisonError::into_inner).clone(), self.simulations.load(Ordering::Relaxed))
    }
}
