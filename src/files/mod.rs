//! One reader or writer per file format.

mod limits;
mod params;
mod read;
mod terrain;
mod text;
mod tlog;
mod write;

pub(crate) use params::read_parameters;
#[cfg(fuzzing)]
pub(crate) use read::exercise;
pub(crate) use read::{CoordinateOrder, read_fence, read_subject};
pub(crate) use terrain::read_terrain;
pub(crate) use text::read_text;
pub(crate) use tlog::{photo_in, read_flown};
pub(crate) use write::{Format, waypoints};
