//! Reads the polygons and paths of a KML file. Styles, folders, heights and namespaces are ignored.
//!
//! The parser streams the elements, so a large or deeply nested file needs memory only for its points.

use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::Event;

use super::contents::Contents;
use crate::error::{Result, fail};
use crate::files::limits::{NESTING, VALUES};
use crate::files::projection::place_at;
use crate::files::text::{name_of, quoted};
use crate::world::{LatLon, Polygon};

const ROOTS: [&str; 6] = ["kml", "document", "folder", "placemark", "multigeometry", "polygon"];

pub(super) fn read(text: &str, contents: &mut Contents) -> Result<()> {
    let mut reader = Reader::from_str(text);
    let config = reader.config_mut();
    (config.allow_dangling_amp, config.check_end_names, config.expand_empty_elements) = (true, false, true);
    let mut parser = KmlParser::default();
    let mut count = 0;
    loop {
        let event = reader.read_event();
        count += usize::from(matches!(event, Ok(Event::Start(_) | Event::GeneralRef(_))));
        VALUES.check(count)?;
        let step = match event {
            Ok(Event::Start(tag)) => parser.open(tag.local_name().as_ref(), contents),
            Ok(Event::End(tag)) => parser.close(tag.local_name().as_ref(), contents),
            Ok(Event::Text(text)) => parser.push_text(&text),
            Ok(Event::CData(text)) => parser.push_text(&text),
            Ok(Event::GeneralRef(entity)) => match entity.resolve_char_ref() {
                Ok(Some(letter)) => parser.push_text(letter.encode_utf8(&mut [0; 4])),
                _ => parser.push_text(resolve_xml_entity(&entity).unwrap_or(" ")),
            },
            Ok(Event::Eof) => break,
            Ok(_) => Ok(()),
            Err(error) => {
                fail!(File, "the file's XML is damaged ({}); save the file again", name_of(&error.to_string()))
            }
        };
        let read = || text.bytes().take(reader.buffer_position() as usize);
        step.map_err(|error| error.within(format_args!("line {}", read().filter(|byte| *byte == b'\n').count() + 1)))?;
    }
    if let Some(element) = parser.open.last() {
        fail!(File, "the file ends inside the element {}; save or copy the file again", quoted(element));
    }
    Ok(())
}

#[derive(Default)]
struct KmlParser {
    /// The names of the open elements, in lower case.
    open: Vec<String>,
    text: String,
    name: String,
    /// How many outlines and paths came before this placemark.
    before: (usize, usize),
    outline: Option<Vec<LatLon>>,
    holes: Vec<Vec<LatLon>>,
}

impl KmlParser {
    fn is_in(&self, element: &str) -> bool {
        self.open.iter().any(|open| open == element)
    }

    fn open(&mut self, element: &str, contents: &mut Contents) -> Result<()> {
        let element = name_of(element).to_ascii_lowercase();
        match element.as_str() {
            other if self.open.is_empty() && !ROOTS.contains(&other) => {
                fail!(
                    NoArea,
                    "the file is XML with the root element {}, not KML; export the area as KML or GeoJSON",
                    quoted(other)
                )
            }
            "placemark" => (self.name, self.before) = (String::new(), (contents.outlines.len(), contents.paths.len())),
            "networklink" => contents.links += 1,
            _ => {}
        }
        self.text.clear();
        self.open.push(element);
        NESTING.check(self.open.len())
    }

    fn push_text(&mut self, text: &str) -> Result<()> {
        if self.open.last().is_some_and(|element| element == "coordinates" || element == "name") {
            self.text.push_str(text);
        }
        Ok(())
    }

    /// Closing an element also closes any element left open inside it, such as a `<br>` in a description.
    fn close(&mut self, element: &str, contents: &mut Contents) -> Result<()> {
        let element = name_of(element).to_ascii_lowercase();
        let Some(depth) = self.open.iter().rposition(|open| *open == element) else {
            return Ok(());
        };
        if self.open.drain(depth..).skip(1).any(|inner| inner == "coordinates" || inner == "polygon") {
            fail!(File, "a polygon or its coordinates are never closed; save the file again");
        }
        match (self.open.last().map_or("", String::as_str), element.as_str()) {
            ("placemark", "name") => self.name = name_of(&self.text),
            ("point", "coordinates") => contents.pins += 1,
            (parent @ ("linearring" | "linestring"), "coordinates") => {
                let ring = contents.ring(tuples(&self.text).map(place))?;
                if self.is_in("innerboundaryis") {
                    self.holes.push(ring);
                } else if self.is_in("polygon") {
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
