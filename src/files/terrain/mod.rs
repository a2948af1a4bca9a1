//! The height of the ground, from SRTM tiles and GeoTIFF. Heights are loaded when a place first needs them.

mod geotiff;
mod hgt;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::geotiff::GeoTiff;
use self::hgt::Tile;
use crate::error::{Result, fail};
use crate::world::{HeightGrid, LatLon, Terrain};

/// Any other sample is a void, whatever the file calls no data.
const HEIGHTS_M: std::ops::RangeInclusive<f64> = -500.0..=9000.0;

/// From a file, or from the files in a folder. GeoTIFFs come before tiles, and the finest first.
pub(crate) fn read_terrain(path: &Path, warnings: &mut Vec<String>) -> Result<Terrain> {
    let listed = || std::fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<PathBuf>>>();
    let mut paths = match path.metadata().and_then(|own| if own.is_dir() { listed() } else { Ok(vec![path.into()]) }) {
        Ok(paths) => paths,
        Err(error) => fail!(File, "cannot read {}: {error}; check the path", path.display()),
    };
    paths.sort();
    let (mut images, mut tiles) = (Vec::new(), Vec::new());
    for path in paths.iter().filter(|path| path.is_file()) {
        if geotiff::is_one(path) {
            images.push(GeoTiff::open(path, warnings).map_err(|error| error.within(path.display()))?);
        } else {
            tiles.extend(Tile::named(path).map(|tile| Arc::new(tile) as Arc<dyn HeightGrid>));
        }
    }
    warnings.dedup();
    images.sort_by(|one, other| one.pixel_m().total_cmp(&other.pixel_m()));
    let grids = Vec::from_iter(images.into_iter().map(|image| Arc::new(image) as Arc<dyn HeightGrid>).chain(tiles));
    if grids.is_empty() {
        fail!(
            File,
            "{} holds no terrain; give GeoTIFF, or SRTM tiles with names such as N47E009.hgt or N47E009.hgt.zip",
            path.display()
        );
    }
    Ok(Terrain { source: path.display().to_string(), grids })
}

/// Between the four samples around a column and a row, which lie within the grid.
fn bilinear(
    [column, row]: [f64; 2],
    place: LatLon,
    path: &Path,
    mut sample: impl FnMut(usize, usize) -> Result<f64>,
) -> Result<f64> {
    let sides = |at: f64| {
        [(at as usize, 1.0 - at.fract()), (at as usize + 1, at.fract())].into_iter().filter(|side| side.1 > 0.0)
    };
    let mut amsl_m = 0.0;
    for ((column, across), (row, down)) in sides(column).flat_map(|column| sides(row).map(move |row| (column, row))) {
        let sample_m = sample(column, row).map_err(|error| error.within(path.display()))?;
        if !HEIGHTS_M.contains(&sample_m) {
            fail!(
                Terrain,
                "{} has a void at {place}, where the aircraft may fly; give terrain with its voids filled",
                path.display()
            );
        }
        amsl_m += sample_m * across * down;
    }
    Ok(amsl_m)
}

#[cfg(any(test, fuzzing))]
pub(super) fn exercise(bytes: &[u8]) {
    hgt::samples_of(bytes.to_vec()).ok();
    geotiff::exercise(bytes);
}
