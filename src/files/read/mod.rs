//! Reads areas, fences and missions from files.
//!
//! The entry points are `load::read_source` and `load::read_fence`. `detect` finds the format from the file's content,
//! that format's reader fills `Contents`, and `interpret` turns it into a plan source or fence zones.

mod complexity_limit;
mod contents;
pub(crate) mod coordinates;
mod detect;
#[cfg(any(test, fuzzing))]
pub(crate) mod fuzz;
mod gis;
mod interpret;
mod json;
pub(crate) mod load;
mod qgc;
mod rings;
#[cfg(test)]
mod tests;
mod unsupported;
mod waypoints;
mod xml;
mod zipped;
