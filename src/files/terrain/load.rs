//! Opens the terrain files at a path.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::ascii_grid::{self, AsciiGrid};
use super::geotiff;
use super::geotiff::GeoTiff;
use super::hgt::Tile;
use super::raster::{HeightUnit, RasterHints};
use crate::error::{Result, fail};
use crate::files::crs::Crs;
use crate::world::{HeightGrid, Terrain};

/// Opens a file, or all files in a folder. Rasters take precedence over SRTM tiles, and the finest raster is first.
/// `crs` and `unit` are used for files that do not state their own.
pub(crate) fn read_terrain(
    path: &Path,
    crs: Option<&Crs>,
    unit: Option<HeightUnit>,
    warnings: &mut Vec<String>,
) -> Result<Terrain> {
    let listed = || std::fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<PathBuf>>>();
    let mut paths = match path.metadata().and_then(|own| if own.is_dir() { listed() } else { Ok(vec![path.into()]) }) {
        Ok(paths) => paths,
        Err(error) => fail!(File, "cannot read {}: {error}; check the path", path.display()),
    };
    paths.sort();
    let (mut rasters, mut tiles, hints) =
        (Vec::<(f64, Arc<dyn HeightGrid>)>::new(), Vec::new(), RasterHints { crs, unit });
    for path in paths.iter().filter(|path| path.is_file()) {
        if geotiff::is_geotiff(path) {
            let image = GeoTiff::open(path, hints, warnings).map_err(|error| error.within(path.display()))?;
            rasters.push((image.raster().pixel_m(), Arc::new(image)));
        } else if ascii_grid::is_ascii_grid(path) {
            let grid = AsciiGrid::open(path, hints, warnings).map_err(|error| error.within(path.display()))?;
            rasters.push((grid.raster.pixel_m(), Arc::new(grid)));
        } else {
            tiles.extend(Tile::named(path).map(|tile| Arc::new(tile) as Arc<dyn HeightGrid>));
        }
    }
    warnings.dedup();
    rasters.sort_by(|one, other| one.0.total_cmp(&other.0));
    let grids = Vec::from_iter(rasters.into_iter().map(|(_, grid)| grid).chain(tiles));
    if grids.is_empty() {
        fail!(
            File,
            "{} contains no terrain data; give GeoTIFF, an Esri ASCII grid, or SRTM tiles with names such as N47E009.hgt or N47E009.hgt.zip",
            path.display()
        );
    }
    Ok(Terrain { source: path.display().to_string(), grids })
}

#[cfg(any(test, fuzzing))]
pub(crate) fn fuzz_target(bytes: &[u8]) {
    super::hgt::samples_of(bytes.to_vec()).ok();
    geotiff::fuzz_target(bytes);
    ascii_grid::fuzz_target(bytes);
}
