//! Reads the polygons and paths of a KML file. Styles, folders, heights and namespaces are ignored.

use quick_xml::events::BytesStart;

use super::parser::{Element, Handler};
use crate::error::{Result, fail};
use crate::files::crs::place_at;
use crate::files::read::contents::Contents;
use crate::files::text::{name_of, quoted};
use crate::world::{LatLon, Polygon};

pub(super) const ROOTS: [&str; 6] = ["kml", "document", "folder", "placemark", "multigeometry", "polygon"];

#[derive(Default)]
pub(super) struct Kml {
    name: String,
    /// How many outlines and paths came before this placemark.
    before: (usize, usize),
    outline: Option<Vec<LatLon>>,
    holes: Vec<Vec<LatLon>>,
}

impl Handler for Kml {
    fn open(&mut self, name: &str, _: &BytesStart, contents: &mut Contents) -> Result<()> {
        match name {
            "placemark" => (self.name, self.before) = (String::new(), (contents.outlines.len(), contents.paths.len())),
            "networklink" => contents.links += 1,
            _ => {}
        }
        Ok(())
    }

    fn wants_text(&self, name: &str) -> bool {
        name == "coordinates" || name == "name"
    }

    fn close(&mut self, element: &Element, contents: &mut Contents) -> Result<()> {
        if element.unclosed.iter().any(|inner| inner == "coordinates" || inner == "polygon") {
            fail!(File, "a polygon or its coordinates are never closed; save the file again");
        }
        match (element.parent(), element.name) {
            ("placemark", "name") => self.name = name_of(element.text),
            ("point", "coordinates") => contents.pins += 1,
            (parent @ ("linearring" | "linestring"), "coordinates") => {
                let ring = contents.ring(tuples(element.text).map(place))?;
                if element.is_in("innerboundaryis") {
                    self.holes.push(ring);
                } else if element.is_in("polygon") {
                    if self.outline.replace(ring).is_some() {
                        fail!(File, "a polygon has two outer boundaries; make a polygon of each");
                    }
                } else if parent == "linearring" {
                    contents.add_polygon("", Polygon { outline: ring, holes: Vec::new() });
                } else {
                    contents.add_path("", ring);
                }
            }
            (_, "polygon") => {
                let holes = std::mem::take(&mut self.holes);
                if let Some(outline) = self.outline.take().filter(|outline| !outline.is_empty()) {
                    contents.add_polygon("", Polygon { outline, holes });
                }
            }
            (_, "placemark") => {
                let own = contents
                    .outlines
                    .iter_mut()
                    .skip(self.before.0)
                    .chain(contents.paths.iter_mut().skip(self.before.1));
                own.for_each(|outline| outline.name.clone_from(&self.name));
            }
            _ => {}
        }
        Ok(())
    }
}

/// Splits coordinate tuples at white space. White space beside a comma does not split, because people type it there.
fn tuples(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text.trim();
    std::iter::from_fn(move || {
        let whole = rest;
        loop {
            let (word, after) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
            rest = after.trim_start();
            if !(word.ends_with(',') || rest.starts_with(',')) {
                return Some(whole[..whole.len() - rest.len()].trim_end()).filter(|tuple| !tuple.is_empty());
            }
        }
    })
}

fn place(tuple: &str) -> Result<LatLon> {
    let mut numbers = tuple.split(',').map(|number| number.trim().parse().ok());
    match [numbers.next(), numbers.next(), numbers.nth(1)] {
        [Some(Some(lon_deg)), Some(Some(lat_deg)), None] => place_at(lon_deg, lat_deg),
        _ => fail!(
            Coordinate,
            "{} is not a point; write longitude,latitude with decimal points, and a space before the next",
            quoted(tuple)
        ),
    }
}
