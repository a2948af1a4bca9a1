//! Merges the values from the flags or the library with the config file, which they override.

use std::path::Path;

use super::file::Config;
use super::service::ServiceConfig;
use crate::error::Result;
use crate::files::{CoordinateOrder, read_fence, read_parameters, read_terrain};
use crate::survey::{PlanInputs, SettingSource};

pub(crate) struct Options {
    given: Config,
    file: Config,
    pub coordinate_order: Option<CoordinateOrder>,
}

impl Options {
    /// The config file is read only once, because it may be a pipe.
    pub fn new(given: Config, config_file: Option<&Path>, coordinate_order: Option<CoordinateOrder>) -> Result<Self> {
        Ok(Self { given, file: config_file.map(Config::read).transpose()?.unwrap_or_default(), coordinate_order })
    }

    pub fn fence(&self) -> Option<&Path> {
        self.given.fence.as_deref().or(self.file.fence.as_deref())
    }

    pub fn service(&self, given: ServiceConfig) -> ServiceConfig {
        given.with_fallback(self.file.service.clone())
    }

    /// Reads the parameter, fence and terrain files, and returns the inputs for planning.
    pub fn inputs(&self) -> Result<PlanInputs> {
        let Self { given, file, coordinate_order } = self;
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
            let fence = read_fence(path, *coordinate_order, &mut inputs)?;
            inputs.fences.push(fence);
        }
        let terrain = given.terrain.as_deref().or(file.terrain.as_deref());
        inputs.terrain = terrain.map(|path| read_terrain(path, &mut inputs.warnings)).transpose()?;
        Ok(inputs)
    }
}
