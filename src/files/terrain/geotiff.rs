//! Reads terrain heights from a GeoTIFF in degrees or UTM. Strips and tiles are decoded only when they are needed.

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
use crate::error::{Error, Reason, Result, fail};
use crate::files::projection::Projection;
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
const METRE: u16 = 9001;
const VERTICAL_SYSTEMS_IN_FEET: [u16; 3] = [5702, 6360, 8228];

#[derive(Debug)]
pub(super) struct GeoTiff {
    path: PathBuf,
    layout: Layout,
    chunks: Mutex<HashMap<u32, Vec<f32>>>,
}

/// Where the samples are, on Earth and in the file.
#[derive(Debug)]
struct Layout {
    projection: Projection,
    /// The coordinates of the first sample.
    origin: Vector2<f64>,
    to_pixels: Matrix2<f64>,
    size: [usize; 2],
    chunk_size: [usize; 2],
    no_data: Option<f32>,
}

pub(super) fn is_geotiff(path: &Path) -> bool {
    let mut magic = [0; 4];
    File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && matches!(magic, [b'I', b'I', 42 | 43, 0] | [b'M', b'M', 0, 42 | 43])
}

impl GeoTiff {
    pub fn open(path: &Path, warnings: &mut Vec<String>) -> Result<Self> {
        let layout = Layout::read(&mut decoder_at(path)?, warnings)?;
        Ok(Self { path: path.into(), layout, chunks: Mutex::default() })
    }

    /// Returns the approximate pixel size, which is used to sort files by resolution.
    pub fn pixel_m(&self) -> f64 {
        let unit_m = if self.layout.projection == Projection::Degrees { 1e5 } else { 1.0 };
        unit_m / self.layout.to_pixels.determinant().abs().sqrt()
    }

    fn sample(&self, column: usize, row: usize) -> Result<f64> {
        let Layout { size: [width, _], chunk_size: [chunk_width, chunk_height], no_data, .. } = self.layout;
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
        Ok(sample.filter(|sample| Some(**sample) != no_data).map_or(f64::NAN, |sample| (*sample).into()))
    }
}

impl HeightGrid for GeoTiff {
    fn amsl_m(&self, place: LatLon) -> Result<Option<f64>> {
        self.layout
            .locate(place)
            .map(|at| bilinear(at, place, &self.path, |column, row| self.sample(column, row)))
            .transpose()
    }
}

impl Layout {
    fn read(decoder: &mut Decoder<impl Read + Seek>, warnings: &mut Vec<String>) -> Result<Self> {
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
        let Some(code) = key(system) else {
            fail!(Coordinate, "the file names no coordinate system; export it as GeoTIFF in WGS-84 (EPSG:4326)");
        };
        let name = quoted(name.split('|').next().unwrap_or_default());
        let projection =
            Projection::from_code(&format!("EPSG:{code}"), warnings).map_err(|error| error.within(name))?;
        let role =
            |role: &str| Some(metadata.split_once(&format!("role=\"{role}\">"))?.1.split('<').next()?.to_lowercase());
        let differs = |name, plain: f64| role(name).is_some_and(|value| value.parse() != Ok(plain));
        let is_in_feet = key(VERTICAL_UNITS).is_some_and(|units| units != METRE)
            || key(VERTICAL_SYSTEM).is_some_and(|system| VERTICAL_SYSTEMS_IN_FEET.contains(&system))
            || role("unittype").is_some_and(|unit| !unit.starts_with('m'));
        if is_in_feet || differs("scale", 1.0) || differs("offset", 0.0) {
            fail!(File, "the file's heights are in feet, or are scaled; export them in plain metres");
        }

        let [matrix, scale, tie] = [Tag::ModelTransformationTag, Tag::ModelPixelScaleTag, Tag::ModelTiepointTag]
            .map(|tag| decoder.get_tag_f64_vec(tag).unwrap_or_default());
        let (to_ground, corner) = match (&matrix[..], &scale[..], &tie[..]) {
            (&[a, b, _, x, c, d, _, y, ..], ..) => (Matrix2::new(a, b, c, d), Vector2::new(x, y)),
            (_, &[across, down, ..], &[column, row, _, x, y, _]) => {
                (Matrix2::new(across, 0.0, 0.0, -down), Vector2::new(x - column * across, y + row * down))
            }
            _ => (Matrix2::zeros(), Vector2::zeros()),
        };
        let Some(to_pixels) = to_ground.try_inverse() else {
            fail!(Coordinate, "the file has no georeference; export it again as GeoTIFF");
        };
        let to_middle = Vector2::repeat(if key(RASTER) == Some(PIXEL_IS_POINT) { 0.0 } else { 0.5 });
        let no_data = no_data.trim().parse::<f64>().ok().map(|value| value as f32);
        Ok(Self { projection, origin: corner + to_ground * to_middle, to_pixels, size, chunk_size, no_data })
    }

    /// Returns the column and row. Edge samples extend by half a pixel, so that neighbouring files leave no gap.
    fn locate(&self, place: LatLon) -> Option<[f64; 2]> {
        let at = self.to_pixels * (Vector2::from(self.projection.xy(place)?) - self.origin);
        let within = |at: f64, count: usize| {
            (-0.5..=count as f64 - 0.5).contains(&at).then(|| at.clamp(0.0, count as f64 - 1.0))
        };
        Some([within(at.x, self.size[0])?, within(at.y, self.size[1])?])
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
        && Layout::read(&mut decoder, &mut Vec::new()).is_ok()
    {
        samples_in(&mut decoder, 0).ok();
    }
}
