//! Reads the XML formats: KML, GPX and Mission Planner's `.grid`. The entry point is `formats::read`.

pub(super) mod formats;
mod gpx;
mod grid;
mod kml;
mod parser;
