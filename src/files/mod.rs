//! One reader or writer per file format.

mod archive;
mod limits;
mod params;
mod projection;
mod read;
mod terrain;
mod text;
#[cfg(feature = "upload")]
mod tlog;
mod write;

pub(crate) use params::read_parameters;
#[cfg(fuzzing)]
pub(crate) use read::exercise;
pub(crate) use read::{CoordinateOrder, read_fence, read_source};
pub(crate) use terrain::read_terrain;
pub(crate) use text::{decode, read_text};
#[cfg(feature = "upload")]
pub(crate) use tlog::read_flown;
pub(crate) use write::{Format, waypoints};
