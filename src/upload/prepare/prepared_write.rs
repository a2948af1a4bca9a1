//! Works out the mission and the fence that a request must write to the vehicle.

use std::convert::Infallible;
use std::time::Duration;

use super::fence_area::FenceArea;
use super::job_progress::photos_for;
use crate::error::{Reason, Result, fail};
use crate::files::waypoints;
use crate::hub::Session;
use crate::mission::{MissionItem, first_seq, zones_of};
use crate::survey::{PlanInputs, Progress};
use crate::survey::{PlanSource, SettingSource, Settings, Survey, VehicleState};
use crate::upload::model::blocking::run_blocking;
use crate::upload::model::flight_progress::FlightProgress;
use crate::upload::model::outcome::{FenceRestore, Outcome, Task, UploadDetails};
use crate::upload::model::pending_write::{MissionSnapshot, PendingWrite, Undo, WriteKind, is_same};
use crate::upload::state::state_dir::StateDir;
use crate::upload::state::state_dir::VehicleRecord;
use crate::upload::status_text;
use crate::upload::vehicle::arming::refuse_if_armed;
use crate::upload::vehicle::download::VehicleDownload;
use crate::world::Autopilot;

/// No MAVLink message reports a vehicle's mission capacity. After a refusal, a flight is limited to this share of the
/// refused length.
const AFTER_REFUSAL_SHARE: f64 = 0.9;

const FIRST_REPORT_AFTER: Duration = Duration::from_secs(1);
const MAX_REPORT_PAUSE: Duration = Duration::from_secs(10);

pub(crate) struct PreparedWrite {
    pub record: VehicleRecord,
    pub change: PendingWrite,
    pub done: Outcome,
}

/// Turns a request into the write that answers it.
pub(crate) struct Preparer<'a> {
    pub inputs: &'a PlanInputs,
    pub state: &'a StateDir,
    pub while_armed: bool,
    pub unfence: bool,
}

