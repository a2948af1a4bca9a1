//! Reads a geometry of a GeoPackage: a short header, and then well-known binary (WKB).
//!
//! No count in the data is trusted. Points are read one by one, so the limits apply before memory is allocated.

use super::layer::{Layer, curves_error};
use crate::error::{Error, Reason, Result};
use crate::files::limits::{NESTING, VALUES};
use crate::world::LatLon;

const POINT: u32 = 1;
const LINE: u32 = 2;
const POLYGON: u32 = 3;
const MULTI_POINT: u32 = 4;
const COLLECTION: u32 = 7;
const COMPOUND_CURVE: u32 = 9;
const CURVE_POLYGON: u32 = 10;
const MULTI_CURVE: u32 = 11;
const MULTI_SURFACE: u32 = 12;
const IS_EMPTY: u8 = 0x10;
/// The number of values in the header's envelope, for each kind of envelope.
const ENVELOPE_VALUES: [usize; 5] = [0, 4, 6, 6, 8];

pub(super) fn read(blob: &[u8], name: &str, layer: &mut Layer) -> Result<()> {
    let [b'G', b'P', _, flags, _, _, _, _, rest @ ..] = blob else { return Err(damaged()) };
    let values = ENVELOPE_VALUES.get(usize::from(flags >> 1 & 7));
    let rest = values.and_then(|values| rest.get(8 * values..)).ok_or_else(damaged)?;
    if flags & IS_EMPTY != 0 {
        Ok(())
    } else {
        Wkb { rest, is_little_endian: true, dimensions: 2 }.geometry(name, layer, 0)
    }
}

struct Wkb<'a> {
    rest: &'a [u8],
    /// Each geometry states these two anew.
    is_little_endian: bool,
    dimensions: u32,
}

impl Wkb<'_> {
    fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (first, rest) = self.rest.split_first_chunk().ok_or_else(damaged)?;
        let mut bytes = *first;
        self.rest = rest;
        if !self.is_little_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn count(&mut self) -> Result<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    /// The thousands of the type say whether a point also has a height, a measure, or both.
    fn kind(&mut self) -> Result<u32> {
        self.is_little_endian = self.bytes()? == [1];
        let kind = self.count()?;
        self.dimensions = *[2, 3, 3, 4].get(kind as usize / 1000).ok_or_else(damaged)?;
        Ok(kind % 1000)
    }

    fn point(&mut self) -> Result<[f64; 2]> {
        let point = [self.bytes()?, self.bytes()?].map(f64::from_le_bytes);
        (2..self.dimensions).try_for_each(|_| self.bytes::<8>().map(drop))?;
        Ok(point)
    }

    fn line(&mut self, layer: &mut Layer) -> Result<Vec<LatLon>> {
        layer.ring((0..self.count()?).map(|_| self.point()))
    }

    /// Land registers often store plain polygons in the types for curves. Only their straight pieces are read.
    fn curve(&mut self, kind: u32, layer: &mut Layer) -> Result<Vec<LatLon>> {
        if kind != COMPOUND_CURVE {
            return if kind == LINE { self.line(layer) } else { Err(curves_error()) };
        }
        let mut points = Vec::new();
        for _ in 0..self.count()? {
            if self.kind()? != LINE {
                return Err(curves_error());
            }
            for _ in 0..self.count()? {
                points.push(self.point()?);
                VALUES.check(points.len())?;
            }
        }
        layer.ring(points.into_iter().map(Ok))
    }

    fn geometry(&mut self, name: &str, layer: &mut Layer, depth: usize) -> Result<()> {
        NESTING.check(depth)?;
        match self.kind()? {
            POINT => {
                self.point()?;
                layer.contents.pins += 1;
            }
            kind @ (POLYGON | CURVE_POLYGON) => {
                let rings = (0..self.count()?).map(|_| {
                    let kind = if kind == POLYGON { LINE } else { self.kind()? };
                    self.curve(kind, layer)
                });
                let rings = rings.collect::<Result<_>>()?;
                layer.add_polygon(name, rings);
            }
            MULTI_POINT..=COLLECTION | MULTI_CURVE | MULTI_SURFACE => {
                (0..self.count()?).try_for_each(|_| self.geometry(name, layer, depth + 1))?;
            }
            kind => {
                let path = self.curve(kind, layer)?;
                layer.contents.add_path(name, path);
            }
        }
        Ok(())
    }
}

fn damaged() -> Error {
    Error::new(Reason::File, "a geometry is damaged; export the layer again")
}
