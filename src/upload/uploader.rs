//! Carries a task through: mends any earlier write, decides, commits, and starts again where that may help.

use super::model::blocking::run_blocking;
use super::model::flight_progress::FlightProgress;
use super::model::outcome::{FenceRestore, Outcome, Task};
use super::model::pending_write::{MissionSnapshot, PendingWrite, WriteKind, replaced};
use super::prepare::job_progress::photos_for;
use super::prepare::prepared_write::{PreparedWrite, Preparer};
use super::state::state_dir::StateDir;
use super::status_text;
use super::vehicle::download::{VehicleDownload, identify};
use super::write::transaction::{Transaction, TransactionResult};
use crate::error::{Error, Reason, Result, fail};
use crate::hub::Session;
use crate::survey::{PlanInputs, PlanSource, Survey};

/// A station writes its fence after its mission, so a fence that changes under us is worth starting again for.
const MAX_STARTS: u32 = 3;

/// What holds for every request.
#[derive(Clone)]
pub(crate) struct Uploader {
    pub inputs: PlanInputs,
    pub state: StateDir,
    /// Whether a write may begin while the vehicle is armed, though never while it flies its mission.
    pub while_armed: bool,
    /// Whether the fence's polygon is taken off the vehicle when it is surveyed.
    pub unfence: bool,
}

impl Uploader {
    /// For a run that uploads one survey and then ends.
    pub async fn upload(&self, session: &mut Session, source: PlanSource, stop: impl Future) -> Result<Survey> {
        let outcome = self.run(session, Task::Survey(source), stop).await;
        session.hub.drain().await;
        match outcome? {
            Outcome::Survey { survey, .. } => Ok(*survey),
            other => Err(Error::internal(format_args!("the upload ended as {other:?}"))),
        }
    }

    /// Mends any earlier write first, and tells the pilot how each ended.
    pub async fn run(&self, session: &mut Session, task: Task, stop: impl Future) -> Result<Outcome> {
        if self.state.take_damage() {
            status_text::warn(&session.hub, status_text::STATE_DAMAGED);
        }
        if let Some(recovered) = self.recover(session).await {
            status_text::report(&session.hub, recovered.as_ref());
            match &recovered {
                _ if is_unsettled(&recovered) => return recovered,
                Ok(_) => tracing::warn!("an earlier upload had been broken off, and is now mended"),
                Err(error) => tracing::warn!("an earlier upload had been broken off: {error}"),
            }
        }
        let outcome = self.perform(session, &task, stop).await;
        status_text::report(&session.hub, outcome.as_ref());
        outcome
    }

    /// Finishes or takes back a write to this vehicle that is still on record, if there is one.
    pub(crate) async fn recover(&self, session: &mut Session) -> Option<Result<Outcome>> {
        if !self.state.has_pending(session.peer.system) {
            return None;
        }
        let record = self.state.record_of(&identify(session, &self.inputs).await.ok()?);
        let change = record.pending.clone()?;
        tracing::info!("an upload was broken off; looking at what the vehicle holds");
        let restored = |snapshot: &MissionSnapshot| Outcome::Restored {
            items: snapshot.mission.len(),
            fence: FenceRestore::Untouched,
        };
        Some(match Transaction::new(session, &self.state, record, change.clone(), self.while_armed).run(None).await {
            TransactionResult::New(Ok(())) if change.purpose == WriteKind::Undo => Ok(restored(&change.new)),
            TransactionResult::Old(_) if change.purpose != WriteKind::Undo => Ok(restored(&change.old)),
            ending => outcome_of(ending, &change).map(|()| Outcome::Finished),
        })
    }

    /// `stop` ends it early only while the vehicle is still untouched.
    pub(crate) async fn perform(&self, session: &mut Session, task: &Task, stop: impl Future) -> Result<Outcome> {
        let (mut stop, mut starts, mut refused_items) = (std::pin::pin!(stop), 1, None);
        loop {
            let (PreparedWrite { record, change, done }, held) = tokio::select! {
                biased;
                _ = &mut stop => fail!(Stopped, "stopped before the upload; the vehicle's mission is as it was"),
                prepared = self.prepare(session, task, refused_items) => prepared?,
            };
            let ending =
                Transaction::new(session, &self.state, record, change.clone(), self.while_armed).run(Some(held)).await;
            let outcome = outcome_of(ending, &change);
            match outcome.as_ref().map_err(|error| error.reason()) {
                Err(Reason::FenceChanged) if starts < MAX_STARTS => starts += 1,
                // Each plan is shorter than the last, until one fits or none can be made.
                Err(Reason::TooManyItems) if change.purpose != WriteKind::Undo => {
                    refused_items = Some(change.new.home_row.len() + change.new.mission.len());
                }
                _ => return outcome.map(|()| done),
            }
        }
    }

    /// Also gives what the vehicle holds by then.
    async fn prepare(
        &self,
        session: &mut Session,
        task: &Task,
        refused: Option<usize>,
    ) -> Result<(PreparedWrite, MissionSnapshot)> {
        let hub = session.hub.clone();
        let Self { ref inputs, ref state, while_armed, unfence } = *self;
        let preparer = Preparer { inputs, state, while_armed, unfence };
        let deciding = async {
            let download = VehicleDownload::read(session, &self.inputs).await?;
            Ok((preparer.prepare(session, &download, task, refused).await?, download))
        };
        let (decision, download) = hub.with_one_vehicle(deciding).await?;
        Ok((decision, download.held_now(session).await?))
    }

    /// The line that tells the pilot what the photos so far cover. There is none if they are all of a flight before.
    pub(crate) async fn review(&self, session: &mut Session) -> Result<Option<String>> {
        let VehicleDownload { identity, held, .. } = VehicleDownload::read(session, &self.inputs).await?;
        let mut record = self.state.record_of(&identity);
        // A companion restarts with the aircraft, so what the flight showed is saved now.
        if let Some(flown_mps) =
            session.status()?.flown_airspeed_mps.filter(|mps| Some(*mps) != record.flown_airspeed_mps)
        {
            record.flown_airspeed_mps = Some(flown_mps);
            self.state.note(&record).await;
        }
        let progress = FlightProgress::on_vehicle(identity.autopilot, record.undo.as_ref(), &held).cloned();
        let photos = photos_for(progress.as_ref(), &self.state);
        if photos.is_empty() {
            return Ok(None);
        }
        run_blocking(move || {
            let Some(FlightProgress { work, later, .. }) = progress else {
                return Ok(status_text::photo_count(photos.len()));
            };
            let coverage = work.progress(&photos);
            Ok(status_text::cover_so_far(coverage.clean_share, coverage.rest.is_some(), later.is_some()))
        })
        .await
        .map(Some)
    }
}

pub(crate) fn is_unsettled(outcome: &Result<Outcome>) -> bool {
    outcome.as_ref().is_err_and(|error| error.reason() == Reason::MissionDamaged)
}

pub(crate) fn outcome_of(ending: TransactionResult, change: &PendingWrite) -> Result<()> {
    match ending {
        TransactionResult::New(outcome) => outcome,
        TransactionResult::Old(cause) => Err(cause),
        TransactionResult::Foreign => Err(replaced(change.old.fence.len() != change.new.fence.len())),
        TransactionResult::Unknown(cause) => fail!(
            MissionDamaged,
            "do not fly, the vehicle may hold parts of two missions ({cause}); Skylace mends that when it next can"
        ),
    }
}
