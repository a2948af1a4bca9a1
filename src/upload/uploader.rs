//! Runs a task: recovers any interrupted write, prepares the new write, commits it, and retries where that can help.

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
use crate::error::{Reason, Result, VehicleMission, fail};
use crate::hub::Session;
use crate::survey::{FlightReview, PlanInputs, PlanSource};

/// A ground station writes its fence after its mission, so a task starts again if the fence changes meanwhile.
const MAX_STARTS: u32 = 3;

/// The settings and the state that all requests share.
#[derive(Clone)]
pub(crate) struct Uploader {
    pub inputs: PlanInputs,
    pub state: StateDir,
    /// Whether a write may begin while the vehicle is armed. It never begins while the vehicle flies its mission.
    pub while_armed: bool,
    /// Whether a fence polygon that marks the survey area is removed from the vehicle.
    pub unfence: bool,
}

impl Uploader {
    /// Recovers any interrupted write, then runs the task. Both results are reported to the pilot.
    pub async fn run(&self, session: &mut Session, task: Task, stop: impl Future) -> Result<Outcome> {
        if self.state.take_damage() {
            status_text::warn(&session.hub, status_text::STATE_DAMAGED);
        }
        if let Some(recovered) = self.recover(session).await {
            status_text::report(&session.hub, recovered.as_ref());
            match &recovered {
                _ if needs_recovery(&recovered) => return recovered,
                Ok(_) => tracing::warn!("an earlier upload was interrupted; the mission is now repaired"),
                Err(error) => tracing::warn!("an earlier upload was interrupted: {error}"),
            }
        }
        let outcome = self.perform(session, &task, stop).await;
        status_text::report(&session.hub, outcome.as_ref());
        outcome
    }

    /// Completes or rolls back the pending write to this vehicle, if there is one.
    pub(crate) async fn recover(&self, session: &mut Session) -> Option<Result<Outcome>> {
        if !self.state.has_pending(Some(session.peer.system)) {
            return None;
        }
        let record = self.state.record_for(&identify(session, &self.inputs).await.ok()?);
        let change = record.pending.clone()?;
        tracing::info!("an upload was interrupted; reading back the vehicle's mission");
        let restored = |snapshot: &MissionSnapshot| Outcome::Restored {
            items: snapshot.mission.len(),
            fence: FenceRestore::Untouched,
        };
        Some(match Transaction::new(session, &self.state, record, change.clone(), self.while_armed).run(None).await {
            TransactionResult::New(Ok(())) if change.purpose == WriteKind::Undo => Ok(restored(&change.new)),
            TransactionResult::Old(_) if change.purpose != WriteKind::Undo => Ok(restored(&change.old)),
            result => outcome_of(result, &change).map(|()| Outcome::Finished),
        })
    }

    /// Runs the task. `stop` ends it early only if nothing has been written to the vehicle yet.
    pub(crate) async fn perform(&self, session: &mut Session, task: &Task, stop: impl Future) -> Result<Outcome> {
        let (mut stop, mut starts, mut refused_items) = (std::pin::pin!(stop), 1, None);
        loop {
            let (PreparedWrite { record, change, done }, held) = tokio::select! {
                biased;
                _ = &mut stop => fail!(Stopped, short: ["The vehicle's mission is unchanged"], "stopped before the upload; the vehicle's mission is unchanged"),
                prepared = self.prepare(session, task, refused_items) => prepared?,
            };
            let result =
                Transaction::new(session, &self.state, record, change.clone(), self.while_armed).run(Some(held)).await;
            let outcome = outcome_of(result, &change);
            match outcome.as_ref().map_err(|error| error.reason()) {
                Err(Reason::FenceChanged) if starts < MAX_STARTS => starts += 1,
                // Each plan is shorter than the last, until one fits or none can be made.
                Err(Reason::TooManyItems) if !matches!(task, Task::Undo | Task::Previewed(..)) => {
                    refused_items = Some(change.new.home_row.len() + change.new.mission.len());
                }
                _ => return outcome.map(|()| done),
            }
        }
    }

    /// Returns the prepared write, and the vehicle's mission and fence after the planning.
    async fn prepare(
        &self,
        session: &mut Session,
        task: &Task,
        refused: Option<usize>,
    ) -> Result<(PreparedWrite, MissionSnapshot)> {
        let hub = session.hub.clone();
        let Self { ref inputs, ref state, while_armed, unfence } = *self;
        let preparer = Preparer { inputs, state, while_armed, unfence };
        let preparing = async {
            let download = VehicleDownload::read(session, &self.inputs).await?;
            Ok((preparer.prepare(session, &download, task, refused).await?, download))
        };
        let (prepared, download) = hub.with_one_vehicle(preparing).await?;
        Ok((prepared, download.current_snapshot(session).await?))
    }

    /// Returns the texts that report the photo coverage so far. There are none if all photos are from an earlier flight.
    pub(crate) async fn review(&self, session: &mut Session) -> Result<Vec<String>> {
        let download = VehicleDownload::read(session, &self.inputs).await?;
        let VehicleDownload { identity, held, .. } = &download;
        let mut record = self.state.record_for(identity);
        // A companion computer restarts with the aircraft, so the measured airspeed is saved now.
        if let Some(flown_mps) =
            session.status()?.flown_airspeed_mps.filter(|mps| Some(*mps) != record.flown_airspeed_mps)
        {
            record.flown_airspeed_mps = Some(flown_mps);
            self.state.note(&record).await;
        }
        let progress = FlightProgress::on_vehicle(identity.autopilot, record.undo.as_ref(), held).cloned();
        let photos = photos_for(progress.as_ref(), &self.state);
        let Some(FlightProgress { work, later, .. }) = progress.filter(|_| !photos.is_empty()) else {
            return Ok(Vec::from_iter((!photos.is_empty()).then(|| status_text::photo_count(photos.len()))));
        };
        let (vehicle, inputs) =
            (download.vehicle(session, &self.inputs).await?, PlanInputs { flown: Some(photos), ..self.inputs.clone() });
        run_blocking(move || {
            // A review fails only for settings that no plan can use, and action 4 then names the cause.
            Ok(match FlightReview::new(&PlanSource::StripSet(work), &inputs, &vehicle) {
                Ok(review) => status_text::coverage_so_far(&review.summary, later.is_some()),
                Err(_) => vec![status_text::photo_count(inputs.flown.iter().flatten().count())],
            })
        })
        .await
    }
}

pub(crate) fn needs_recovery(outcome: &Result<Outcome>) -> bool {
    outcome.as_ref().is_err_and(|error| error.reason() == Reason::MissionDamaged)
}

pub(crate) fn outcome_of(result: TransactionResult, change: &PendingWrite) -> Result<()> {
    match result {
        TransactionResult::New(outcome) => outcome.map_err(|error| error.with_vehicle_mission(VehicleMission::New)),
        TransactionResult::Old(cause) => Err(cause),
        TransactionResult::Foreign => Err(replaced(change.old.fence.len() != change.new.fence.len())),
        TransactionResult::Unknown(cause) => fail!(
            MissionDamaged,
            short: ["The vehicle may have parts of two missions", "Skylace repairs the mission when it reconnects"],
            "do not fly, the vehicle may have parts of two missions ({cause}); Skylace will repair the mission when it reconnects, or on its next run"
        ),
    }
}
