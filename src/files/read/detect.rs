//! Detects the format of a file from its content, and calls the reader of that format.

use super::contents::{Contents, Sidecar};
use super::coordinates::hints::Hints;
use super::coordinates::list;
use super::gis::{geojson, shapefile, wkt};
use super::json::Lenient;
use super::qgc::{old_mission, plan};
use super::{json, unsupported, waypoints, xml};
use crate::error::{Result, fail};
use crate::files::limits::MAX_MEGABYTES;
use crate::files::text::decode;

/// Reads any supported format except a zip file.
pub(super) fn read_plain(bytes: Vec<u8>, hints: &Hints, sidecar: &mut Sidecar, contents: &mut Contents) -> Result<()> {
    if shapefile::is_shapefile(&bytes) {
        return shapefile::read(&bytes, hints, sidecar, contents);
    }
    if bytes.starts_with(b"SQLite format 3") {
        #[cfg(feature = "geopackage")]
        return super::gis::geopackage::read(bytes, hints, sidecar, contents);
        #[cfg(not(feature = "geopackage"))]
        fail!(NoArea, "this build reads no GeoPackage; enable the feature `geopackage`, or export the area as GeoJSON");
    }
    unsupported::refuse_known(&bytes)?;
    let text = decode(&bytes);
    drop(bytes);
    if text.len() > MAX_MEGABYTES << 20 {
        fail!(
            TooLarge,
            "the file's text is over {MAX_MEGABYTES} MB, which is the limit; check that it is the right file"
        );
    }
    let start = text.trim_start();
    // A format's marker may follow a title or a comment. If it were missed, the rows of numbers would be read as a list
    // with latitude first.
    let has_early_line = |is_sign: fn(&str) -> bool| start.lines().take(20).map(str::trim).any(is_sign);
    if start.starts_with('<')
        || has_early_line(|line| line.starts_with("<?xml") || line.starts_with("<kml") || line.starts_with("<gpx"))
    {
        xml::formats::read(&text, contents)
    } else if start.starts_with('{') || has_early_line(|line| line == "{" || line.starts_with("{\"")) {
        let root = json::parse(&text)?;
        if root.at("fileType").is("Plan") {
            plan::read(&root, contents)
        } else if old_mission::is_old_mission(&root) {
            plan::read(&old_mission::to_plan(root), contents)
        } else {
            geojson::read(&root, hints, contents)
        }
    } else if has_early_line(waypoints::is_header) {
        waypoints::read(&text, contents)
    } else if start.is_empty() {
        fail!(NoArea, "the file is empty; save the area again");
    } else if ["GEOGC", "PROJC"].iter().any(|word| start.starts_with(word)) {
        fail!(NoArea, "this is the .prj file of a Shapefile; give the .shp file instead");
    } else if start.bytes().take(1024).any(|byte| (1..=8).contains(&byte)) {
        fail!(
            NoArea,
            "the file has an unknown binary format; give KML, KMZ, GeoJSON, GeoPackage, a .shp, a .plan or a list of coordinates"
        );
    } else if wkt::has_geometry(&text) {
        wkt::read(&text, hints, sidecar, contents)
    } else {
        list::read(&text, hints, contents)
    }
}
