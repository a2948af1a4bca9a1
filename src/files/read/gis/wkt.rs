//! Reads geometry in well-known text (WKT): alone in a file, or as a column of a CSV file.

use std::str::FromStr;

use wkt::Wkt;
use wkt::types::LineString;

use super::layer::Layer;
use crate::error::{Result, fail};
use crate::files::crs::Crs;
use crate::files::limits::{NESTING, POINTS, VALUES};
use crate::files::read::contents::{Contents, Sidecar};
use crate::files::read::coordinates::hints::Hints;
use crate::files::text::{decode, name_of, name_rank};
use crate::world::LatLon;

/// The kinds of geometry that can have an outline. Other kinds end in one of these words too.
const KEYWORDS: [&str; 5] = ["POLYGON", "LINESTRING", "GEOMETRYCOLLECTION", "MULTISURFACE", "POINT"];
/// The first outline must start within this many bytes.
const SAMPLE_BYTES: usize = 1 << 16;
const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

pub(crate) fn has_geometry(text: &str) -> bool {
    let sample = String::from_utf8_lossy(&text.as_bytes()[..text.len().min(SAMPLE_BYTES)]).to_ascii_uppercase();
    KEYWORDS[..4].iter().any(|keyword| sample.match_indices(keyword).any(|(at, _)| starts_geometry(&sample[at..])))
}

/// Whether the text starts with a keyword, a bracket and then a number or more geometry.
fn starts_geometry(text: &str) -> bool {
    let text = without_srid(text).1;
    let Some(at) = text.bytes().take(40).position(|byte| byte == b'(') else { return false };
    let head = text[..at].to_ascii_uppercase();
    let kind = head.trim_end_matches([' ', '\n', '\t', 'Z', 'M']);
    let opens = text[at + 1..].trim_start().starts_with(|c: char| "(-+.".contains(c) || c.is_ascii_digit());
    kind.bytes().all(|byte| byte.is_ascii_alphabetic())
        && KEYWORDS.iter().any(|keyword| kind.ends_with(keyword))
        && (opens || !kind.ends_with("POLYGON") || kind == "CURVEPOLYGON")
}

/// Splits off the `SRID=27700;` that PostGIS writes first.
fn without_srid(text: &str) -> (Option<&str>, &str) {
    let text = text.trim_start();
    let rest =
        text.get(..5).filter(|start| start.eq_ignore_ascii_case("SRID=")).and_then(|_| text[5..].split_once(';'));
    rest.map_or((None, text), |(code, geometry)| (Some(code), geometry.trim_start()))
}

pub(crate) fn read(text: &str, hints: &Hints, sidecar: &mut Sidecar, contents: &mut Contents) -> Result<()> {
    // The parser allocates all points of a geometry at once.
    VALUES.check(text.bytes().filter(|byte| b",(\n".contains(byte)).count())?;
    let of_file = sidecar("prj")?.map(|wkt| Crs::from_wkt(&decode(&wkt))).transpose()?;
    let mut layer = Layer { projector: hints.projector(of_file.clone()), contents };
    let mut last_srid = None;
    let mut add = |geometry: &str, name: &str| {
        let (srid, geometry) = without_srid(geometry);
        let srid = srid.filter(|code| *code != "0").map(String::from);
        if srid != last_srid {
            layer.projector = hints.projector(srid.as_deref().map(Crs::from_code).transpose()?.or(of_file.clone()));
            last_srid = srid;
        }
        layer.add_wkt(&parse(geometry)?, name)
    };
    if starts_geometry(text) {
        return read_bare(text, &mut add);
    }
    // A title can come first, so the header is the last line before the geometry.
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    let header =
        lines.clone().take_while(|line| !has_geometry(line)).last().or(lines.clone().next()).unwrap_or_default();
    let delimiter =
        DELIMITERS.into_iter().rev().max_by_key(|delimiter| header.bytes().filter(|byte| byte == delimiter).count());
    let mut builder = csv::ReaderBuilder::new();
    let reader =
        builder.delimiter(delimiter.unwrap_or(b',')).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let (mut name_column, mut has_rows) = (None, false);
    for (record, row) in reader.into_records().map_while(|record| record.ok()).zip(1..) {
        match record.iter().find(|cell| starts_geometry(cell)) {
            Some(geometry) => {
                has_rows = true;
                let name = name_column.and_then(|column| record.get(column)).unwrap_or_default();
                add(geometry, name).map_err(|error| error.within(format_args!("row {row}")))?;
            }
            None if record.iter().any(has_geometry) => {
                fail!(
                    File,
                    "row {row} has WKT that does not fill a cell; put each geometry in quotes, in a cell of its own"
                );
            }
            None if !has_rows => {
                let ranked =
                    record.iter().enumerate().filter_map(|(column, key)| Some((name_rank(key.trim())?, column)));
                name_column = ranked.min().map(|(_, column)| column);
            }
            None => {}
        }
    }
    Ok(())
}

