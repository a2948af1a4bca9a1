//! Plans one preview at a time. A newer one cancels the one that runs or waits, and only the newest can be uploaded.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};
use tokio::sync::{Mutex, watch};

use super::access::random_id;
use super::job::{Job, multi_polygon};
use super::settings;
use crate::error::{Error, Reason, Result, fail};
use crate::files::{Format, ReadOptions};
use crate::report::{Map, Report};
use crate::service::{ParamTable, Request};
use crate::survey::{Progress, SettingSource, Settings, Survey, VehicleState};
use crate::upload::{Preview, Task, Uploader, VehicleSnapshot, run_blocking};
use crate::world::{Point, Polygon, points_of};

const FILE_NAMES: [&str; 4] = ["survey.plan", "survey.waypoints", "survey.kml", "survey.html"];

pub(super) struct Planned {
    id: String,
    task: Task,
    plan: Plan,
    /// The `SL_` settings and the switch that it was planned with.
    settings: (Settings, bool),
}

enum Plan {
    Offline(Box<Survey>),
    ForVehicle(Arc<Preview>),
}

#[derive(Default)]
pub(super) struct Previews {
    newest: watch::Sender<Progress>,
    last: watch::Sender<Option<Arc<Planned>>>,
    planning: Mutex<()>,
}

pub(super) struct PreviewInputs {
    pub uploader: Uploader,
    pub reading: ReadOptions,
    pub table: ParamTable,
    pub snapshot: Option<Arc<VehicleSnapshot>>,
    pub heading_deg: Option<f64>,
    pub refused_items: Option<usize>,
}

impl Previews {
    /// Cancels the preview that runs or waits, and returns the handle of a new one.
    pub fn begin(&self) -> Progress {
        let progress = Progress::default();
        self.newest.send_replace(progress.clone()).cancel();
        self.last.send_replace(None);
        progress
    }

    /// What the running preview is working on.
    pub fn stage(&self) -> Option<String> {
        self.planning.try_lock().is_err().then(|| self.newest.borrow().stage().to_string())
    }

    pub async fn plan(&self, progress: Progress, job: Job, given: PreviewInputs) -> Result<Value> {
        let _planning = self.planning.lock().await;
        progress.check_cancelled()?;
        let PreviewInputs { uploader, reading, table, snapshot, heading_deg, refused_items } = given;
        let (settings, has_vehicle) = ((table.settings()?, table.switches().unfence), snapshot.is_some());
        let mut inputs = uploader.inputs.with_layer(SettingSource::Parameter, settings.0.clone());
        inputs.progress = progress.clone();
        let (task, inputs) =
            run_blocking(move || Ok((job.into_task(&reading, has_vehicle, &mut inputs)?, inputs))).await?;
        let uploader = Uploader { inputs: inputs.clone(), unfence: settings.1, ..uploader };
        let plan = match (snapshot, task.clone()) {
            (Some(snapshot), _) => {
                Plan::ForVehicle(Arc::new(uploader.preview((&snapshot, heading_deg), &task, refused_items).await?))
            }
            (None, Task::Survey(source)) => Plan::Offline(Box::new(
                run_blocking(move || Survey::plan(&source, &uploader.inputs, &VehicleState::default())).await?,
            )),
            (None, _) => return Err(Error::internal("the task needs a vehicle")),
        };
        let planned = Arc::new(Planned { id: random_id()?, task, plan, settings });
        let reply = planned.describe(settings::used(planned.survey().summary(), &inputs))?;
        progress.check_cancelled()?;
        self.last.send_replace(Some(planned));
        Ok(reply)
    }

    pub fn find(&self, id: &str) -> Result<Arc<Planned>> {
        let last = self.last.borrow().clone().filter(|planned| planned.id == id);
        last.ok_or_else(|| Error::new(Reason::PreviewOutdated, "that is not the newest preview; look at a new preview"))
    }
}

impl Planned {
    pub fn survey(&self) -> &Survey {
        match &self.plan {
            Plan::Offline(survey) => survey,
            Plan::ForVehicle(preview) => &preview.survey,
        }
    }

    pub fn request(&self, table: &ParamTable) -> Result<Request> {
        match &self.plan {
            Plan::Offline(_) => {
                fail!(PreviewOutdated, "the preview was planned with no vehicle; connect it, and look at a new preview")
            }
            _ if (table.settings()?, table.switches().unfence) != self.settings => {
                fail!(PreviewOutdated, "a setting has changed since the preview; look at a new preview")
            }
            Plan::ForVehicle(preview) => Ok(Request::Previewed(self.task.clone(), preview.clone())),
        }
    }

    fn report(&self) -> Report<'_> {
        Report { survey: self.survey(), title: "Survey".into(), comparison: None }
    }

    /// Returns `None` if the plan has no file of this name.
    pub fn file(&self, name: &str) -> Result<Option<String>> {
        let report = self.report();
        let found = report.files(&FILE_NAMES)?.into_iter().find(|(path, _)| path == Path::new(name));
        found.map(|(path, survey)| Ok(Format::from_path(&path)?.text(&report, &survey))).transpose()
    }

    fn describe(&self, settings: Value) -> Result<Value> {
        let (survey, map) = (self.survey(), Map::of_survey(self.survey()));
        let place = |at: Point| survey.area.frame().to_place(at);
        let (west, north, east, south) =
            (map.corner.x, map.corner.y, map.corner.x + map.size.x, map.corner.y - map.size.y);
        let [south_deg, north_deg] = [south, north].map(|north_m| place(Point::new(0.0, north_m)).lat_deg);
        let [west_deg, east_deg] = [west, east].map(|east_m| place(Point::new(east_m, 0.0)).lon_deg);
        let ring = |ring: &geo::LineString| points_of(ring).map(place).collect();
        let polygon = |part: &geo::Polygon| Polygon {
            outline: ring(part.exterior()),
            holes: part.interiors().iter().map(ring).collect(),
        };
        let files: Vec<PathBuf> = self.report().files(&FILE_NAMES)?.into_iter().map(|(path, _)| path).collect();
        Ok(json!({
            "id": self.id,
            "can_upload": matches!(self.plan, Plan::ForVehicle(_)),
            "summary": survey.summary(),
            "wind_limit": survey.summary().wind_limit(),
            "settings": settings,
            "area": multi_polygon(&Vec::from_iter(survey.area.shape().iter().map(polygon))),
            "files": files,
            "map": {
                // The east edge is beyond 180 degrees if the map crosses the antimeridian.
                "bounds": [[south_deg, west_deg], [north_deg, west_deg + (east_deg - west_deg).rem_euclid(360.0)]],
                "view_box": map.view_box(),
                "drawings": map.drawings(),
                "legend": map.legend(),
            },
        }))
    }
}
