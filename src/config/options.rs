//! Merges the values from the flags or the library with the config file, which they override.

use std::path::Path;

use super::file::{AUTO_TERRAIN, Config};
use super::service::ServiceConfig;
use crate::error::Result;
use crate::files::{CoordinateOrder, Crs, ReadOptions, read_fence, read_keep_out, read_parameters, read_terrain};
use crate::survey::{PlanInputs, SettingSource};
use crate::world::Terrain;

pub(crate) struct Options {
    given: Config,
    file: Config,
    pub reading: ReadOptions,
}

impl Options {
    /// The config file is read only once, because it may be a pipe.
    pub fn new(given: Config, config_file: Option<&Path>, order: Option<CoordinateOrder>) -> Result<Self> {
        let file = config_file.map(Config::read).transpose()?.unwrap_or_default();
        let crs = given.crs.as_deref().or(file.crs.as_deref()).map(Crs::from_option).transpose()?;
        Ok(Self { given, file, reading: ReadOptions { order, crs } })
    }

    pub fn fence(&self) -> Option<&Path> {
        self.given.fence.as_deref().or(self.file.fence.as_deref())
    }

    /// A flag adds to the zones of the config file, so that no zone is dropped by accident.
    pub fn keep_out(&self) -> impl Iterator<Item = &Path> {
        self.given.keep_out.iter().chain(&self.file.keep_out).map(AsRef::as_ref)
    }

    #[cfg(feature = "download")]
    pub fn tiles(&self, inputs: &PlanInputs) -> Result<crate::files::Tiles> {
        let Self { given, file, .. } = self;
        let url = given.terrain_url.clone().or(file.terrain_url.clone());
        let cache = given.terrain_cache.clone().or(file.terrain_cache.clone());
        crate::files::Tiles::new(crate::files::TileSource { url, cache }, inputs.progress.clone())
    }

    #[cfg(feature = "download")]
    fn downloaded_terrain(&self, inputs: &mut PlanInputs) -> Result<Terrain> {
        inputs.warnings.push(crate::files::CREDIT.into());
        Ok(Terrain { source: "the downloaded terrain".into(), grids: vec![std::sync::Arc::new(self.tiles(inputs)?)] })
    }

    #[cfg(not(feature = "download"))]
    fn downloaded_terrain(&self, _: &mut PlanInputs) -> Result<Terrain> {
        crate::error::fail!(
            Setting,
            "this build downloads no terrain; enable the feature `download`, or give terrain files"
        )
    }

    pub fn service(&self, given: ServiceConfig) -> ServiceConfig {
        given.with_fallback(self.file.service.clone())
    }

    /// Reads the parameter, fence and terrain files, and returns the inputs for planning.
    pub fn inputs(&self) -> Result<PlanInputs> {
        let Self { given, file, reading } = self;
        let params = given.params.as_deref().or(file.params.as_deref());
        let (parameters, firmware) = params.map(read_parameters).transpose()?.unwrap_or_default();
        let mut inputs = PlanInputs {
            layers: vec![(SettingSource::Flag, given.survey.clone()), (SettingSource::Config, file.survey.clone())],
            cameras: file.cameras.clone().into_iter().chain(given.cameras.clone()).collect(),
            parameters,
            firmware,
            ..PlanInputs::default()
        };
        inputs.check()?;
        if let Some(path) = self.fence() {
            let fence = read_fence(path, reading, &mut inputs)?;
            inputs.fences.push(fence);
        }
        for path in self.keep_out() {
            let zones = read_keep_out(path, reading, &mut inputs)?;
            inputs.fences.push(zones);
        }
        let unit = given.terrain_unit.or(file.terrain_unit);
        inputs.terrain = match given.terrain.as_deref().or(file.terrain.as_deref()) {
            Some(path) if path == Path::new(AUTO_TERRAIN) && !path.exists() => {
                Some(self.downloaded_terrain(&mut inputs)?)
            }
            Some(path) => Some(read_terrain(path, reading.crs.as_ref(), unit, &mut inputs.warnings)?),
            None => None,
        };
        Ok(inputs)
    }
}
