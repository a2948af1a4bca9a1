//! Carries a task through: mends any earlier write, decides, commits, and starts again where that may help.

use super::assignment::{Assignment, photos_for};
use super::change::{Change, Holding, Purpose, replaced};
use super::commit::{Commit, Ending};
use super::decision::Decision;
use super::inspect::{Inventory, identify};
use super::{StateDir, off_thread, pilot};
use crate::error::{Reason, Result, fail};
use crate::hub::Session;
use crate::survey::{Preferences, Subject, Survey};

/// A station writes its fence after its mission, so a fence that changes under us is worth starting again for.
const MOST_STARTS: u32 = 3;

/// What holds for every request.
#[derive(Clone)]
pub(crate) struct Uploader {
    pub preferences: Preferences,
    pub state: StateDir,
    /// Whether a write may begin while the vehicle is armed, though never while it flies its mission.
    pub while_armed: bool,
    /// Whether the fence's polygon is taken off the vehicle when it is surveyed.
    pub unfence: bool,
}

#[derive(Debug, Clone)]
pub(crate) enum Task {
    Survey(Subject),
    SurveyFence,
    Undo,
    Gaps,
    NextFlight,
}

/// How a request or a recovery ended well.
#[derive(Debug)]
pub(crate) enum Done {
    Survey {
        survey: Box<Survey>,
        remarks: Remarks,
    },
    /// An upload that had been broken off turned out to be whole.
    Finished,
    Restored {
        items: usize,
        fence: FenceFate,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FenceFate {
    Untouched,
    PutBack,
    /// We had taken a polygon off it, but someone has changed it since.
    LeftChanged,
}

/// What there is to say of a survey beside its own figures.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Remarks {
    pub has_unfenced: bool,
    /// Its number in the job, from 1.
    pub flight: usize,
    pub is_mending: bool,
    /// Whether no photo was reported of the flight before it.
    pub follows_unflown: bool,
    /// The length at which the vehicle ran out of room.
    pub refused_items: Option<usize>,
}

impl Uploader {
    /// For a run that uploads one survey and then ends.
    pub async fn upload(&self, session: &mut Session, subject: Subject, stop: impl Future) -> Result<Survey> {
        let outcome = self.run(session, Task::Survey(subject), stop).await;
        session.hub.drain().await;
        match outcome? {
            Done::Survey { survey, .. } => Ok(*survey),
            other => fail!(Transfer, "the upload ended as {other:?}; please report this"),
        }
    }

    /// Mends any earlier write first, and tells the pilot how each ended.
    pub async fn run(&self, session: &mut Session, task: Task, stop: impl Future) -> Result<Done> {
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
    pub(crate) async fn recover(&self, session: &mut Session) -> Option<Result<Done>> {
        if !self.state.has_pending(session.peer.system) {
            return None;
        }
        let record = self.state.record_of(&identify(session, &self.preferences).await.ok()?);
        let change = record.pending.clone()?;
        tracing::info!("an upload was broken off; looking at what the vehicle holds");
        let restored = |holding: &Holding| Done::Restored { items: holding.mission.len(), fence: FenceFate::Untouched };
        Some(match Commit::new(session, &self.state, record, change.clone(), self.while_armed).run(None).await {
            Ending::New(Ok(())) if change.purpose == Purpose::Undo => Ok(restored(&change.new)),
            Ending::Old(_) if change.purpose != Purpose::Undo => Ok(restored(&change.old)),
            ending => outcome_of(ending, &change).map(|()| Done::Finished),
        })
    }

    /// `stop` ends it early only while the vehicle is still untouched.
    pub(crate) async fn perform(&self, session: &mut Session, task: &Task, stop: impl Future) -> Result<Done> {
        let (mut stop, mut starts, mut refused_items) = (std::pin::pin!(stop), 1, None);
        loop {
            let (Decision { record, change, done }, held) = tokio::select! {
                biased;
                _ = &mut stop => fail!(Stopped, "stopped before the upload; the vehicle's mission is as it was"),
                prepared = self.prepare(session, task, refused_items) => prepared?,
            };
            let ending =
                Commit::new(session, &self.state, record, change.clone(), self.while_armed).run(Some(held)).await;
            let outcome = outcome_of(ending, &change);
            match outcome.as_ref().map_err(|error| error.reason()) {
                Err(Reason::FenceChanged) if starts < MOST_STARTS => starts += 1,
                // Each plan is shorter than the last, until one fits or none can be made.
                Err(Reason::TooManyItems) if change.purpose != Purpose::Undo => {
                    refused_items = Some(change.new.home_row.len() + change.new.mission.len());
                }
                _ => return outcome.map(|()| done),
            }
        }
    }

    /// Also gives what the vehicle holds by then.
    async fn prepare(&self, session: &mut Session, task: &Task, refused: Option<usize>) -> Result<(Decision, Holding)> {
        let hub = session.hub.clone();
        let deciding = async {
            let inventory = Inventory::take(session, &self.preferences).await?;
            Ok((self.decide(session, &inventory, task, refused).await?, inventory))
        };
        let (decision, inventory) = hub.with_one_vehicle(deciding).await?;
        Ok((decision, inventory.held_now(session).await?))
    }

    /// The line that tells the pilot what the photos so far cover. There is none if they are all of a flight before.
    pub(crate) async fn review(&self, session: &mut Session) -> Result<Option<String>> {
        let Inventory { identity, held, .. } = Inventory::take(session, &self.preferences).await?;
        let mut record = self.state.record_of(&identity);
        // A companion restarts with the aircraft, so what the flight showed is saved now.
        if let Some(flown_mps) =
            session.status()?.flown_airspeed_mps.filter(|mps| Some(*mps) != record.flown_airspeed_mps)
        {
            record.flown_airspeed_mps = Some(flown_mps);
            self.state.note(&record).await;
        }
        let assignment = Assignment::of(identity.autopilot, record.undo.as_ref(), &held).cloned();
        let photos = photos_for(assignment.as_ref(), &self.state);
        if photos.is_empty() {
            return Ok(None);
        }
        off_thread(move || {
            let Some(Assignment { work, later, .. }) = assignment else { return Ok(pilot::photo_count(photos.len())) };
            let progress = work.progress(&photos);
            Ok(pilot::cover_so_far(progress.clean_share, progress.rest.is_some(), later.is_some()))
        })
        .await
        .map(Some)
    }
}

pub(crate) fn is_unsettled(outcome: &Result<Done>) -> bool {
    outcome.as_ref().is_err_and(|error| error.reason() == Reason::MissionDamaged)
}

pub(crate) fn outcome_of(ending: Ending, change: &Change) -> Result<()> {
    match ending {
        Ending::New(outcome) => outcome,
        Ending::Old(cause) => Err(cause),
        Ending::Foreign => Err(replaced(change.old.fence.len() != change.new.fence.len())),
        Ending::Unknown(cause) => fail!(
            MissionDamaged,
            "do not fly, the vehicle may hold parts of two missions ({cause}); Skylace mends that when it next can"
        ),
    }
}
