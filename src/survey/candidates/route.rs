//! Stores the strips of one block in flying order.

use crate::plan::{IdealTurns, Strip};

pub(crate) struct Route {
    pub course_deg: f64,
    /// The minimum radius of any turn.
    pub turn_radius_m: f64,
    /// In flying order.
    pub strips: Vec<Strip>,
    pub is_shaped_by_fence: bool,
    pub ideal_turns: Option<IdealTurns>,
}
