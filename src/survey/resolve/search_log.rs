//! A record of the work that the search for a route did, for the debug log.

use std::cell::{Cell, RefCell};

/// The copies of one block's inputs share it.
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
