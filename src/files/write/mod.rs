//! Writes a survey as `.waypoints`, `.plan`, KML, GeoJSON or HTML files.
//!
//! The entry point is `Report::write` in `output`. It replaces either all of the files or none.

mod features;
mod geojson;
mod kml;
pub(crate) mod output;
mod qgc_plan;
pub(crate) mod waypoints;
