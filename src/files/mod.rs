//! One reader or writer per file format.

mod limits;
mod params;
mod read;
mod text;
mod write;

pub(crate) use params::read_parameters;
pub(crate) use read::{read_fence, read_subject};
pub(crate) use text::read_text;
pub(crate) use write::{waypoints, write_whole, writer_for};
