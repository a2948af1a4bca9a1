//! Finds which parts of the strips can be flown inside a fence, and which turns can join them.
//!
//! The entry point is [`clearance::FreeSpace`]. It takes a fence and a turn model, and returns strip pieces and turns.
//!
//! A loiter's full circle must fit, because the aircraft flies all of it if it misses the exit. A turn may therefore
//! begin beyond the end of its strip, or before the end, which costs photos. For the same reason a loiter cannot wrap
//! around an obstacle, so detours use plain waypoints.

pub(crate) mod clearance;
mod detour_graph;
mod detour_points;
mod turn_sites;
mod turns;
