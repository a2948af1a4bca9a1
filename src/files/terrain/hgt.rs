//! Reads an SRTM `.hgt` tile: one square degree of 16-bit heights, starting at the north-west corner. The file's name
//! gives the south-west corner.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::interpolation::bilinear;
use crate::error::{Result, fail};
use crate::files::archive;
use crate::files::text::read_bytes;
use crate::world::{HeightGrid, LatLon};

/// The number of samples on one side of a tile, at 3 arc-seconds and at 1 arc-second.
const SIDES: [usize; 2] = [1201, 3601];

#[derive(Debug)]
pub(super) struct Tile {
    pub path: PathBuf,
    south_deg: f64,
    west_deg: f64,
    samples: OnceLock<Result<(usize, Vec<u8>)>>,
}

impl Tile {
    pub fn load(&self) -> Result<&(usize, Vec<u8>)> {
        let load = || samples_of(read_bytes(&self.path)?).map_err(|error| error.within(self.path.display()));
        self.samples.get_or_init(load).as_ref().map_err(Clone::clone)
    }

    /// Accepts a file name such as `S36E149.hgt` or `s36e149.SRTMGL1.hgt.zip`.
    pub fn named(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_str()?.to_ascii_lowercase();
        let degrees = |at: std::ops::Range<usize>, [plus, minus]: [char; 2]| {
            let text = name.get(at)?;
            let (sign, digits) = text
                .strip_prefix(plus)
                .map(|rest| (1.0, rest))
                .or(text.strip_prefix(minus).map(|rest| (-1.0, rest)))?;
            Some(sign * f64::from(digits.parse::<u8>().ok()?))
        };
        let (south_deg, west_deg) = (degrees(0..3, ['n', 's'])?, degrees(3..7, ['e', 'w'])?);
        (name.ends_with(".hgt") || name.ends_with(".zip")).then(|| Self {
            path: path.into(),
            south_deg,
            west_deg,
            samples: OnceLock::new(),
        })
    }
}

/// Returns the number of samples on one side, and the bytes of all samples.
pub(super) fn samples_of(bytes: Vec<u8>) -> Result<(usize, Vec<u8>)> {
    let bytes = if archive::is_zip(&bytes) { archive::member(&bytes, ".hgt")? } else { bytes };
    match SIDES.into_iter().find(|side| 2 * side * side == bytes.len()) {
        Some(side) => Ok((side, bytes)),
        None => fail!(
            File,
            "{} bytes is not the size of an SRTM tile of 1 or 3 arc-seconds; download it again",
            bytes.len()
        ),
    }
}

impl HeightGrid for Tile {
    fn amsl_m(&self, place: LatLon) -> Result<Option<f64>> {
        let shares = [(place.lon_deg - self.west_deg).rem_euclid(360.0), self.south_deg + 1.0 - place.lat_deg];
        if !shares.iter().all(|share| (0.0..=1.0).contains(share)) {
            return Ok(None);
        }
        let (side, bytes) = self.load()?;
        let sample = |column: usize, row: usize| {
            let pair = bytes.get(2 * (row * side + column)..).and_then(<[u8]>::first_chunk);
            Ok(pair.map_or(f64::NAN, |pair| i16::from_be_bytes(*pair).into()))
        };
        bilinear(shares.map(|share| share * (side - 1) as f64), place, &self.path, sample).map(Some)
    }
}

#[cfg(test)]
mod tests {
    use crate::error::Reason;
    use crate::files::read_terrain;
    use crate::testing::place;

    #[test]
    fn interpolates_heights_and_reports_missing_data() {
        let folder = tempfile::tempdir().unwrap();
        let height = |at: i32| if at == 600 * 1201 + 600 { i16::MIN } else { (2 * (at / 1201) + at % 1201) as i16 };
        let bytes = Vec::from_iter((0..1201 * 1201).map(height).flat_map(i16::to_be_bytes));
        std::fs::write(folder.path().join("S36W001.hgt"), bytes).unwrap();
        std::fs::write(folder.path().join("N10E010.hgt"), "cut off").unwrap();
        let terrain = read_terrain(folder.path(), None, None, &mut Vec::new()).unwrap();
        for (at, expected_m) in [((-35.0, -1.0), 0.0), ((-36.0, 0.0), 3600.0), ((-35.1001, -0.7502), 240.24 + 299.76)] {
            assert!((terrain.amsl_m(place(at)).unwrap() - expected_m).abs() < 1e-6, "{at:?}");
        }
        let refusals = [
            ((-35.5001, -0.4999), Reason::Terrain, "S36W001.hgt has a void at -35.50010,-0.49990"),
            ((47.5, 9.5), Reason::Terrain, "N47E009.hgt"),
            ((10.5, 10.5), Reason::File, "N10E010.hgt: 7 bytes"),
        ];
        for (at, kind, words) in refusals {
            let error = terrain.amsl_m(place(at)).unwrap_err();
            assert!(error.reason() == kind && error.to_string().contains(words), "{error}");
        }
    }
}
