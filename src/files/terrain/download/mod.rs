//! Finds SRTM tiles in the caches of this computer, and downloads those that are missing.
//!
//! The entry point is [`tiles::Tiles`]. It is a height grid that gets each tile when the planner first asks for it.

mod cache;
mod http;
mod source;
#[cfg(test)]
mod tests;
pub(crate) mod tiles;
