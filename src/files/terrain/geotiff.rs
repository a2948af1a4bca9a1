//! Reads terrain heights from a GeoTIFF. Strips and tiles are decoded only when they are needed.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use nalgebra::{Matrix2, Vector2};
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::interpolation::bilinear;
use super::raster::{FOOT_M, Raster, RasterHints, US_FOOT_M};
use crate::error::{Error, Reason, Result, fail};
use crate::files::crs::Crs;
use crate::files::text::{name_of, quoted};
use crate::world::{HeightGrid, LatLon};

/// The maximum number of samples in one strip or tile, and in the cache of decoded samples.
const MAX_SAMPLES: usize = 16 << 20;
const GDAL_METADATA: Tag = Tag::Unknown(42112);

/// The GeoKey ids and values that this reader uses.
const MODEL: u16 = 1024;
const RASTER: u16 = 1025;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const PROJECTED_SYSTEM: u16 = 3072;
const VERTICAL_SYSTEM: u16 = 4096;
const VERTICAL_UNITS: u16 = 4099;
const MODEL_GEOGRAPHIC: u16 = 2;
const PIXEL_IS_POINT: u16 = 2;
const USER_DEFINED: u16 = 32767;
const UNITS_M: [(u16, f64); 3] = [(9001, 1.0), (9002, FOOT_M), (9003, US_FOOT_M)];
const VERTICAL_SYSTEMS_IN_FEET: [u16; 9] = [5702, 5754, 6130, 6131, 6132, 6360, 8050, 8052, 8228];

#[derive(Debug)]
pub(super) struct GeoTiff {
    path: PathBuf,
    layout: Layout,
    chunks: Mutex<HashMap<u32, Vec<f32>>>,
}

/// Where the samples are, on Earth and in the file.
#[derive(Debug)]
struct Layout {
    raster: Raster,
    /// A sample times the first number, plus the second, is a height.
    scale_and_offset: [f64; 2],
    chunk_size: [usize; 2],
    no_data: Option<f32>,
}

pub(super) fn is_geotiff(path: &Path) -> bool {
    let mut magic = [0; 4];
    File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && matches!(magic, [b'I', b'I', 42 | 43, 0] | [b'M', b'M', 0, 42 | 43])
}

impl GeoTiff {
    pub fn open(path: &Path, hints: RasterHints, warnings: &mut Vec<String>) -> Result<Self> {
        let layout = Layout::read(&mut decoder_at(path)?, hints, warnings)?;
        Ok(Self { path: path.into(), layout, chunks: Mutex::default() })
    }

    pub fn raster(&self) -> &Raster {
        &self.layout.raster
    }

    fn sample(&self, column: usize, row: usize) -> Result<f64> {
        let Layout { chunk_size: [chunk_width, chunk_height], no_data, scale_and_offset: [scale, offset], .. } =
            self.layout;
        let Raster { size: [width, _], unit_m, .. } = self.layout.raster;
        let index = u32::try_from(row / chunk_height * width.div_ceil(chunk_width) + column / chunk_width)
            .map_err(unreadable)?;
        let mut chunks = self.chunks.lock().unwrap_or_else(PoisonError::into_inner);
        if chunks.len() * chunk_width * chunk_height > MAX_SAMPLES.max(4 * chunk_width * chunk_height) {
            chunks.clear();
        }
        let samples = match chunks.entry(index) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(samples_in(&mut decoder_at(&self.path)?, index)?),
        };
        // The decoder returns the last tile of a row without its padding.
        let own_width = chunk_width.min(width.saturating_sub(column / chunk_width * chunk_width));
        let sample = samples.get(row % chunk_height * own_width + column % chunk_width);
        Ok(sample
            .filter(|sample| Some(**sample) != no_data)
            .map_or(f64::NAN, |sample| (f64::from(*sample) * scale + offset) * unit_m))
    }
}

