//! Works out what a task asks the planner for, from the vehicle's mission and Skylace's record of it.

use super::fence_area::FenceArea;
use super::job_progress::photos_for;
use crate::error::{Error, Reason, Result, fail};
use crate::mission::{MissionItem, zones_of};
use crate::survey::{PlanInputs, PlanSource, SettingSource, Settings, Survey, VehicleState};
use crate::upload::model::blocking::run_blocking;
use crate::upload::model::flight_progress::FlightProgress;
use crate::upload::model::outcome::Task;
use crate::upload::model::pending_write::{MissionSnapshot, Undo, WriteKind, is_same};
use crate::upload::model::preview::PreviewBasis;
use crate::upload::state::state_dir::{StateDir, VehicleRecord};
use crate::upload::vehicle::download::VehicleDownload;
use crate::world::Autopilot;

/// No MAVLink message reports a vehicle's mission capacity. After a refusal, a flight is limited to this share of the
/// refused length.
const AFTER_REFUSAL_SHARE: f64 = 0.9;

pub(crate) struct PlanJob<'a> {
    source: PlanSource,
    pub inputs: PlanInputs,
    record: &'a VehicleRecord,
    pub purpose: WriteKind,
    /// The pilot's mission and fence, if the task repeats an earlier one.
    pub origin: Option<MissionSnapshot>,
    /// The job of the mission on the vehicle, and the job that the new mission continues.
    pub own: Option<&'a FlightProgress>,
    pub carried: Option<&'a FlightProgress>,
    mission: Vec<MissionItem>,
    /// The fence that the vehicle will have.
    pub fence: Vec<MissionItem>,
    pub known_refusal: Option<usize>,
    unfence: bool,
}

impl<'a> PlanJob<'a> {
    pub async fn new(
        (inputs, state, unfence): (&PlanInputs, &StateDir, bool),
        download: &VehicleDownload,
        record: &'a VehicleRecord,
        task: &Task,
        refused_items: Option<usize>,
    ) -> Result<Self> {
        let (autopilot, held, mut inputs) = (download.identity.autopilot, &download.held, inputs.clone());
        let undo = record.undo.as_ref();
        let purpose = match task {
            Task::Survey(PlanSource::Mission) if inputs.mission.is_empty() && inputs.flown.is_none() => {
                WriteKind::Replan
            }
            Task::Survey(_) | Task::Previewed(..) => WriteKind::Area,
            Task::SurveyFence => WriteKind::Fence,
            Task::Undo => WriteKind::Undo,
            Task::Gaps => WriteKind::Gaps,
            Task::NextFlight => WriteKind::NextFlight,
        };
        let origin = undo.and_then(|undo| origin_of(autopilot, undo, purpose, held));
        let own = FlightProgress::on_vehicle(autopilot, undo, held);
        // `carried` is the job that this mission continues. It is `None` for a new job.
        let carried = match purpose {
            WriteKind::NextFlight => FlightProgress::latest(undo),
            WriteKind::Gaps if !held.mission.iter().any(MissionItem::is_camera_command) => FlightProgress::latest(undo),
            WriteKind::Gaps | WriteKind::Replan if origin.is_none() => own,
            _ => None,
        };
        if let Some(earlier) = if purpose == WriteKind::Replan { own } else { carried } {
            earlier.add_keep_out_to(&mut inputs)?;
        }
        let MissionSnapshot { mission, mut fence, .. } = origin.clone().unwrap_or_else(|| held.clone());
        let source = match task {
            Task::Survey(source) => source.clone(),
            Task::Gaps => {
                let photos = inputs.flown.insert(photos_for(carried, state));
                if photos.is_empty() {
                    fail!(
                        NoPhotos,
                        short: ["Fix: set up the camera, and fly the survey"],
                        "the vehicle has reported no photo of this survey; set up the camera, and fly the survey"
                    );
                }
                carried.map_or(PlanSource::Mission, |known| PlanSource::StripSet(known.work.clone()))
            }
            Task::NextFlight => match carried.map(|known| known.later.clone()) {
                Some(Some(later)) => PlanSource::StripSet(later),
                Some(None) => {
                    fail!(NothingLeft, "that was the job's last flight; use action 4 to plan any gaps in its photos")
                }
                None => fail!(NothingLeft, "Skylace has no saved job for this vehicle; plan a survey first"),
            },
            Task::Undo | Task::Previewed(..) => return Err(Error::internal("the task has nothing to plan")),
            Task::SurveyFence => {
                let marked = fence.clone();
                let FenceArea { area, rest } = run_blocking(move || FenceArea::in_fence(&marked)).await?;
                fence = if unfence { rest } else { fence };
                PlanSource::Area(area)
            }
        };
        let known_refusal = refused_items.or(carried.and_then(|known| known.refused_items));
        if let Some(refused) = known_refusal {
            let max_items = inputs
                .get(|settings| settings.max_items)
                .unwrap_or(usize::MAX)
                .min((refused as f64 * AFTER_REFUSAL_SHARE) as usize);
            inputs =
                inputs.with_layer(SettingSource::Flag, Settings { max_items: Some(max_items), ..Settings::default() });
        }
        Ok(Self { source, inputs, record, purpose, origin, own, carried, mission, fence, known_refusal, unfence })
    }

    /// Combines the job with the state that was read from the vehicle.
    pub fn basis(&self, download: &VehicleDownload, read: VehicleState) -> Result<PreviewBasis> {
        let flown_airspeed_mps = read.flown_airspeed_mps.or(self.record.flown_airspeed_mps);
        let vehicle =
            VehicleState { mission: self.mission.clone(), fence: zones_of(&self.fence)?, flown_airspeed_mps, ..read };
        if vehicle.home.or(self.inputs.get(|settings| settings.home)).is_none() {
            return Err(VehicleState::no_home());
        }
        Ok(PreviewBasis {
            identity: download.identity.clone(),
            vehicle,
            flown_photos: self.inputs.flown.as_ref().map(Vec::len),
        })
    }

    pub async fn plan(&self, vehicle: &VehicleState) -> Result<Survey> {
        let (source, inputs, vehicle) = (self.source.clone(), self.inputs.clone(), vehicle.clone());
        run_blocking(move || Survey::plan(&source, &inputs, &vehicle)).await.map_err(|error| {
            let may_only_mark = self.purpose == WriteKind::Fence && !self.unfence && error.reason() == Reason::Fence;
            if may_only_mark { error.or_fix("set SL_UNFENCE if it only marks the area") } else { error }
        })
    }
}

/// A repeated action starts from the pilot's original mission and fence, not from Skylace's previous result.
fn origin_of(autopilot: Autopilot, undo: &Undo, purpose: WriteKind, held: &MissionSnapshot) -> Option<MissionSnapshot> {
    if undo.purpose != purpose || !is_same(autopilot, &undo.after.mission, &held.mission) {
        return None;
    }
    match purpose {
        WriteKind::Replan => Some(MissionSnapshot { fence: held.fence.clone(), ..undo.before.clone() }),
        WriteKind::Fence => is_same(autopilot, &undo.after.fence, &held.fence).then(|| undo.before.clone()),
        _ => None,
    }
}
