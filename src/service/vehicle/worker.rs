//! Does all that needs the vehicle, one thing at a time: requests, the mending of broken writes, and the lookout.

use std::time::Duration;

use tokio::sync::{mpsc, watch};

use super::mission_monitor::{MissionMonitor, MissionRead, SETTLING, UploadDetection};
use crate::error::{Reason, Result};
use crate::hub::{Hub, Session, WriteState};
use crate::mission::{MissionItem, area_of_zones, zones_of};
use crate::protocol::VehicleStatus;
use crate::service::gcs::param_table::ParamTable;
use crate::service::request::{Request, unknown_action};
use crate::survey::{PlanSource, SettingSource};
use crate::upload::{Outcome, Task, Uploader, autopilot_of, is_unsettled, read_mission, run_blocking, status_text};
use crate::world::Autopilot;

const VEHICLE_TIMEOUT: Duration = Duration::from_secs(5);
const CHORES_EVERY: Duration = Duration::from_millis(100);
const RETRY_AFTER: Duration = Duration::from_secs(10);
/// The time that a station needs to find a relay that has just started. What is said sooner, nobody hears.
const STATIONS_CONNECT_BY: Duration = Duration::from_secs(2);

pub(crate) enum WorkerEvent {
    Ended(Result<Outcome>),
    Recovered(Result<Outcome>),
    /// A station has finished uploading what may be a survey.
    Uploaded,
}

pub(crate) struct Worker {
    hub: Hub,
    uploader: Uploader,
    param_table: watch::Receiver<ParamTable>,
    is_stopping: watch::Receiver<bool>,
    news: mpsc::UnboundedSender<WorkerEvent>,
    /// With the count of the vehicle's arrivals when it was made.
    session: Option<(Session, u32)>,
    mission_monitor: MissionMonitor,
    /// When a write that is still on record is next seen to, if one may be this vehicle's.
    recover_at: Option<Duration>,
    is_unsettled: bool,
    look_at: Duration,
    is_choice_unclear: bool,
}

impl Worker {
    pub fn new(
        hub: Hub,
        uploader: Uploader,
        param_table: watch::Receiver<ParamTable>,
        is_stopping: watch::Receiver<bool>,
        news: mpsc::UnboundedSender<WorkerEvent>,
    ) -> Self {
        let (session, mission_monitor, recover_at, is_unsettled, look_at, is_choice_unclear) = Default::default();
        Self {
            hub,
            uploader,
            param_table,
            is_stopping,
            news,
            session,
            mission_monitor,
            recover_at,
            is_unsettled,
            look_at,
            is_choice_unclear,
        }
    }

    /// Runs until there can be no more requests. A request breaks off a look, and waits for a recovery.
    pub async fn run(mut self, mut requests: mpsc::Receiver<Request>) {
        loop {
            self.recover_if_due().await;
            let request = tokio::select! {
                biased;
                request = requests.recv() => request,
                () = self.keep_watch() => continue,
            };
            let Some(request) = request else { return };
            let outcome = self.perform(request).await;
            self.take_stock(&outcome);
            self.news.send(WorkerEvent::Ended(outcome)).ok();
        }
    }

    /// The vehicle's status, while it is heard. A vehicle that has been away may be another, so it is met afresh.
    fn meet_vehicle(&mut self) -> Option<VehicleStatus> {
        let (status, arrivals) = (self.hub.vehicle()?, self.hub.tracker(|tracker| tracker.arrivals));
        if self.session.as_ref().is_none_or(|(_, met)| *met != arrivals) {
            self.session = Some((Session::new(self.hub.clone(), status.address), arrivals));
            self.recover_at = Some(Duration::ZERO);
            self.mission_monitor.stand_down(self.hub.now(), self.hub.traffic());
        }
        Some(status)
    }

    async fn recover_if_due(&mut self) {
        let Some(status) = self.meet_vehicle() else { return };
        let can_only_wait = self.is_unsettled && status.is_flying_mission();
        if self.recover_at.is_some_and(|at| at <= self.hub.now()) && !can_only_wait {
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
            self.take_stock(&outcome);
            if !self.is_unsettled {
                self.news.send(WorkerEvent::Recovered(outcome)).ok();
            }
        } else if self.hub.vehicle().is_some() && std::mem::take(&mut self.is_unsettled) {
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
            Request::Unknown(number) => return Err(unknown_action(number)),
        };
        let param_table = self.param_table.borrow().clone();
        let mut uploader = Uploader { unfence: param_table.switches().unfence, ..self.uploader.clone() };
        if !matches!(task, Task::Undo) {
            uploader.inputs = uploader.inputs.under(SettingSource::Parameter, param_table.settings()?);
        }
        let mut fresh = Session::with_vehicle(&self.hub, VEHICLE_TIMEOUT).await?;
        self.meet_vehicle();
        if self.recover_at.is_some() {
            self.recover().await;
        }
        let session = self.session.as_mut().map_or(&mut fresh, |(session, _)| session);
        uploader
            .perform(session, &task, async { self.is_stopping.wait_for(|is_stopping| *is_stopping).await.is_ok() })
            .await
    }