impl Preparer<'_> {
    /// `refused_items` is a mission length for which the vehicle has just had no space.
    pub(crate) async fn prepare(
        &self,
        session: &mut Session,
        download: &VehicleDownload,
        task: &Task,
        refused_items: Option<usize>,
    ) -> Result<PreparedWrite> {
        let mut record = self.state.record_for(&download.identity);
        record.flown_airspeed_mps = session.status()?.flown_airspeed_mps.or(record.flown_airspeed_mps);
        if record.pending.is_some() {
            fail!(
                MissionDamaged,
                short: ["Fix: wait for the repair, or upload a mission"],
                "an earlier upload was interrupted; wait until Skylace repairs the mission, or upload a mission"
            );
        }
        refuse_if_armed(session, self.while_armed).await?;
        let (change, done) = match task {
            Task::Undo => prepare_undo(download, record.undo.as_ref())?,
            _ => self.plan(session, download, &record, task, refused_items).await?,
        };
        Ok(PreparedWrite { record, change, done })
    }

    async fn plan(
        &self,
        session: &mut Session,
        download: &VehicleDownload,
        record: &VehicleRecord,
        task: &Task,
        refused_items: Option<usize>,
    ) -> Result<(PendingWrite, Outcome)> {
        let (autopilot, held, mut inputs) = (download.identity.autopilot, &download.held, self.inputs.clone());
        let undo = record.undo.as_ref();
        let purpose = match task {
            Task::Survey(PlanSource::Mission) if inputs.mission.is_empty() && inputs.flown.is_none() => {
                WriteKind::Replan
            }
            Task::Survey(_) => WriteKind::Area,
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
        let MissionSnapshot { mission, mut fence, .. } = origin.clone().unwrap_or_else(|| held.clone());
        let source = match task {
            Task::Survey(source) => source.clone(),
            Task::Gaps => {
                let photos = inputs.flown.insert(photos_for(carried, self.state));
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
            Task::SurveyFence | Task::Undo => {
                let marked = fence.clone();
                let FenceArea { area, rest } = run_blocking(move || FenceArea::in_fence(&marked)).await?;
                fence = if self.unfence { rest } else { fence };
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
        let vehicle = VehicleState {
            mission,
            fence: zones_of(&fence)?,
            flown_airspeed_mps: record.flown_airspeed_mps,
            ..download.vehicle(session, &inputs).await?
        };
        let own_home = vehicle.home;
        if own_home.or(inputs.get(|settings| settings.home)).is_none() {
            return Err(VehicleState::no_home());
        }
        inputs.progress.set(Default::default());
        let reports = report_progress(session, inputs.progress.clone());
        let planned = tokio::select! {
            planned = run_blocking(move || Survey::plan(&source, &inputs, &vehicle)) => planned,
            never = reports => match never {},
        };
        let survey = planned.map_err(|error| {
            let may_only_mark = purpose == WriteKind::Fence && !self.unfence && error.reason() == Reason::Fence;
            if may_only_mark { error.or_fix("set SL_UNFENCE if it only marks the area") } else { error }
        })?;

        survey.search_log().for_each(|line| tracing::debug!("{line}"));
        let progress = match (purpose, carried) {
            (WriteKind::Gaps, Some(known)) => FlightProgress { is_gap_fill: true, ..known.clone() },
            (WriteKind::Replan, Some(known)) if survey.flights().len() == 1 => known.clone(),
            (WriteKind::NextFlight, Some(known)) => {
                FlightProgress::new(&survey, known.flight + 1, self.state, known_refusal)
            }
            _ => FlightProgress::new(&survey, 1, self.state, known_refusal),
        };
        let (home, before) = (own_home.unwrap_or(survey.home), origin.as_ref().unwrap_or(held));
        if !is_same(autopilot, &held.mission, survey.items()) {
            self.state.save_previous_mission(waypoints::text(&before.mission, home, autopilot)).await?;
        }
        let details = UploadDetails {
            has_unfenced: fence.len() < before.fence.len(),
            flight: progress.flight,
            is_gap_fill: purpose == WriteKind::Gaps && carried.is_some(),
            follows_unflown: purpose == WriteKind::NextFlight && photos_for(carried, self.state).is_empty(),
            refused_items,
        };
        let (home_row, progress) = (vec![MissionItem::home(home); first_seq(autopilot)], Some(Box::new(progress)));
        let new = MissionSnapshot { home_row, mission: survey.items().to_vec(), fence, current_seq: None, progress };
        let mut change =
            PendingWrite { origin, can_be_judged: own_home.is_some(), ..change_to(download, purpose, new) };
        change.old.progress = own.cloned().map(Box::new);
        Ok((change, Outcome::Survey { survey: Box::new(survey), details }))
    }
}

/// Tells the pilot what a slow plan is working on. The pauses grow, so that the texts do not fill the message list.
async fn report_progress(session: &Session, progress: Progress) -> Infallible {
    let mut pause = FIRST_REPORT_AFTER;
    loop {
        tokio::time::sleep(pause).await;
        status_text::inform(&session.hub, &progress.stage().to_string());
        session.show_progress("Planning", 0, 0);
        pause = (3 * pause).min(MAX_REPORT_PAUSE);
    }
}

pub(crate) fn change_to(download: &VehicleDownload, purpose: WriteKind, new: MissionSnapshot) -> PendingWrite {
    let (old, has_fence_store) = (download.held.clone(), download.has_fence_store);
    PendingWrite {
        purpose,
        old,
        new,
        origin: None,
        has_fence_store,
        can_be_judged: true,
        is_restoring: false,
        garbled: Vec::new(),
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

fn prepare_undo(download: &VehicleDownload, undo: Option<&Undo>) -> Result<(PendingWrite, Outcome)> {
    let (held, is_same) = (&download.held, |one, other| is_same(download.identity.autopilot, one, other));
    let Some(Undo { before, after, .. }) = undo else {
        fail!(
            NothingToUndo,
            short: ["Skylace has uploaded nothing to this vehicle"],
            "Skylace has no record of an upload to this vehicle"
        );
    };
    if !is_same(&after.mission, &held.mission) && !is_same(&before.mission, &held.mission) {
        fail!(
            NothingToUndo,
            short: ["The mission was changed after Skylace's upload"],
            "the mission was changed after Skylace's upload, so Skylace did not undo it"
        );
    }
    let fence_restore = match &held.fence {
        fence if is_same(&before.fence, &after.fence) || is_same(&before.fence, fence) => FenceRestore::Untouched,
        fence if is_same(&after.fence, fence) => FenceRestore::PutBack,
        _ => FenceRestore::LeftChanged,
    };
    let fence = if fence_restore == FenceRestore::PutBack { &before.fence } else { &held.fence }.clone();
    let current_seq = before.current_seq.filter(|_| !is_same(&before.mission, &held.mission));
    let change = change_to(download, WriteKind::Undo, MissionSnapshot { fence, current_seq, ..before.clone() });
    Ok((change, Outcome::Restored { items: before.mission.len(), fence: fence_restore }))
}
