//! What a request is to make of the vehicle's mission and fence.

use super::assignment::{Assignment, photos_for};
use super::change::{Change, Holding, Purpose, Undo, is_same};
use super::inspect::Inventory;
use super::marker::Marker;
use super::off_thread;
use super::start::refuse_if_armed;
use super::state::Record;
use super::uploader::{Done, FenceFate, Remarks, Task, Uploader};
use crate::error::{Reason, Result, fail};
use crate::files::waypoints;
use crate::hub::Session;
use crate::mission::{MissionItem, first_seq, zones_of};
use crate::survey::{Origin, Settings, Subject, Survey, Vehicle};
use crate::world::Autopilot;

/// No message tells how many items a vehicle has room for. After a refusal, a flight gets this share of the refused length.
const AFTER_REFUSAL_SHARE: f64 = 0.9;

pub(super) struct Decision {
    pub record: Record,
    pub change: Change,
    pub done: Done,
}

impl Uploader {
    /// `refused_items` is a length that the vehicle has just had no room for.
    pub(super) async fn decide(
        &self,
        session: &mut Session,
        inventory: &Inventory,
        task: &Task,
        refused_items: Option<usize>,
    ) -> Result<Decision> {
        let mut record = self.state.record_of(&inventory.identity);
        record.flown_airspeed_mps = session.status()?.flown_airspeed_mps.or(record.flown_airspeed_mps);
        if record.pending.is_some() {
            fail!(
                MissionDamaged,
                "an earlier upload was broken off and is not mended yet; wait for that, or upload a mission"
            );
        }
        refuse_if_armed(session, self.while_armed).await?;
        let (change, done) = match task {
            Task::Undo => undoing(inventory, record.undo.as_ref())?,
            _ => self.plan(session, inventory, &record, task, refused_items).await?,
        };
        Ok(Decision { record, change, done })
    }

    async fn plan(
        &self,
        session: &mut Session,
        inventory: &Inventory,
        record: &Record,
        task: &Task,
        refused_items: Option<usize>,
    ) -> Result<(Change, Done)> {
        let (autopilot, held, mut preferences) =
            (inventory.identity.autopilot, &inventory.held, self.preferences.clone());
        let undo = record.undo.as_ref();
        let purpose = match task {
            Task::Survey(Subject::Mission) if preferences.mission.is_empty() && preferences.flown.is_none() => {
                Purpose::Replan
            }
            Task::Survey(_) => Purpose::Area,
            Task::SurveyFence => Purpose::Fence,
            Task::Undo => Purpose::Undo,
            Task::Gaps => Purpose::Gaps,
            Task::NextFlight => Purpose::NextFlight,
        };
        let origin = undo.and_then(|undo| origin_of(autopilot, undo, purpose, held));
        let own = Assignment::of(autopilot, undo, held);
        // The job that this mission carries on, if it does not begin a new one.
        let carried = match purpose {
            Purpose::NextFlight => Assignment::latest(undo),
            Purpose::Gaps if !held.mission.iter().any(MissionItem::works_the_camera) => Assignment::latest(undo),
            Purpose::Gaps | Purpose::Replan if origin.is_none() => own,
            _ => None,
        };
        let Holding { mission, mut fence, .. } = origin.clone().unwrap_or_else(|| held.clone());
        let subject = match task {
            Task::Survey(subject) => subject.clone(),
            Task::Gaps => {
                let photos = preferences.flown.insert(photos_for(carried, &self.state));
                if photos.is_empty() {
                    fail!(NoPhotos, "the vehicle has reported no photo of this survey; fly it, with the camera set up");
                }
                carried.map_or(Subject::Mission, |known| Subject::Work(known.work.clone()))
            }
            Task::NextFlight => match carried.map(|known| known.later.clone()) {
                Some(Some(later)) => Subject::Work(later),
                Some(None) => {
                    fail!(NothingLeft, "that was the job's last flight; action 4 plans what its photos missed")
                }
                None => fail!(NothingLeft, "Skylace has no job for this vehicle on record; plan a survey first"),
            },
            Task::SurveyFence | Task::Undo => {
                let marked = fence.clone();
                let Marker { area, rest } = off_thread(move || Marker::in_fence(&marked)).await?;
                fence = if self.unfence { rest } else { fence };
                Subject::Area(area)
            }
        };
        let known_refusal = refused_items.or(carried.and_then(|known| known.refused_items));
        if let Some(refused) = known_refusal {
            let max_items = preferences
                .get(|settings| settings.max_items)
                .unwrap_or(usize::MAX)
                .min((refused as f64 * AFTER_REFUSAL_SHARE) as usize);
            preferences =
                preferences.under(Origin::Flag, Settings { max_items: Some(max_items), ..Settings::default() });
        }
        let vehicle = Vehicle {
            mission,
            fence: zones_of(&fence)?,
            flown_airspeed_mps: record.flown_airspeed_mps,
            ..inventory.vehicle(session, &preferences).await?
        };
        let own_home = vehicle.home;
        if own_home.or(preferences.get(|settings| settings.home)).is_none() {
            return Err(Vehicle::no_home());
        }
        let survey = off_thread(move || Survey::of(&subject, &preferences, &vehicle)).await.map_err(|error| {
            let may_only_mark = purpose == Purpose::Fence && !self.unfence && error.reason() == Reason::Fence;
            if may_only_mark { error.or_mend("set SL_UNFENCE if it only marks the area") } else { error }
        })?;

        let assignment = match (purpose, carried) {
            (Purpose::Gaps, Some(known)) => Assignment { is_mending: true, ..known.clone() },
            (Purpose::Replan, Some(known)) if survey.flights().len() == 1 => known.clone(),
            (Purpose::NextFlight, Some(known)) => {
                Assignment::new(&survey, known.flight + 1, &self.state, known_refusal)
            }
            _ => Assignment::new(&survey, 1, &self.state, known_refusal),
        };
        let (home, before) = (own_home.unwrap_or(survey.home), origin.as_ref().unwrap_or(held));
        if !is_same(autopilot, &held.mission, survey.items()) {
            self.state.save_previous_mission(waypoints::text(&before.mission, home, autopilot)).await?;
        }
        let remarks = Remarks {
            has_unfenced: fence.len() < before.fence.len(),
            flight: assignment.flight,
            is_mending: purpose == Purpose::Gaps && carried.is_some(),
            follows_unflown: purpose == Purpose::NextFlight && photos_for(carried, &self.state).is_empty(),
            refused_items,
        };
        let (home_row, assignment) = (vec![MissionItem::home(home); first_seq(autopilot)], Some(Box::new(assignment)));
        let new = Holding { home_row, mission: survey.items().to_vec(), fence, current_seq: None, assignment };
        let mut change = Change { origin, can_be_judged: own_home.is_some(), ..change_to(inventory, purpose, new) };
        change.old.assignment = own.cloned().map(Box::new);
        Ok((change, Done::Survey { survey: Box::new(survey), remarks }))
    }
}

pub(crate) fn change_to(inventory: &Inventory, purpose: Purpose, new: Holding) -> Change {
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
        _ => None,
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
