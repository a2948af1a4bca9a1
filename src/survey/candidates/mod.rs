//! Searches for the route of one block. The input is the resolved inputs and the endpoints of the block.
//! The output is a `Candidate`: mission items with their simulation. The entry point is `RouteSearch::best_candidate`.

mod attempts;
pub(crate) mod candidate;
pub(crate) mod route;
pub(crate) mod route_search;
mod terrain_following;
mod turn_forms;
pub(crate) mod turn_selection;
mod typical_turns;