impl HeightGrid for GeoTiff {
    fn amsl_m(&self, place: LatLon) -> Result<Option<f64>> {
        self.layout
            .raster
            .locate(place)
            .map(|at| bilinear(at, place, &self.path, |column, row| self.sample(column, row)))
            .transpose()
    }
}

impl Layout {
    fn read(decoder: &mut Decoder<impl Read + Seek>, hints: RasterHints, warnings: &mut Vec<String>) -> Result<Self> {
        let ((width, height), (chunk_width, chunk_height)) =
            (decoder.dimensions().map_err(unreadable)?, decoder.chunk_dimensions());
        let (size, chunk_size) =
            ([width, height].map(|n| n as usize), [chunk_width, chunk_height.min(height)].map(|n| n as usize));
        if !(1..=MAX_SAMPLES).contains(&chunk_size[0].saturating_mul(chunk_size[1])) || size.contains(&0) {
            fail!(TooLarge, "a strip or tile is empty or has over {MAX_SAMPLES} samples; save the file in tiles");
        }
        let mut whole = |tag| decoder.get_tag_u32(tag).unwrap_or(1);
        if whole(Tag::SamplesPerPixel) != 1 || whole(Tag::PhotometricInterpretation) != 1 {
            fail!(File, "the file is a picture, not one band of heights; give an elevation model");
        }
        let keys = decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
        let key = |id| keys.chunks_exact(4).skip(1).find(|entry| entry[..2] == [id, 0]).map(|entry| entry[3]);
        let mut text = |tag| decoder.get_tag_ascii_string(tag).unwrap_or_default();
        let (name, metadata, no_data) = (text(Tag::GeoAsciiParamsTag), text(GDAL_METADATA), text(Tag::GdalNodata));

        let system = if key(MODEL) == Some(MODEL_GEOGRAPHIC) { GEOGRAPHIC_SYSTEM } else { PROJECTED_SYSTEM };
        let esri_wkt = name.split_once("ESRI PE String = ").and_then(|(_, wkt)| wkt.split('|').next());
        let name = quoted(name.split('|').next().unwrap_or_default());
        let crs = match (key(system).filter(|code| *code != USER_DEFINED), esri_wkt) {
            (Some(code), _) => Some(Crs::from_epsg(code.into()).map_err(|error| error.within(&name))?),
            (None, Some(wkt)) => Some(Crs::from_wkt(wkt)?),
            (None, None) if hints.crs.is_some() => None,
            (None, None) => {
                fail!(Coordinate, "the file has no EPSG code for its coordinate system {name}; give it with --crs")
            }
        };
        let role = |role: &str| {
            Some(metadata.split_once(&format!("role=\"{role}\">"))?.1.split('<').next()?.trim().to_lowercase())
        };
        let factor = |name, plain: f64| match role(name).map_or(Ok(plain), |text| text.parse::<f64>()) {
            Ok(number) if number.is_finite() => Ok(number),
            _ => fail!(File, "the {name} of the file's heights is not a number; export them in plain metres"),
        };
        let scale_and_offset = [factor("scale", 1.0)?, factor("offset", 0.0)?];
        let unit_m = height_unit_m(role("unittype").as_deref(), key(VERTICAL_UNITS), key(VERTICAL_SYSTEM))?;
        let [matrix, scale, tie] = [Tag::ModelTransformationTag, Tag::ModelPixelScaleTag, Tag::ModelTiepointTag]
            .map(|tag| decoder.get_tag_f64_vec(tag).unwrap_or_default());
        let (to_ground, corner) = match (&matrix[..], &scale[..], &tie[..]) {
            (&[a, b, _, x, c, d, _, y, ..], ..) => (Matrix2::new(a, b, c, d), Vector2::new(x, y)),
            (_, &[across, down, ..], &[column, row, _, x, y, _]) => {
                (Matrix2::new(across, 0.0, 0.0, -down), Vector2::new(x - column * across, y + row * down))
            }
            _ => (Matrix2::zeros(), Vector2::zeros()),
        };
        let to_middle = Vector2::repeat(if key(RASTER) == Some(PIXEL_IS_POINT) { 0.0 } else { 0.5 });
        let no_data = no_data.trim().parse::<f64>().ok().map(|value| value as f32);
        let raster = Raster::new((corner + to_ground * to_middle, to_ground), size, (crs, unit_m), hints, warnings)?;
        Ok(Self { raster, scale_and_offset, chunk_size, no_data })
    }
}

