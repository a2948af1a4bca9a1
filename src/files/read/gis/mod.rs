//! Reads the formats of GIS programs, which may be in any coordinate system. Each reader's `read` fills `Contents`
//! through a `Layer`.

pub(super) mod geojson;
#[cfg(feature = "geopackage")]
pub(super) mod geopackage;
mod layer;
pub(super) mod shapefile;
#[cfg(feature = "geopackage")]
mod wkb;
pub(super) mod wkt;
