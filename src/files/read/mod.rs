//! Areas, fences and missions from files. The format is told by content.

mod complexity_limit;
mod contents;
pub(crate) mod coordinates;
mod detect;
#[cfg(any(test, fuzzing))]
pub(crate) mod fuzz;
mod geojson;
mod interpret;
mod json;
mod kml;
pub(crate) mod load;
mod qgc;
mod rings;
mod shapefile;
#[cfg(test)]
mod tests;
mod waypoints;
mod zipped;
