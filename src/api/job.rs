//! Defines `Job`, the builder that collects the area, settings and files of a survey.

use std::path::PathBuf;

use crate::config::{Config, Options};
use crate::error::{Result, fail};
use crate::files::read_source;
use crate::survey;
use crate::survey::{PlanInputs, PlanSource, Settings, Survey, VehicleState};
#[cfg(feature = "upload")]
use crate::upload::Task;
use crate::world::{Area, Camera, Parameters};

/// The area and settings of a survey. Files are read and values are checked when the job is planned or uploaded.
///
/// Calling a method again replaces the value that it set before, unless the method says that it adds one.
#[derive(Debug, Clone)]
#[must_use]
pub struct Job {
    source: Source,
    given: Config,
    config_file: Option<PathBuf>,
    parameters: Vec<(String, f64)>,
    picks: Vec<String>,
    #[cfg(feature = "upload")]
    flown_logs: Vec<PathBuf>,
}

#[derive(Debug, Clone)]
enum Source {
    Area(Box<Area>),
    File(PathBuf),
    /// What to plan is on the vehicle, or in the connection's state directory.
    #[cfg(feature = "upload")]
    Vehicle(Box<Task>),
}

impl Job {
    /// Creates a job that surveys this area.
    pub fn new(area: Area) -> Self {
        Self::from_source(Source::Area(Box::new(area)))
    }

    /// Creates a job from a file in any format that `skylace plan` accepts. It uses the file's fence, takeoff, landing
    /// and settings. Several areas form one job. If the file is a mission, its surveys are re-planned.
    pub fn from_file(path: impl Into<PathBuf>) -> Self {
        Self::from_source(Source::File(path.into()))
    }

    fn from_source(source: Source) -> Self {
        Self {
            source,
            given: Config::default(),
            config_file: None,
            parameters: Vec::new(),
            picks: Vec::new(),
            #[cfg(feature = "upload")]
            flown_logs: Vec::new(),
        }
    }

    /// Plans only the areas of the file that have these names, or these numbers from 1. By default all areas form one
    /// job.
    pub fn pick(mut self, areas: impl IntoIterator<Item = impl ToString>) -> Self {
        self.picks = areas.into_iter().map(|area| area.to_string()).collect();
        self
    }

    /// Settings that override those of the config file, the vehicle and the area file.
    pub fn settings(mut self, settings: Settings) -> Self {
        self.given.survey = settings;
        self
    }

    /// A custom camera and its name. It overrides [`Settings::camera`].
    pub fn camera(mut self, name: impl Into<String>, camera: Camera) -> Self {
        self.given.cameras = [(name.into(), camera)].into();
        self
    }

    /// Sets an autopilot parameter, such as `WP_LOITER_RAD`. It overrides the parameter file and the vehicle's value.
    ///
    /// The value is used only for planning: Skylace never writes a parameter to the vehicle. A parameter that does not
    /// affect planning gives a warning.
    pub fn parameter(mut self, name: impl Into<String>, value: f64) -> Self {
        self.parameters.push((name.into(), value));
        self
    }

