//! A survey as files. A write is all or nothing.

mod features;
mod geojson;
mod kml;
pub(crate) mod output;
mod qgc_plan;
pub(crate) mod waypoints;
