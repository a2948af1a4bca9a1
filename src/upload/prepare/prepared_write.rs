//! Works out the mission and the fence that a request must write to the vehicle.

use std::convert::Infallible;
use std::time::Duration;

use super::job_progress::{keep_out_outlines, photos_for};
use super::plan_job::PlanJob;
use crate::error::{Result, fail};
use crate::files::waypoints;
use crate::hub::Session;
use crate::mission::{MissionItem, first_seq};
use crate::survey::{PlanInputs, Progress};
use crate::upload::model::flight_progress::FlightProgress;
use crate::upload::model::outcome::{FenceRestore, Outcome, Task, UploadDetails};
use crate::upload::model::pending_write::{MissionSnapshot, PendingWrite, Undo, WriteKind, is_same};
use crate::upload::state::state_dir::StateDir;
use crate::upload::state::state_dir::VehicleRecord;
use crate::upload::status_text;
use crate::upload::vehicle::arming::refuse_if_armed;
use crate::upload::vehicle::download::VehicleDownload;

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
        let (task, preview) = match task {
            Task::Previewed(task, preview) => (&**task, Some(preview)),
            task => (task, None),
        };
        let (inputs, refused_items) =
            preview.map_or((self.inputs, refused_items), |preview| (&preview.inputs, preview.refused_items));
        let job = PlanJob::new((inputs, self.state, self.unfence), download, record, task, refused_items).await?;
        let basis = job.basis(download, download.vehicle(session, &job.inputs).await?)?;
        let survey = if let Some(preview) = preview {
            preview.basis.check_unchanged(&basis)?;
            preview.survey.clone()
        } else {
            job.inputs.progress.set(Default::default());
            tokio::select! {
                planned = job.plan(&basis.vehicle) => planned?,
                never = report_progress(session, job.inputs.progress.clone()) => match never {},
            }
        };
        let keep_out = keep_out_outlines(&job.inputs);
        let PlanJob { purpose, origin, own, carried, fence, known_refusal, .. } = job;
        let (autopilot, held, own_home) = (download.identity.autopilot, &download.held, basis.vehicle.home);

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
        let (home_row, progress) = (
            vec![MissionItem::home(home); first_seq(autopilot)],
            Some(Box::new(FlightProgress { keep_out, ..progress })),
        );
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
