//! The height of the ground, from SRTM tiles and GeoTIFF. Heights are loaded when a place first needs them.

mod geotiff;
mod hgt;
mod interpolation;
pub(crate) mod load;
