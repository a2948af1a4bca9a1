//! What to survey, and how.

use std::path::PathBuf;

use crate::config::{Config, Options};
use crate::error::Result;
use crate::files::read_source;
use crate::survey;
use crate::survey::{PlanInputs, PlanSource, Settings, Survey, VehicleState};
use crate::world::{Area, Camera, Parameters};

/// What to survey, and how. Files are read, and everything is checked, when it is planned or uploaded.
///
/// A method that is called again replaces what it set before.
#[derive(Debug, Clone)]
#[must_use]
pub struct Job {
    source: Source,
    given: Config,
    config_file: Option<PathBuf>,
    parameters: Vec<(String, f64)>,
}

#[derive(Debug, Clone)]
enum Source {
    Area(Box<Area>),
    File(PathBuf),
}

impl Job {
    /// A survey of this area.
    pub fn new(area: Area) -> Self {
        Self::from_source(Source::Area(Box::new(area)))
    }

    /// A survey of a file in any format that `skylace plan` takes, with the fence, takeoff, landing and settings that
    /// it holds. Several areas are one job. A mission has its surveys re-planned.
    pub fn from_file(path: impl Into<PathBuf>) -> Self {
        Self::from_source(Source::File(path.into()))
    }

    fn from_source(source: Source) -> Self {
        Self { source, given: Config::default(), config_file: None, parameters: Vec::new() }
    }

    /// Settings that stand over those of the config file, the vehicle and the area's own file.
    pub fn settings(mut self, settings: Settings) -> Self {
        self.given.survey = settings;
        self
    }

    /// A camera of your own, and what to call it. It stands over [`Settings::camera`].
    pub fn camera(mut self, name: impl Into<String>, camera: Camera) -> Self {
        self.given.cameras = [(name.into(), camera)].into();
        self
    }

    /// One of the autopilot's parameters, such as `WP_LOITER_RAD`. It stands over a parameter file and the vehicle.
    ///
    /// It is only planned with: Skylace never writes a vehicle's parameter. One that has no bearing on a plan gives a
    /// warning.
    pub fn parameter(mut self, name: impl Into<String>, value: f64) -> Self {
        self.parameters.push((name.into(), value));
        self
    }

    /// The aircraft's parameters, as Mission Planner, MAVProxy or QGroundControl saves them.
    pub fn parameter_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.given.params = Some(path.into());
        self
    }

    /// A fence to stay inside, in any format that an area may have. A polygon's holes are exclusion zones.
    pub fn fence_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.given.fence = Some(path.into());
        self
    }

    /// The ground to follow: SRTM `.hgt` or GeoTIFF, a file or a folder. Without it the ground is taken as flat.
    pub fn terrain_path(mut self, path: impl Into<PathBuf>) -> Self {
        self.given.terrain = Some(path.into());
        self
    }

    /// A config file, as `skylace init` writes one. All else that is set here stands over it.
    pub fn config_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.config_file = Some(path.into());
        self
    }

    /// Plans with no vehicle. What would stop an upload, such as a missing landing, is then one of the
    /// [warnings](crate::Summary::warnings).
    pub fn plan(&self) -> Result<Survey> {
        let (source, inputs) = self.read(&self.options()?)?;
        Survey::plan(&source, &inputs, &VehicleState::default())
    }

    pub(super) fn options(&self) -> Result<Options> {
        let mut given = self.given.clone();
        given.survey.camera = given.cameras.keys().next().cloned().or(given.survey.camera);
        Options::new(given, self.config_file.as_deref(), None)
    }

    pub(super) fn read(&self, options: &Options) -> Result<(PlanSource, PlanInputs)> {
        let mut inputs = options.inputs()?;
        for (name, value) in &self.parameters {
            inputs.parameters.set(name, *value);
            if !Parameters::is_relevant(name) {
                inputs.warnings.push(format!("parameter {name:?} has no bearing on a plan; check its spelling"));
            }
        }
        let source = match &self.source {
            Source::Area(area) => PlanSource::Area(Area::clone(area)),
            Source::File(path) => read_source(path, None, &[], &mut inputs)?,
        };
        Ok((source, inputs))
    }
}

/// For the benchmarks: the costs by which the optimized pattern chooses its order. A mission has none.
pub(crate) fn order_costs(job: &Job) -> Result<Vec<Vec<f64>>> {
    match job.read(&job.options()?)? {
        (PlanSource::Area(area), inputs) => survey::order_costs(&area, &inputs),
        _ => Ok(Vec::new()),
    }
}
