//! Chooses the format of an XML file by its root element.

use super::parser::{Handler, parse};
use super::{gpx, grid, kml};
use crate::error::{Result, fail};
use crate::files::read::contents::Contents;
use crate::files::text::quoted;

pub(crate) fn read(text: &str, contents: &mut Contents) -> Result<()> {
    parse(text, handler_of, contents)
}

fn handler_of(root: &str) -> Result<Box<dyn Handler>> {
    let format = match root {
        _ if kml::ROOTS.contains(&root) => return Ok(Box::<kml::Kml>::default()),
        "gpx" => return Ok(Box::<gpx::Gpx>::default()),
        "griddata" => return Ok(Box::<grid::Grid>::default()),
        "qgis" => {
            fail!(NoArea, "the file is a QGIS project, which only names its layers; export the layer as GeoPackage")
        }
        "html" => fail!(NoArea, "the file is a web page; download the file itself, and not the page that shows it"),
        "featurecollection" | "citymodel" => "GML".into(),
        "osm" => "OpenStreetMap data".into(),
        "landxml" => "LandXML".into(),
        "iso11783_taskdata" => "ISOXML".into(),
        other => format!("XML with the root element {}", quoted(other)),
    };
    fail!(NoArea, "the file is {format}, not KML or GPX; open it in QGIS, and export the area as GeoPackage or KML")
}
