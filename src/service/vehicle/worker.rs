//! Runs all work that needs the vehicle, one task at a time: requests, recovery of interrupted writes, and the mission
//! monitor.

use std::time::Duration;

use tokio::sync::{mpsc, watch};

use super::mission_monitor::{MissionMonitor, MissionRead, SETTLE_TIME, UploadDetection};
use crate::error::{Reason, Result};
use crate::hub::{Hub, Session, WriteState};
use crate::mission::{MissionItem, area_of_zones, zones_of};
use crate::protocol::VehicleStatus;
use crate::service::gcs::param_table::ParamTable;
use crate::service::remote::{Reply, ServiceView};
use crate::service::request::{Request, unknown_action};
use crate::survey::{PlanSource, SettingSource};
use crate::upload::{
    Outcome, Task, Uploader, VehicleSnapshot, autopilot_of, needs_recovery, read_mission, run_blocking, status_text,
};
use crate::world::Autopilot;

const VEHICLE_TIMEOUT: Duration = Duration::from_secs(5);
const MONITOR_INTERVAL: Duration = Duration::from_millis(100);
const RETRY_AFTER: Duration = Duration::from_secs(10);
/// The time that a ground station needs to connect to a new relay. It would miss any text that is sent earlier.
const STATIONS_CONNECT_BY: Duration = Duration::from_secs(2);

pub(crate) enum WorkerEvent {
    Ended(Result<Outcome>),
    Recovered(Result<Outcome>),
    /// A ground station has finished uploading a mission that may contain a survey.
    Uploaded,
}

pub(crate) struct Worker {
    hub: Hub,
    uploader: Uploader,
    param_table: watch::Receiver<ParamTable>,
    is_stopping: watch::Receiver<bool>,
    worker_events: mpsc::UnboundedSender<WorkerEvent>,
    view: watch::Sender<ServiceView>,
    /// The session, with the tracker's arrival count at the time it was created.
    session: Option<(Session, u32)>,
    mission_monitor: MissionMonitor,
    /// The time of the next recovery attempt, if this vehicle may have a pending write.
    recover_at: Option<Duration>,
    needs_recovery: bool,
    next_read_at: Duration,
    is_selection_ambiguous: bool,
}

impl Worker {
    pub fn new(
        hub: Hub,
        uploader: Uploader,
        param_table: watch::Receiver<ParamTable>,
        is_stopping: watch::Receiver<bool>,
        worker_events: mpsc::UnboundedSender<WorkerEvent>,
        view: watch::Sender<ServiceView>,
    ) -> Self {
        let (session, mission_monitor, recover_at, needs_recovery, next_read_at, is_selection_ambiguous) =
            Default::default();
        Self {
            hub,
            uploader,
            param_table,
            is_stopping,
            worker_events,
            view,
            session,
            mission_monitor,
            recover_at,
            needs_recovery,
            next_read_at,
            is_selection_ambiguous,
        }
    }

    /// Runs until the request channel closes. A request interrupts the mission monitor's read, but waits for a
    /// recovery.
    pub async fn run(
        mut self,
        mut requests: mpsc::Receiver<Request>,
        mut reads: mpsc::Receiver<Reply<VehicleSnapshot>>,
    ) {
        loop {
            self.recover_if_due().await;
            let request = tokio::select! {
                biased;
                request = requests.recv() => request,
                Some(reply) = reads.recv() => {
                    reply.send(self.read_vehicle().await).ok();
                    continue;
                }
                () = self.monitor() => continue,
            };
            let Some(request) = request else { return };
            let outcome = self.perform(request).await;
            self.record_outcome(&outcome);
            self.worker_events.send(WorkerEvent::Ended(outcome)).ok();
        }
    }

