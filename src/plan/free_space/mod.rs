//! The room inside a fence: which parts of strips can be flown, and by which turns.
//!
//! A loiter's whole circle must fit, since the aircraft flies it if it misses the exit. So a turn may begin before its
//! strip's end, which costs photos, or beyond it. And it cannot wrap around an obstacle: detours are plain waypoints.

pub(crate) mod clearance;
mod detour_graph;
mod detour_points;
mod turn_sites;
mod turns;
