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

pub(crate) use self::write::waypoints;
pub(crate) use params::read_parameters;
pub(crate) use read::coordinates::hints::CoordinateOrder;
#[cfg(fuzzing)]
pub(crate) use read::fuzz::exercise;
pub(crate) use read::load::{read_fence, read_source};
pub(crate) use terrain::load::read_terrain;
pub(crate) use text::{decode, read_text};
#[cfg(feature = "upload")]
pub(crate) use tlog::read_flown;
pub(crate) use write::output::Format;