    /// Returns the status of the connected vehicle. After a link loss it may be another vehicle, so it gets a new
    /// session.
    fn refresh_session(&mut self) -> Option<VehicleStatus> {
        let (status, arrivals) = (self.hub.vehicle()?, self.hub.tracker(|tracker| tracker.arrivals));
        if self.session.as_ref().is_none_or(|(_, met)| *met != arrivals) {
            let view = self.view.clone();
            let show = move |doing, done, total| view.send_modify(|view| view.step = (doing, done, total));
            self.session = Some((Session::new(self.hub.clone(), status.address).with_progress(show), arrivals));
            self.recover_at = Some(Duration::ZERO);
            self.mission_monitor.reset(self.hub.now(), self.hub.traffic());
        }
        Some(status)
    }

    async fn read_vehicle(&mut self) -> Result<VehicleSnapshot> {
        let mut fresh = Session::with_vehicle(&self.hub, VEHICLE_TIMEOUT).await?;
        self.refresh_session();
        let session = self.session.as_mut().map_or(&mut fresh, |(session, _)| session);
        let snapshot = self.hub.with_one_vehicle(self.uploader.read_vehicle(session)).await;
        // The mission monitor must still notice an upload that this read has seen.
        session.last_read = None;
        snapshot
    }

    async fn recover_if_due(&mut self) {
        let Some(status) = self.refresh_session() else { return };
        let must_wait = self.needs_recovery && status.is_flying_mission();
        if self.recover_at.is_some_and(|at| at <= self.hub.now()) && !must_wait {
            self.recover().await;
        }
    }

    async fn recover(&mut self) {
        let Some((session, _)) = &mut self.session else { return };
        let (outcome, is_damaged) = (self.uploader.recover(session).await, self.uploader.state.take_damage());
        if self.hub.is_relay() && (outcome.is_some() || is_damaged) {
            self.hub.sleep_until(STATIONS_CONNECT_BY).await;
        }
        if is_damaged {
            status_text::warn(&self.hub, status_text::STATE_DAMAGED);
        }
        self.recover_at = None;
        if let Some(outcome) = outcome {
            self.record_outcome(&outcome);
            if !self.needs_recovery {
                self.worker_events.send(WorkerEvent::Recovered(outcome)).ok();
            }
        } else if self.hub.vehicle().is_some() && std::mem::take(&mut self.needs_recovery) {
            // The warning was about another vehicle.
            self.hub.note(WriteState::None).await;
        }
    }

    async fn perform(&mut self, request: Request) -> Result<Outcome> {
        let task = match request {
            Request::Polygon(items) => {
                Task::Survey(PlanSource::Area(run_blocking(move || area_of_zones(&zones_of(&items)?)).await?))
            }
            Request::Replan => Task::Survey(PlanSource::Mission),
            Request::SurveyFence => Task::SurveyFence,
            Request::Undo => Task::Undo,
            Request::Gaps => Task::Gaps,
            Request::NextFlight => Task::NextFlight,
            Request::Previewed(task, preview) => Task::Previewed(Box::new(task), preview),
            Request::Unknown(number) => return Err(unknown_action(number)),
        };
        let param_table = self.param_table.borrow().clone();
        let mut uploader = Uploader { unfence: param_table.switches().unfence, ..self.uploader.clone() };
        if !matches!(task, Task::Undo) {
            uploader.inputs = uploader.inputs.with_layer(SettingSource::Parameter, param_table.settings()?);
        }
        let mut fresh = Session::with_vehicle(&self.hub, VEHICLE_TIMEOUT).await?;
        self.refresh_session();
        if self.recover_at.is_some() {
            self.recover().await;
        }
        let session = self.session.as_mut().map_or(&mut fresh, |(session, _)| session);
        uploader
            .perform(session, &task, async { self.is_stopping.wait_for(|is_stopping| *is_stopping).await.is_ok() })
            .await
    }

