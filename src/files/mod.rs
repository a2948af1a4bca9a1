//! Reads and writes all file formats, with one reader or writer for each format.
//!
//! `read_source`, `read_fence`, `read_parameters`, `read_terrain` and `read_log` take a path and return inputs for
//! planning. `Survey::write` and `Report::write` write a planned survey.

mod archive;
mod crs;
mod limits;
#[cfg(feature = "upload")]
mod logs;
mod params;
#[cfg(feature = "cli")]
pub(crate) mod photos;
mod read;
mod terrain;
mod text;
mod write;

pub(crate) use self::write::waypoints;
pub(crate) use crs::Crs;
#[cfg(feature = "upload")]
pub(crate) use logs::{FlightLog, add_flights, read_log};
pub(crate) use params::read_parameters;
pub(crate) use read::coordinates::hints::{CoordinateOrder, ReadOptions};
#[cfg(fuzzing)]
pub(crate) use read::fuzz::fuzz_target;
pub(crate) use read::load::{read_fence, read_in_memory, read_keep_out, read_source};
#[cfg(feature = "download")]
pub(crate) use terrain::download::tiles::{CREDIT, TileSource, Tiles};
pub(crate) use terrain::load::read_terrain;
pub(crate) use terrain::raster::HeightUnit;
pub(crate) use text::{decode, read_text};
pub(crate) use write::output::{Format, write_all};