/// Reads geometries that follow each other. Each may take several lines.
fn read_bare(mut text: &str, add: &mut impl FnMut(&str, &str) -> Result<()>) -> Result<()> {
    while !text.trim().is_empty() {
        let mut depth = 0_usize;
        let closes = |byte: u8| {
            depth = (depth + usize::from(byte == b'(')).saturating_sub((byte == b')').into());
            byte == b')' && depth == 0
        };
        let (geometry, rest) = text.split_at(text.bytes().position(closes).map_or(text.len(), |at| at + 1));
        add(geometry, "")?;
        // The rest of a line that is not geometry is its other columns.
        let rest = rest.trim_start_matches([',', ';', ' ', '\t']);
        text = if starts_geometry(rest) { rest } else { rest.split_once('\n').map_or("", |(_, after)| after) };
    }
    Ok(())
}

fn parse(text: &str) -> Result<Wkt<f64>> {
    let depths = text.bytes().scan(0_usize, |depth, byte| {
        *depth = (*depth + usize::from(byte == b'(')).saturating_sub((byte == b')').into());
        Some(*depth)
    });
    NESTING.check(depths.max().unwrap_or(0))?;
    POINTS.check(text.bytes().filter(|byte| *byte == b',').count())?;
    if ["CURVE", "CIRCULAR", "SURFACE"].iter().any(|word| text.to_ascii_uppercase().contains(word)) {
        return Err(super::layer::curves_error());
    }
    // PostGIS writes a height with no Z after the keyword.
    match Wkt::from_str(text).or_else(|cause| Wkt::from_str(&text.replacen('(', " Z (", 1)).map_err(|_| cause)) {
        Ok(geometry) => Ok(geometry),
        Err(cause) => {
            fail!(File, "the WKT is damaged ({}); export it again, in quotes if it is in a CSV file", name_of(cause))
        }
    }
}

impl Layer<'_> {
    fn add_wkt(&mut self, geometry: &Wkt<f64>, name: &str) -> Result<()> {
        let (lines, polygons) = match geometry {
            Wkt::GeometryCollection(parts) => {
                return parts.geometries().iter().try_for_each(|part| self.add_wkt(part, name));
            }
            Wkt::Point(_) | Wkt::MultiPoint(_) => {
                self.contents.pins += 1;
                return Ok(());
            }
            Wkt::LineString(line) => (std::slice::from_ref(line), &[][..]),
            Wkt::MultiLineString(lines) => (lines.line_strings(), &[][..]),
            Wkt::Polygon(polygon) => (&[][..], std::slice::from_ref(polygon)),
            Wkt::MultiPolygon(polygons) => (&[][..], polygons.polygons()),
        };
        for line in lines {
            let path = self.wkt_ring(line)?;
            self.contents.add_path(name, path);
        }
        for polygon in polygons {
            let rings = polygon.rings().iter().map(|ring| self.wkt_ring(ring)).collect::<Result<_>>()?;
            self.add_polygon(name, rings);
        }
        Ok(())
    }

    fn wkt_ring(&mut self, line: &LineString<f64>) -> Result<Vec<LatLon>> {
        self.ring(line.coords().iter().map(|at| Ok([at.x, at.y])))
    }
}