/// The unit that the band's name for it, the key for the unit or the vertical system gives. They must agree.
fn height_unit_m(word: Option<&str>, code: Option<u16>, system: Option<u16>) -> Result<Option<f64>> {
    let by_word = word.filter(|word| !word.is_empty()).map(|word| match word {
        "m" | "metre" | "meter" | "metres" | "meters" => Some(1.0),
        "cm" => Some(0.01),
        "mm" => Some(0.001),
        _ => ["ft", "foot", "feet"].iter().any(|name| word.contains(name)).then_some(FOOT_M),
    });
    let by_code = code.map(|code| UNITS_M.iter().find(|(known, _)| *known == code).map(|(_, unit_m)| *unit_m));
    let by_system = system.filter(|system| *system != USER_DEFINED && code.is_none());
    let by_system =
        by_system.map(|system| Some(if VERTICAL_SYSTEMS_IN_FEET.contains(&system) { US_FOOT_M } else { 1.0 }));
    let stated: Option<Vec<f64>> = [by_code, by_system, by_word].into_iter().flatten().collect();
    match stated {
        Some(units_m) if units_m.iter().all(|unit_m| (unit_m / units_m[0] - 1.0).abs() < 1e-3) => {
            Ok(units_m.first().copied())
        }
        _ => fail!(
            File,
            "the unit of the file's heights is unknown, or is stated in two ways; export them in plain metres"
        ),
    }
}

fn decoder_at(path: &Path) -> Result<Decoder<BufReader<File>>> {
    decoder_of(BufReader::new(File::open(path).map_err(unreadable)?))
}

fn decoder_of<R: Read + Seek>(reader: R) -> Result<Decoder<R>> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = 8 * MAX_SAMPLES;
    Ok(Decoder::new(reader).map_err(unreadable)?.with_limits(limits))
}

fn samples_in(decoder: &mut Decoder<impl Read + Seek>, chunk: u32) -> Result<Vec<f32>> {
    Ok(match decoder.read_chunk(chunk).map_err(unreadable)? {
        DecodingResult::F32(samples) => samples,
        DecodingResult::I16(samples) => samples.into_iter().map(f32::from).collect(),
        DecodingResult::U16(samples) => samples.into_iter().map(f32::from).collect(),
        DecodingResult::I32(samples) => samples.into_iter().map(|sample| sample as f32).collect(),
        DecodingResult::U32(samples) => samples.into_iter().map(|sample| sample as f32).collect(),
        DecodingResult::F64(samples) => samples.into_iter().map(|sample| sample as f32).collect(),
        _ => fail!(File, "the samples are image values, not heights; give an elevation model of 16 or 32 bits"),
    })
}

fn unreadable(cause: impl ToString) -> Error {
    let cause = name_of(&cause.to_string());
    Error::new(
        Reason::File,
        format!("the GeoTIFF cannot be read ({cause}); save it again, uncompressed or with LZW or Deflate"),
    )
}

#[cfg(any(test, fuzzing))]
pub(super) fn fuzz_target(bytes: &[u8]) {
    if let Ok(mut decoder) = decoder_of(std::io::Cursor::new(bytes))
        && Layout::read(&mut decoder, RasterHints::default(), &mut Vec::new()).is_ok()
    {
        samples_in(&mut decoder, 0).ok();
    }
}