    /// The aircraft's parameters, as Mission Planner, MAVProxy or QGroundControl saves them.
    pub fn parameter_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.given.params = Some(path.into());
        self
    }

    /// A fence to stay inside, in any area format. The holes of a polygon are exclusion zones.
    #[doc(alias = "geofence")]
    pub fn fence_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.given.fence = Some(path.into());
        self
    }

    /// Adds a file whose outlines the aircraft must stay outside, in any area format.
    #[doc(alias = "no_fly")]
    pub fn keep_out_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.given.keep_out.push(path.into());
        self
    }

    /// The coordinate system of the files that name none: a code such as `EPSG:27700`, or the path of a `.prj` file.
    pub fn crs(mut self, crs: impl Into<String>) -> Self {
        self.given.crs = Some(crs.into());
        self
    }

    /// The terrain to follow: an SRTM `.hgt`, GeoTIFF or Esri ASCII file, or a folder of them. By default the ground is flat.
    ///
    /// With the feature `download`, the path `auto` uses cached tiles and downloads the missing ones.
    #[doc(alias = "DEM")]
    pub fn terrain_path(mut self, path: impl Into<PathBuf>) -> Self {
        self.given.terrain = Some(path.into());
        self
    }

    /// A config file, such as `skylace init` writes. All other values of this job override it.
    pub fn config_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.config_file = Some(path.into());
        self
    }

    /// Plans without a vehicle. A problem that would stop an upload, such as a missing landing, becomes one of the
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

    fn read(&self, options: &Options) -> Result<(PlanSource, PlanInputs)> {
        let mut inputs = self.inputs(options)?;
        let source = match &self.source {
            Source::Area(area) => PlanSource::Area(Area::clone(area)),
            Source::File(path) => read_source(path, &options.reading, &self.picks, &mut inputs)?,
            #[cfg(feature = "upload")]
            Source::Vehicle(_) => fail!(Setting, "this job is read from a vehicle; call `upload` instead of `plan`"),
        };
        Ok((source, inputs))
    }

    fn inputs(&self, options: &Options) -> Result<PlanInputs> {
        if !self.picks.is_empty() && !matches!(self.source, Source::File(_)) {
            fail!(Setting, "only a file has areas to pick from; use `Job::from_file`, or leave out `pick`");
        }
        let mut inputs = options.inputs()?;
        #[cfg(feature = "upload")]
        inputs.read_flown(&self.flown_logs)?;
        for (name, value) in &self.parameters {
            inputs.parameters.set(name, *value);
            if !Parameters::is_relevant(name) {
                inputs.warnings.push(format!("parameter {name:?} does not affect planning; check its spelling"));
            }
        }
        Ok(inputs)
    }
}

#[cfg(feature = "upload")]
impl Job {
    /// Creates a job that re-plans the surveys in the vehicle's mission, as the service's action 1 does.
    pub fn from_vehicle_mission() -> Self {
        Self::from_source(Source::Vehicle(Box::new(Task::Survey(PlanSource::Mission))))
    }

    /// Creates a job that surveys the vehicle's fence polygon, as the service's action 2 does.
    pub fn from_vehicle_fence() -> Self {
        Self::from_source(Source::Vehicle(Box::new(Task::SurveyFence)))
    }

    /// Creates a job for the gaps in the photos that `skylace serve` has recorded in the connection's state directory,
    /// as its action 4 does. To read the photos from a log instead, use [`Job::flown_log`].
    pub fn recorded_gaps() -> Self {
        Self::from_source(Source::Vehicle(Box::new(Task::Gaps)))
    }

    /// Creates a job for the next flight of a split job, as the service's action 5 does. Upload it with the state
    /// directory of the earlier flight, and give the endurance and the terrain again.
    pub fn next_flight() -> Self {
        Self::from_source(Source::Vehicle(Box::new(Task::NextFlight)))
    }

    /// The log of an earlier flight: a `.bin`, `.ulg` or `.tlog` file. Only the gaps in its photos are planned.
    pub fn flown_log(self, path: impl Into<PathBuf>) -> Self {
        self.flown_logs([path])
    }

    /// The logs of several earlier flights of the job, instead of one.
    pub fn flown_logs(mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        self.flown_logs = paths.into_iter().map(Into::into).collect();
        self
    }

    pub(super) fn task(&self, options: &Options) -> Result<(Task, PlanInputs)> {
        match &self.source {
            Source::Vehicle(task) => Ok((Task::clone(task), self.inputs(options)?)),
            _ => self.read(options).map(|(source, inputs)| (Task::Survey(source), inputs)),
        }
    }
}

/// Returns the cost matrix by which the optimized pattern orders the strips, for the benchmarks. It is empty if the
/// source is a mission.
pub(crate) fn order_costs(job: &Job) -> Result<Vec<Vec<f64>>> {
    match job.read(&job.options()?)? {
        (PlanSource::Area(area), inputs) => survey::order_costs(&area, &inputs),
        _ => Ok(Vec::new()),
    }
}
