//! Finds the order and direction of the strips that takes the least time, from the takeoff to the landing.
//!
//! The entry point is [`order::Tour::improved`].
//! It takes strips and a [`costs::CostModel`], and returns them reordered.
//!
//! This is an asymmetric travelling salesman problem in which each strip can be flown either way.
//! Up to twelve strips, it is solved exactly. With more, a given order is improved by simulated annealing.

mod anneal;
pub(crate) mod costs;
mod exact;
pub(crate) mod order;
