//! Reads terrain heights from an Esri ASCII grid (`.asc`). The heights are parsed when they are first needed.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use nalgebra::{Matrix2, Vector2};

use super::interpolation::bilinear;
use super::raster::{FOOT_M, Raster, RasterHints};
use crate::error::{Result, fail};
use crate::files::crs::Crs;
use crate::files::text::{decode, quoted, read_text};
use crate::world::{HeightGrid, LatLon};

const HEADER_BYTES: u64 = 2000;
const KEYS: [&str; 10] =
    ["ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"];

#[derive(Debug)]
pub(super) struct AsciiGrid {
    path: PathBuf,
    pub raster: Raster,
    heights_m: OnceLock<Result<Vec<f32>>>,
}

fn start_of(path: &Path) -> String {
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(HEADER_BYTES).read_to_end(&mut bytes)).ok();
    decode(&bytes)
}

pub(super) fn is_ascii_grid(path: &Path) -> bool {
    header_of(&start_of(path)).contains_key("ncols")
}

fn number(word: &str) -> Option<f64> {
    word.parse().or_else(|_| word.replace(',', ".").parse()).ok()
}

/// The keys and their values, which come in any order.
fn header_of(text: &str) -> BTreeMap<&'static str, f64> {
    let mut words = text.split_whitespace();
    let entry = || {
        let word = words.next()?;
        Some((KEYS.into_iter().find(|key| key.eq_ignore_ascii_case(word))?, number(words.next()?)?))
    };
    std::iter::from_fn(entry).take(KEYS.len()).collect()
}

impl AsciiGrid {
    pub fn open(path: &Path, hints: RasterHints, warnings: &mut Vec<String>) -> Result<Self> {
        let prj =
            ["prj", "PRJ"].map(|extension| path.with_extension(extension)).into_iter().find(|path| path.is_file());
        let wkt = prj.map(|path| read_text(&path, |wkt| Ok(wkt.to_owned()))).transpose()?;
        let raster = raster_of(&start_of(path), wkt.as_deref(), hints, warnings)?;
        Ok(Self { path: path.into(), raster, heights_m: OnceLock::new() })
    }
}

fn raster_of(text: &str, wkt: Option<&str>, hints: RasterHints, warnings: &mut Vec<String>) -> Result<Raster> {
    let header = header_of(text);
    let value = |key: &str| header.get(key).copied().filter(|value| value.is_finite());
    let axis = |count_key, step_key, [corner_key, centre_key]: [&str; 2]| {
        let count = value(count_key).filter(|count| count.fract() == 0.0 && (1.0..1e6).contains(count))?;
        let step = value("cellsize").or(value(step_key)).filter(|step| *step > 0.0)?;
        Some((count, step, value(centre_key).or(value(corner_key).map(|corner| corner + step / 2.0))?))
    };
    let (Some((columns, dx, west)), Some((rows, dy, south))) =
        (axis("ncols", "dx", ["xllcorner", "xllcenter"]), axis("nrows", "dy", ["yllcorner", "yllcenter"]))
    else {
        fail!(File, "the grid's header lacks its size, its corner or its cellsize; export it again");
    };
    let placing = (Vector2::new(west, south + (rows - 1.0) * dy), Matrix2::new(dx, 0.0, 0.0, -dy));
    let vertical =
        wkt.map(str::to_lowercase).and_then(|wkt| Some(wkt.split_once("vert")?.1.split_once("unit[")?.1.to_owned()));
    let unit_m = vertical.and_then(|unit| number(unit.split([',', ']']).nth(1)?.trim()));
    let own =
        (wkt.map(Crs::from_wkt).transpose()?, unit_m.filter(|unit_m| *unit_m == 1.0 || (unit_m - FOOT_M).abs() < 1e-5));
    Raster::new(placing, [columns, rows].map(|count| count as usize), own, hints, warnings)
}

/// The rows run from north to south. A row may take several lines.
fn heights_in(text: &str, raster: &Raster) -> Result<Vec<f32>> {
    let (header, [columns, rows]) = (header_of(text), raster.size);
    let no_data = header.get("nodata_value").copied();
    let height_m = |word| match number(word) {
        Some(height) if Some(height) == no_data => Ok(f32::NAN),
        Some(height) => Ok((height * raster.unit_m) as f32),
        None => fail!(File, "{} is not a height; export the grid again", quoted(word)),
    };
    let heights_m: Vec<f32> = text.split_whitespace().skip(2 * header.len()).map(height_m).collect::<Result<_>>()?;
    if Some(heights_m.len()) != columns.checked_mul(rows) {
        fail!(
            File,
            "the grid has {} heights and its header says {columns} by {rows}; copy or export it again",
            heights_m.len()
        );
    }
    Ok(heights_m)
}

impl HeightGrid for AsciiGrid {
    fn amsl_m(&self, place: LatLon) -> Result<Option<f64>> {
        let Some(at) = self.raster.locate(place) else { return Ok(None) };
        let load = || read_text(&self.path, |text| heights_in(text, &self.raster));
        let heights_m = self.heights_m.get_or_init(load).as_ref().map_err(Clone::clone)?;
        let sample = |column: usize, row: usize| {
            Ok(heights_m.get(row * self.raster.size[0] + column).map_or(f64::NAN, |m| (*m).into()))
        };
        bilinear(at, place, &self.path, sample).map(Some)
    }
}

#[cfg(any(test, fuzzing))]
pub(super) fn fuzz_target(bytes: &[u8]) {
    let text = decode(bytes);
    raster_of(&text, None, RasterHints::default(), &mut Vec::new()).and_then(|raster| heights_in(&text, &raster)).ok();
}
