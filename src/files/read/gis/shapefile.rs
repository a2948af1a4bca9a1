//! Reads an Esri Shapefile. Every count in the file is checked against the file's length before memory is allocated.

use encoding_rs::{Encoding, WINDOWS_1252};

use super::layer::Layer;
use crate::error::{Error, Reason, Result, fail};
use crate::files::crs::Crs;
use crate::files::limits::POINTS;
use crate::files::read::contents::{Contents, Sidecar};
use crate::files::read::coordinates::hints::Hints;
use crate::files::read::rings::nested;
use crate::files::text::{decode, decode_as, name_rank};

const HEADER_LEN: usize = 100;
const POINT_LEN: usize = 16;

pub(crate) fn is_shapefile(bytes: &[u8]) -> bool {
    bytes.starts_with(&9994_u32.to_be_bytes())
}

pub(crate) fn read(shp: &[u8], hints: &Hints, sidecar: &mut Sidecar, contents: &mut Contents) -> Result<()> {
    let damaged =
        || Error::new(Reason::File, "the file is damaged, or is a Shapefile index; give the complete .shp file");
    let own = sidecar("prj")?
        .filter(|wkt| !wkt.trim_ascii().is_empty())
        .map(|wkt| Crs::from_wkt(&decode(&wkt)))
        .transpose()?;
    if own.is_none() && hints.options.crs.is_none() {
        let corner = [36, 44].map(|at| bytes_at(shp, at).map_or(0.0, f64::from_le_bytes));
        if corner.iter().any(|number| number.abs() > 360.0) {
            fail!(
                Coordinate,
                "the file is not in degrees and has no .prj file to name its projection; put the .prj file in the same folder, or give --crs"
            );
        }
        contents.warnings.push("the Shapefile has no .prj file, so Skylace assumes WGS-84 degrees".into());
    }
    let mut layer = Layer { projector: hints.projector(own), contents };
    let (dbf, code_page) = (sidecar("dbf")?.unwrap_or_default(), code_page(sidecar("cpg")?));
    let table = Table::parse(&dbf);

    let words = |bytes, at| bytes_at(bytes, at).map(|count| (u32::from_be_bytes(count) as usize).saturating_mul(2));
    let mut records = words(shp, 24).and_then(|len| shp.get(HEADER_LEN..len)).ok_or_else(damaged)?;
    for index in 0.. {
        if records.is_empty() {
            break;
        }
        POINTS.check(index)?;
        let record = words(records, 4).and_then(|len| records.get(8..)?.split_at_checked(len));
        let (record, rest) = record.ok_or_else(damaged)?;
        records = rest;
        let row = table.as_ref().and_then(|table| table.row(index));
        if row.is_some_and(|(is_deleted, _)| is_deleted) {
            continue;
        }
        let name = decode_as(row.map_or(&[], |(_, name)| name), code_page);
        // The tens digit of the shape type adds heights or measures, which are stored after the points.
        let is_polygon = match count_at(record, 0).ok_or_else(damaged)? {
            0 => continue,
            1 | 11 | 21 | 8 | 18 | 28 => {
                layer.contents.pins += 1;
                continue;
            }
            3 | 13 | 23 => false,
            5 | 15 | 25 => true,
            31 => fail!(NoArea, "the file contains 3D surfaces (multipatch); export their outlines as polygons"),
            _ => return Err(damaged()),
        };
        let mut rings = Vec::new();
        for part in parts(record).ok_or_else(damaged)? {
            let number = |point, at| bytes_at(point, at).map_or(f64::NAN, f64::from_le_bytes);
            let points = part.ok_or_else(damaged)?.chunks(POINT_LEN);
            rings.push(layer.ring(points.map(|point| Ok([number(point, 0), number(point, 8)])))?);
        }
        if is_polygon {
            nested(rings).into_iter().for_each(|polygon| _ = layer.contents.add_polygon(&name, polygon));
        } else {
            rings.into_iter().for_each(|path| layer.contents.add_path(&name, path));
        }
    }
    Ok(())
}

/// The points of each ring or line of a record.
fn parts(record: &[u8]) -> Option<impl Iterator<Item = Option<&[u8]>>> {
    let (part_count, point_count) = (count_at(record, 36)?, count_at(record, 40)?);
    let (starts, rest) = record.get(44..)?.split_at_checked(part_count.checked_mul(4)?)?;
    let points = rest.get(..point_count.checked_mul(POINT_LEN)?)?;
    let offset = move |part: usize| count_at(starts, 4 * part).unwrap_or(point_count).checked_mul(POINT_LEN);
    Some((0..part_count).map(move |part| points.get(offset(part)?..offset(part + 1)?)))
}

/// The dBASE (`.dbf`) table of a Shapefile. Only the column with the names is used.
struct Table<'a> {
    rows: &'a [u8],
    row_len: usize,
    names: std::ops::Range<usize>,
}

impl<'a> Table<'a> {
    fn parse(dbf: &'a [u8]) -> Option<Self> {
        let short_at = |at| bytes_at(dbf, at).map(|bytes| usize::from(u16::from_le_bytes(bytes)));
        let (header, rows) = dbf.split_at_checked(short_at(8)?)?;
        // A row's first byte marks it as deleted or not.
        let mut start = 1;
        let columns = header.get(32..)?.chunks_exact(32).take_while(|column| column[0] != b'\r').filter_map(|column| {
            let cells = start..start + usize::from(column[16]);
            start = cells.end;
            let key = String::from_utf8_lossy(column[..11].split(|byte| *byte == 0).next()?);
            Some((name_rank(&key).or((column[11] == b'C').then_some(usize::MAX))?, cells))
        });
        let names = columns.min_by_key(|(rank, _)| *rank).map_or(0..0, |(_, cells)| cells);
        Some(Self { rows, row_len: short_at(10)?, names })
    }

    /// Returns whether the row is deleted, and its name.
    fn row(&self, index: usize) -> Option<(bool, &'a [u8])> {
        let row = self.rows.get(index.checked_mul(self.row_len)?..)?;
        Some((*row.first()? == b'*', row.get(self.names.clone())?))
    }
}

/// A `.cpg` file contains the name of an encoding or the number of a Windows code page.
fn code_page(cpg: Option<Vec<u8>>) -> &'static Encoding {
    let label = decode(&cpg.unwrap_or_default());
    let label = label.split_whitespace().last().unwrap_or_default();
    let known =
        [label.into(), format!("windows-{label}")].map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    known.into_iter().flatten().next().unwrap_or(WINDOWS_1252)
}

fn bytes_at<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    bytes.get(at..)?.first_chunk().copied()
}

fn count_at(bytes: &[u8], at: usize) -> Option<usize> {
    bytes_at(bytes, at).map(|count| u32::from_le_bytes(count) as usize)
}
