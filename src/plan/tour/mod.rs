//! The order and direction of the strips that takes the least time, from the takeoff to the landing.
//!
//! It is a travelling salesman's path in which each strip can be flown either way, and no turn costs the same
//! backwards. Up to twelve strips it is solved exactly. Beyond that a given order is improved by annealing.

mod anneal;
pub(crate) mod costs;
mod exact;
pub(crate) mod order;
