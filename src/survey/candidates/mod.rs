//! candidates

pub(crate) mod candidate;
pub(crate) mod route;
pub(crate) mod route_search;
mod terrain_following;
pub(crate) mod turn_selection;
