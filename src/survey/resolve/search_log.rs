//! Records the work of the route search, for the debug log.

use std::cell::{Cell, RefCell};

/// All copies of one block's inputs share this log.
#[derive(Debug, Default)]
pub(crate) struct SearchLog {
    /// Each attempt with its result.
    pub attempts: RefCell<Vec<String>>,
    /// How many turns, blocks and whole flights were simulated.
    pub simulations: Cell<usize>,
}

impl SearchLog {
    pub fn count_simulation(&self) {
        self.simulations.update(|count| count + 1);
    }
}
