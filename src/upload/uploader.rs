//! Carries a task through: mends any earlier write, decides, commits, and starts again where that may help.

use super::change::{MissionSnapshot, PendingWrite, WriteKind, replaced};
use super::commit::{Transaction, TransactionResult};
use super::decision::PreparedWrite;
use super::inspect::{VehicleDownload, identify};
use super::progress::{FlightProgress, photos_for};
use super::{StateDir, pilot, run_blocking};
use crate::error::{Reason, Result, fail};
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

#[derive(Debug, Clone)]
pub(crate) enum Task {
    Survey(PlanSource),
    SurveyFence,
    Undo,
    Gaps,
    NextFlight,
}

/// How a request or a recovery ended well.
#[derive(Debug)]
pub(crate) enum Outcome {
    Survey {
        survey: Box<Survey>,
        details: UploadDetails,
    },
    /// An upload that had been broken off turned out to be whole.
    Finished,
    Restored {
        items: usize,
        fence: FenceRestore,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FenceRestore {
    Untouched,
    PutBack,
    /// We had taken a polygon off it, but someone has changed it since.
    LeftChanged,
}

/// What there is to say of a survey beside its own figures.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct UploadDetails {
    pub has_unfenced: bool,
    /// Its number in the job, from 1.
    pub flight: usize,
    pub is_gap_fill: bool,
    /// Whether no photo was reported of the flight before it.
    pub follows_unflown: bool,
    /// The length at which the vehicle ran out of room.
    pub refused_items: Option<usize>,
}

impl Uploader {
    /// For a run that uploads one survey and then ends.
    pub async fn upload(&self, session: &mut Session, source: PlanSource, stop: impl Future) -> Result<Survey> {
        let outcome = self.run(session, Task::Survey(source), stop).await;
        session.hub.drain().await;
        match outcome? {
            Outcome::Survey { survey, .. } => Ok(*survey),
            other => fail!(Transfer, "the upload ended as {other:?}; please report this"),
        }
    }

    /// Mends any earlier write first, and tells the pilot how each ended.
    pub async fn run(&self, session: &mut Session, task: Task, stop: impl Future) -> Result<Outcome> {
        if self.state.take_damage() {
            pilot::warn(&session.hub, pilot::STATE_DAMAGED);
        }
        if let Some(recovered) = self.recover(session).await {
            pilot::report(&session.hub, recovered.as_ref());
            match &recovered {
                _ if is_unsettled(&recovered) => return recovered,
                Ok(_) => tracing::warn!("an earlier upload had been broken off, and is now mended"),
                Err(error) => tracing::warn!("an earlier upload had been broken off: {error}"),
            }
        }
        let outcome = self.perform(session, &task, stop).await;
        pilot::report(&session.hub, outcome.as_ref());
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
        let deciding = async {
            let download = VehicleDownload::read(session, &self.inputs).await?;
            Ok((self.decide(session, &download, task, refused).await?, download))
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
                return Ok(pilot::photo_count(photos.len()));
            };
            let coverage = work.progress(&photos);
            Ok(pilot::cover_so_far(coverage.clean_share, coverage.rest.is_some(), later.is_some()))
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