    /// Updates the recovery state and the mission monitor after a task. The monitor must not report the mission that
    /// the task read or wrote, unless another client's upload stopped the task.
    fn record_outcome(&mut self, outcome: &Result<Outcome>) {
        let Some((session, _)) = &mut self.session else { return };
        self.needs_recovery = needs_recovery(outcome)
            || (self.needs_recovery && self.uploader.state.has_pending(Some(session.peer.system)));
        if self.needs_recovery {
            self.recover_at = Some(self.hub.now() + RETRY_AFTER);
        }
        let was_replaced = outcome.as_ref().is_err_and(|error| error.reason() == Reason::Replaced);
        if let Some((mission, traffic)) = session.last_read.take().filter(|_| !was_replaced) {
            let is_ours = match (outcome, autopilot_of(session, &self.uploader.inputs)) {
                (Ok(done), _) => !matches!(done, Outcome::Restored { .. }),
                (Err(_), known) => {
                    self.mission_monitor.has_own_survey()
                        && known.is_ok_and(|known| self.mission_monitor.holds(known, &mission))
                }
            };
            self.mission_monitor.accept(self.hub.now(), mission, traffic, is_ours);
        }
    }

    async fn monitor(&mut self) {
        tokio::time::sleep(MONITOR_INTERVAL).await;
        let (Some(status), Some((session, _))) = (self.refresh_session(), &mut self.session) else { return };
        let (now, traffic) = (self.hub.now(), self.hub.traffic());
        // A request to the other vehicle's component 195 would get no reply, so the warning cannot wait for a request.
        let unclear = self.hub.tracker(|tracker| tracker.check_selection(now)).err();
        if !std::mem::replace(&mut self.is_selection_ambiguous, unclear.is_some()) {
            unclear.iter().for_each(|error| {
                status_text::warn_because(&self.hub, "Several vehicles: start Skylace with --system", error)
            });
        }
        if !status.is_armed()
            && now >= self.next_read_at.max(STATIONS_CONNECT_BY)
            && self.uploader.state.photo_log(|photo_log| photo_log.has_unreported())
        {
            let review = self.uploader.review(session).await;
            session.last_read = None;
            match review {
                Ok(lines) => {
                    lines.iter().for_each(|line| status_text::tell(&self.hub, line));
                    self.uploader.state.photo_log(|photo_log| photo_log.mark_reported());
                }
                Err(_) => self.next_read_at = self.hub.now() + RETRY_AFTER,
            }
            return;
        }
        let may_write = !status.is_flying_mission() && (self.uploader.while_armed || !status.is_armed());
        let is_hands_free = self.param_table.borrow().switches().hands_free && may_write;
        let is_watching = (is_hands_free || self.mission_monitor.has_own_survey()) && self.recover_at.is_none();
        let Some(autopilot) = autopilot_of(session, &self.uploader.inputs).ok().filter(|_| is_watching) else {
            return self.mission_monitor.reset(now, traffic);
        };
        let polls = is_hands_free && autopilot == Autopilot::ArduPilot && !self.hub.is_relay();
        if now < self.next_read_at || !self.mission_monitor.is_due(now, &traffic, polls) {
            return;
        }
        let read = read_mission(session, "looking for an upload", autopilot).await;
        let (Ok(_), Some((mission, traffic_after))) = (read, session.last_read.take()) else {
            self.next_read_at = self.hub.now() + RETRY_AFTER;
            return;
        };
        if traffic_after.shows_change_since(&traffic) {
            return;
        }
        let (was_ours, has_camera) =
            (self.mission_monitor.has_own_survey(), mission.iter().any(MissionItem::is_camera_command));
        let mission_read =
            MissionRead { mission, began_at: now, ended_at: self.hub.now(), refused_at: session.refused_at, traffic };
        match self.mission_monitor.judge(autopilot, mission_read) {
            UploadDetection::Finished if is_hands_free && has_camera => {
                // An upload that left no trace may have just ended, and its fence may still follow.
                if now >= traffic.changed_at + 2 * SETTLE_TIME {
                    tokio::time::sleep(SETTLE_TIME).await;
                }
                self.worker_events.send(WorkerEvent::Uploaded).ok();
            }
            UploadDetection::Doubtful if is_hands_free => {
                status_text::warn(&self.hub, "The upload may be incomplete: not re-planned")
            }
            _ if was_ours && !self.mission_monitor.has_own_survey() => {
                status_text::warn(&self.hub, "An upload has replaced Skylace's survey")
            }
            _ => {}
        }
    }
}
