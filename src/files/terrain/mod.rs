//! Reads terrain heights from SRTM tiles and GeoTIFF files.
//!
//! `load::read_terrain` takes a file or a folder, and returns a `Terrain`. Heights are loaded when they are first
//! needed.

mod geotiff;
mod hgt;
mod interpolation;
pub(crate) mod load;
