//! Stores the strips of one block in flying order.

use crate::plan::{IdealTurns, Strip};

pub(crate) struct Route {
    pub course_deg: f64,
    /// The minimum radius of any turn.
    pub turn_radius_m: f64,
    /// In flying order.
    pub strips: Vec<Strip>,
    pub ideal_turns: Option<IdealTurns>,
}
