//! Reads the areas in a zip file: KMZ, or zipped Shapefiles, GeoJSON, GeoPackage or GPX.

use std::collections::HashMap;

use super::contents::Contents;
use super::coordinates::hints::Hints;
use super::detect::read_plain;
use crate::error::{Result, fail};
use crate::files::archive::Archive;
use crate::files::text::{name_of, quoted};

const WANTED: [&str; 5] = ["kml", "shp", "geojson", "gpkg", "gpx"];

pub(super) fn read(bytes: &[u8], hints: &Hints, contents: &mut Contents) -> Result<()> {
    let mut archive = Archive::open(bytes)?;

    let named = |index| Some((archive.name(index)?.to_lowercase(), index));
    // macOS adds a hidden `._` file for each file.
    let is_shown = |(name, _): &(String, usize)| !name.rsplit('/').next().is_some_and(|last| last.starts_with("._"));
    let entries = Vec::from_iter((0..archive.file_count()).filter_map(named).filter(is_shown));
    let index_of: HashMap<&str, usize> = entries.iter().map(|(name, index)| (name.as_str(), *index)).collect();
    let wanted = Vec::from_iter(entries.iter().filter_map(|(name, index)| {
        name.rsplit_once('.').filter(|(_, extension)| WANTED.contains(extension)).map(|(stem, _)| (name, stem, *index))
    }));
    if wanted.is_empty() {
        if ["xl/workbook.xml", "content.xml"].iter().any(|name| index_of.contains_key(name)) {
            fail!(NoArea, "the file is a spreadsheet or an office document; save the coordinates as CSV");
        }
        if entries.iter().any(|(name, _)| name.ends_with(".gdbtable") || name.ends_with(".qgs")) {
            fail!(
                NoArea,
                "the file is an Esri geodatabase or a QGIS project; open it in QGIS, and export the area as GeoPackage"
            );
        }
        let held = entries.first().map_or("nothing".into(), |(name, _)| quoted(name));
        let more = if entries.len() > 1 { format!(" and {} more", entries.len() - 1) } else { String::new() };
        fail!(
            NoArea,
            "the zip file contains {held}{more}, but no KML, GeoJSON or Shapefile; give the file with the area"
        );
    }
    for (name, stem, index) in wanted {
        let outcome = archive.unpack(index).and_then(|bytes| {
            let mut sidecar = |extension: &str| {
                index_of.get(format!("{stem}.{extension}").as_str()).map(|index| archive.unpack(*index)).transpose()
            };
            read_plain(bytes, hints, &mut sidecar, contents)
        });
        outcome.map_err(|error| error.within(name_of(name)))?;
    }
    Ok(())
}