    /// What a job of ours has seen or written is no news to the lookout, unless it was another upload that stopped it.
    fn take_stock(&mut self, outcome: &Result<Outcome>) {
        let Some((session, _)) = &mut self.session else { return };
        self.is_unsettled =
            is_unsettled(outcome) || (self.is_unsettled && self.uploader.state.has_pending(session.peer.system));
        if self.is_unsettled {
            self.recover_at = Some(self.hub.now() + RETRY_AFTER);
        }
        let was_replaced = outcome.as_ref().is_err_and(|error| error.reason() == Reason::Replaced);
        if let Some((mission, traffic)) = session.last_read.take().filter(|_| !was_replaced) {
            let is_ours = match (outcome, autopilot_of(session, &self.uploader.inputs)) {
                (Ok(done), _) => !matches!(done, Outcome::Restored { .. }),
                (Err(_), known) => {
                    self.mission_monitor.guards_survey()
                        && known.is_ok_and(|known| self.mission_monitor.holds(known, &mission))
                }
            };
            self.mission_monitor.accept(self.hub.now(), mission, traffic, is_ours);
        }
    }

    async fn keep_watch(&mut self) {
        tokio::time::sleep(CHORES_EVERY).await;
        let (Some(status), Some((session, _))) = (self.meet_vehicle(), &mut self.session) else { return };
        let (now, traffic) = (self.hub.now(), self.hub.traffic());
        // A request to the other vehicle's component 195 would go unanswered, so this is not left until one comes.
        let unclear = self.hub.tracker(|tracker| tracker.check_choice(now)).err();
        if !std::mem::replace(&mut self.is_choice_unclear, unclear.is_some()) {
            unclear.iter().for_each(|error| status_text::warn(&self.hub, &error.to_string()));
        }
        if !status.is_armed()
            && now >= self.look_at.max(STATIONS_CONNECT_BY)
            && self.uploader.state.photo_log(|photo_log| photo_log.has_untold())
        {
            let review = self.uploader.review(session).await;
            session.last_read = None;
            match review {
                Ok(line) => {
                    line.iter().for_each(|line| status_text::tell(&self.hub, line));
                    self.uploader.state.photo_log(|photo_log| photo_log.note_told());
                }
                Err(_) => self.look_at = self.hub.now() + RETRY_AFTER,
            }
            return;
        }
        let may_write = !status.is_flying_mission() && (self.uploader.while_armed || !status.is_armed());
        let is_hands_free = self.param_table.borrow().switches().hands_free && may_write;
        let is_watching = (is_hands_free || self.mission_monitor.guards_survey()) && self.recover_at.is_none();
        let Some(autopilot) = autopilot_of(session, &self.uploader.inputs).ok().filter(|_| is_watching) else {
            return self.mission_monitor.stand_down(now, traffic);
        };
        let polls = is_hands_free && autopilot == Autopilot::ArduPilot && !self.hub.is_relay();
        if now < self.look_at || !self.mission_monitor.is_due(now, &traffic, polls) {
            return;
        }
        let read = read_mission(session, "looking for an upload", autopilot).await;
        let (Ok(_), Some((mission, traffic_after))) = (read, session.last_read.take()) else {
            self.look_at = self.hub.now() + RETRY_AFTER;
            return;
        };
        if traffic_after.shows_change_since(&traffic) {
            return;
        }
        let (was_ours, has_camera) =
            (self.mission_monitor.guards_survey(), mission.iter().any(MissionItem::is_camera_command));
        let look =
            MissionRead { mission, began_at: now, ended_at: self.hub.now(), refused_at: session.refused_at, traffic };
        match self.mission_monitor.judge(autopilot, look) {
            UploadDetection::Finished if is_hands_free && has_camera => {
                // An upload that left no trace may have ended just now, with its fence still to come.
                if now >= traffic.changed_at + 2 * SETTLING {
                    tokio::time::sleep(SETTLING).await;
                }
                self.news.send(WorkerEvent::Uploaded).ok();
            }
            UploadDetection::Doubtful if is_hands_free => {
                status_text::warn(&self.hub, "That upload may have broken off: not re-planned")
            }
            _ if was_ours && !self.mission_monitor.guards_survey() => {
                status_text::warn(&self.hub, "An upload has replaced Skylace's survey")
            }
            _ => {}
        }
    }
}
