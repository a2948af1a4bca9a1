//! Opens the terrain files at a path.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::geotiff;
use super::geotiff::GeoTiff;
use super::hgt::Tile;
use crate::error::{Result, fail};
use crate::world::{HeightGrid, Terrain};

/// Opens a file, or all files in a folder. GeoTIFFs take precedence over SRTM tiles, and the finest GeoTIFF is first.
pub(crate) fn read_terrain(path: &Path, warnings: &mut Vec<String>) -> Result<Terrain> {
    let listed = || std::fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<PathBuf>>>();
    let mut paths = match path.metadata().and_then(|own| if own.is_dir() { listed() } else { Ok(vec![path.into()]) }) {
        Ok(paths) => paths,
        Err(error) => fail!(File, "cannot read {}: {error}; check the path", path.display()),
    };
    paths.sort();
    let (mut images, mut tiles) = (Vec::new(), Vec::new());
    for path in paths.iter().filter(|path| path.is_file()) {
        if geotiff::is_geotiff(path) {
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
            "{} contains no terrain data; give GeoTIFF, or SRTM tiles with names such as N47E009.hgt or N47E009.hgt.zip",
            path.display()
        );
    }
    Ok(Terrain { source: path.display().to_string(), grids })
}

#[cfg(any(test, fuzzing))]
pub(crate) fn fuzz_target(bytes: &[u8]) {
    super::hgt::samples_of(bytes.to_vec()).ok();
    geotiff::fuzz_target(bytes);
}
