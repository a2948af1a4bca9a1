//! One request, from reading the vehicle to a verified mission on it.

use super::change::{Change, Holding, Purpose, Undo, is_same, replaced};
use super::commit::{Commit, Ending};
use super::inspect::{Inventory, identify};
use super::marker::Marker;
use super::start::refuse_if_armed;
use super::state::Record;
use super::{Session, State, off_thread, pilot};
use crate::error::{ErrorKind, Result, fail};
use crate::files::waypoints;
use crate::mission::{MissionItem, first_seq, zones_of};
use crate::survey::{Preferences, Subject, Survey, Vehicle};
use crate::world::Autopilot;

/// A station writes its fence after its mission, so a fence that changes under us is worth starting again for.
const MOST_STARTS: u32 = 3;

/// What holds for every request.
#[derive(Clone)]
pub(crate) struct Job {
    pub preferences: Preferences,
    pub state: State,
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
}

/// How a request or a recovery ended well.
#[derive(Debug)]
pub(crate) enum Done {
    Survey {
        survey: Box<Survey>,
        has_unfenced: bool,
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

struct Prepared {
    record: Record,
    change: Change,
    held: Holding,
    done: Done,
}

impl Job {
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
    pub(super) async fn recover(&self, session: &mut Session) -> Option<Result<Done>> {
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
    pub(super) async fn perform(&self, session: &mut Session, task: &Task, stop: impl Future) -> Result<Done> {
        let (mut stop, mut starts) = (std::pin::pin!(stop), 0);
        loop {
            starts += 1;
            let Prepared { record, change, held, done } = tokio::select! {
                biased;
                _ = &mut stop => fail!(Stopped, "stopped before the upload; the vehicle's mission is as it was"),
                prepared = self.prepare(session, task) => prepared?,
            };
            let ending =
                Commit::new(session, &self.state, record, change.clone(), self.while_armed).run(Some(held)).await;
            match outcome_of(ending, &change) {
                Err(error) if error.kind() == ErrorKind::FenceChanged && starts < MOST_STARTS => {}
                outcome => return outcome.map(|()| done),
            }
        }
    }

    async fn prepare(&self, session: &mut Session, task: &Task) -> Result<Prepared> {
        let (inventory, record, change, done) =
            session.hub.clone().with_one_vehicle(self.decide(session, task)).await?;
        Ok(Prepared { record, change, held: inventory.held_now(session).await?, done })
    }

    async fn decide(&self, session: &mut Session, task: &Task) -> Result<(Inventory, Record, Change, Done)> {
        let inventory = Inventory::take(session, &self.preferences).await?;
        let record = self.state.record_of(&inventory.identity);
        if record.pending.is_some() {
            fail!(
                MissionDamaged,
                "an earlier upload was broken off and is not mended yet; wait for that, or upload a mission"
            );
        }
        refuse_if_armed(session, self.while_armed).await?;
        let (change, done) = match task {
            Task::Survey(subject) => self.plan(session, &inventory, record.undo.as_ref(), Some(subject)).await?,
            Task::SurveyFence => self.plan(session, &inventory, record.undo.as_ref(), None).await?,
            Task::Undo => undoing(&inventory, record.undo.as_ref())?,
        };
        Ok((inventory, record, change, done))
    }

    /// Without a subject, it is the fence's polygon.
    async fn plan(
        &self,
        session: &mut Session,
        inventory: &Inventory,
        undo: Option<&Undo>,
        subject: Option<&Subject>,
    ) -> Result<(Change, Done)> {
        let (autopilot, held) = (inventory.identity.autopilot, &inventory.held);
        let purpose = match subject {
            Some(Subject::Mission) if self.preferences.mission.is_empty() => Purpose::Replan,
            Some(_) => Purpose::Area,
            None => Purpose::Fence,
        };
        let origin = undo.and_then(|undo| origin_of(autopilot, undo, purpose, held));
        let Holding { mission, mut fence, .. } = origin.clone().unwrap_or_else(|| held.clone());
        let subject = match subject {
            Some(subject) => subject.clone(),
            None => {
                let marked = fence.clone();
                let Marker { area, rest } = off_thread(move || Marker::in_fence(&marked)).await?;
                fence = if self.unfence { rest } else { fence };
                Subject::Area(area)
            }
        };
        let vehicle =
            Vehicle { mission, fence: zones_of(&fence)?, ..inventory.vehicle(session, &self.preferences).await? };
        let (own_home, preferences) = (vehicle.home, self.preferences.clone());
        if own_home.or(preferences.get(|settings| settings.home)).is_none() {
            return Err(Vehicle::no_home());
        }
        let survey = off_thread(move || Survey::of(&subject, &preferences, &vehicle)).await?;

        let home = own_home.unwrap_or(survey.home);
        let before = origin.as_ref().unwrap_or(held);
        if !is_same(autopilot, &held.mission, survey.items()) {
            self.state.save_previous_mission(waypoints::text(&before.mission, home, autopilot)).await?;
        }
        let has_unfenced = fence.len() < before.fence.len();
        let home_row = vec![MissionItem::home(home); first_seq(autopilot)];
        let new = Holding { home_row, mission: survey.items().to_vec(), fence, current_seq: None };
        let change = Change { origin, can_be_judged: own_home.is_some(), ..change_to(inventory, purpose, new) };
        Ok((change, Done::Survey { survey: Box::new(survey), has_unfenced }))
    }
}

pub(super) fn is_unsettled(outcome: &Result<Done>) -> bool {
    outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::MissionDamaged)
}

pub(super) fn change_to(inventory: &Inventory, purpose: Purpose, new: Holding) -> Change {
    let (old, has_fence_store) = (inventory.held.clone(), inventory.has_fence_store);
    Change {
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

/// A button that is pressed again starts from what the pilot had made, and not from our own answer to it.
fn origin_of(autopilot: Autopilot, undo: &Undo, purpose: Purpose, held: &Holding) -> Option<Holding> {
    if undo.purpose != purpose || !is_same(autopilot, &undo.after.mission, &held.mission) {
        return None;
    }
    match purpose {
        Purpose::Replan => Some(Holding { fence: held.fence.clone(), ..undo.before.clone() }),
        Purpose::Fence => is_same(autopilot, &undo.after.fence, &held.fence).then(|| undo.before.clone()),
        Purpose::Area | Purpose::Undo => None,
    }
}

fn undoing(inventory: &Inventory, undo: Option<&Undo>) -> Result<(Change, Done)> {
    let (held, is_same) = (&inventory.held, |one, other| is_same(inventory.identity.autopilot, one, other));
    let Some(Undo { before, after, .. }) = undo else {
        fail!(NothingToUndo, "Skylace has no upload to this vehicle on record");
    };
    if !is_same(&after.mission, &held.mission) && !is_same(&before.mission, &held.mission) {
        fail!(NothingToUndo, "the mission has been changed since Skylace's upload, and is left as it is");
    }
    let fate = match &held.fence {
        fence if is_same(&before.fence, &after.fence) || is_same(&before.fence, fence) => FenceFate::Untouched,
        fence if is_same(&after.fence, fence) => FenceFate::PutBack,
        _ => FenceFate::LeftChanged,
    };
    let fence = if fate == FenceFate::PutBack { &before.fence } else { &held.fence }.clone();
    let current_seq = before.current_seq.filter(|_| !is_same(&before.mission, &held.mission));
    let change = change_to(inventory, Purpose::Undo, Holding { fence, current_seq, ..before.clone() });
    Ok((change, Done::Restored { items: before.mission.len(), fence: fate }))
}

pub(super) fn outcome_of(ending: Ending, change: &Change) -> Result<()> {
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
