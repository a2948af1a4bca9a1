//! Reads terrain heights from SRTM tiles, GeoTIFF files and Esri ASCII grids, and downloads tiles.
//!
//! `load::read_terrain` takes a file or a folder, and returns a `Terrain`. Heights are loaded when they are first
//! needed.

mod ascii_grid;
#[cfg(feature = "download")]
pub(crate) mod download;
mod geotiff;
mod hgt;
mod interpolation;
pub(crate) mod load;
pub(crate) mod raster;
