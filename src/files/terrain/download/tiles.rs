//! Provides terrain anywhere: each tile comes from a cache, or else from the server.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError, RwLock};
use std::time::{Duration, Instant};

use super::cache;
use super::http::{Client, Timeouts};
use super::source::{Download, TILE, download, url_of};
use crate::error::{Error, Reason, Result, fail};
use crate::files::archive;
use crate::files::terrain::hgt::Tile;
use crate::files::text::name_of;
use crate::survey::{Progress, Stage};
use crate::world::{HeightGrid, LatLon, TileName};

const DEFAULT_URL: &str = "https://terrain.ardupilot.org/SRTM1/{tile}.hgt.zip";
pub(crate) const CREDIT: &str = "the terrain is ALOS World 3D (© JAXA) or SRTM (NASA), as ArduPilot serves it; it shows the surface to about 5 m, and has no masts or power lines";
/// One plan asks for a tile many times. After this long, a new plan tries a failed download again.
const RETRY_AFTER: Duration = Duration::from_secs(20);
/// A service may run for months, and each tile takes 26 MB. A flight touches at most four.
const MAX_TILES_IN_MEMORY: usize = 4;

/// Where tiles come from and where they are kept. `None` is the default.
#[derive(Debug, Clone, Default)]
pub(crate) struct TileSource {
    pub url: Option<String>,
    pub cache: Option<PathBuf>,
}

#[derive(Debug)]
pub(crate) struct Tiles {
    url: String,
    cache: PathBuf,
    other_caches: Vec<PathBuf>,
    client: Client,
    progress: Progress,
    /// `None` is a tile of open sea.
    loaded: RwLock<BTreeMap<TileName, Option<Arc<Tile>>>>,
    /// Its lock also lets only one thread download at a time.
    failures: Mutex<BTreeMap<TileName, (Instant, Error)>>,
}

impl Tiles {
    pub fn new(source: TileSource, progress: Progress) -> Result<Self> {
        Self::with(source, cache::ground_station_folders(), Timeouts::default(), progress)
    }

    pub(super) fn with(
        source: TileSource,
        other_caches: Vec<PathBuf>,
        timeouts: Timeouts,
        progress: Progress,
    ) -> Result<Self> {
        let Some(cache) = source.cache.or_else(cache::own_folder) else {
            fail!(Setting, "this user has no folder for downloaded terrain; give --terrain-cache");
        };
        let url = source.url.unwrap_or_else(|| DEFAULT_URL.into());
        if !url.contains(TILE) || !["http://", "https://"].iter().any(|scheme| url.starts_with(scheme)) {
            fail!(Setting, "{url:?} is not a web address with {TILE} in it; give --terrain-url such as {DEFAULT_URL}");
        }
        let (loaded, failures) = Default::default();
        Ok(Self { url, cache, other_caches, client: Client::new(timeouts), progress, loaded, failures })
    }

    /// Makes sure that the tile is on this computer, and returns its file. A tile of open sea has none.
    #[cfg(feature = "cli")]
    pub fn fetch(&self, name: TileName) -> Result<Option<PathBuf>> {
        Ok(self.tile(name)?.map(|tile| tile.path.clone()))
    }

    fn tile(&self, name: TileName) -> Result<Option<Arc<Tile>>> {
        let known = || self.loaded.read().unwrap_or_else(PoisonError::into_inner).get(&name).cloned();
        if let Some(tile) = known() {
            return Ok(tile);
        }
        let mut failures = self.failures.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(tile) = known().or_else(|| self.cached(name)) {
            return Ok(self.keep(name, tile));
        }
        failures.retain(|_, (at, _)| at.elapsed() < RETRY_AFTER);
        if let Some((_, error)) = failures.get(&name) {
            return Err(error.clone());
        }
        let stage = self.progress.stage();
        let tile =
            self.download(name).inspect_err(|error| drop(failures.insert(name, (Instant::now(), error.clone()))));
        self.progress.set(stage);
        Ok(self.keep(name, tile?))
    }

    fn keep(&self, name: TileName, tile: Option<Arc<Tile>>) -> Option<Arc<Tile>> {
        let mut loaded = self.loaded.write().unwrap_or_else(PoisonError::into_inner);
        if loaded.len() >= MAX_TILES_IN_MEMORY {
            loaded.retain(|other, _| {
                other.south_deg.abs_diff(name.south_deg).max(other.west_deg.abs_diff(name.west_deg)) <= 1
            });
        }
        loaded.entry(name).or_insert(tile).clone()
    }

    /// A damaged file is passed over, so that a download replaces it.
    fn cached(&self, name: TileName) -> Option<Option<Arc<Tile>>> {
        let folders = std::iter::once(&self.cache).chain(&self.other_caches);
        let paths = folders.flat_map(|folder| ["hgt", "hgt.zip"].map(|suffix| folder.join(format!("{name}.{suffix}"))));
        let land = paths.filter_map(|path| Tile::named(&path)).find(|tile| tile.load().is_ok());
        land.map(|tile| Some(Arc::new(tile))).or(self.sea_marker(name).is_file().then_some(None))
    }

    fn sea_marker(&self, name: TileName) -> PathBuf {
        self.cache.join(format!("{name}.sea"))
    }

    fn download(&self, name: TileName) -> Result<Option<Arc<Tile>>> {
        let on_progress = |bytes: usize| self.progress.set(Stage::Download { tile: name, bytes });
        on_progress(0);
        match download(&self.client, &self.url, name, &on_progress) {
            Ok(Download::Sea) => cache::store(&self.sea_marker(name), b"").map(|()| None),
            Ok(Download::Land(bytes)) => {
                let path = self.cache.join(format!("{name}.hgt{}", if archive::is_zip(&bytes) { ".zip" } else { "" }));
                cache::store(&path, &bytes).map(|()| Tile::named(&path).map(Arc::new))
            }
            Err(cause) => {
                let sentence = format!(
                    "the terrain tile {name} is not on this computer, and its download failed ({}); run `skylace terrain` with the area where there is internet, or copy {} into {}",
                    name_of(&cause),
                    url_of(&self.url, name),
                    self.cache.display()
                );
                let short = [
                    format!("Terrain tile {name} could not be downloaded"),
                    "Fix: run skylace terrain where there is internet".into(),
                ];
                Err(Error::new(Reason::Terrain, sentence).with_short_texts(short))
            }
        }
    }
}

impl HeightGrid for Tiles {
    fn amsl_m(&self, place: LatLon) -> Result<Option<f64>> {
        self.tile(TileName::at(place))?.map_or(Ok(Some(0.0)), |tile| tile.amsl_m(place))
    }
}
