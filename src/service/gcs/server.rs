//! Replies at once to the commands, parameter messages and polygon uploads of ground stations, even during a task.
//!
//! The server does no I/O. The caller passes in the time, and polls for messages and events.

use std::collections::BTreeSet;
use std::time::Duration;

use super::param_list_scheduler::ParamListScheduler;
use super::param_table::{ACTION, ParamTable};
use super::polygon_receiver::PolygonReceiver;
use crate::error::{Error, Reason, Result};
use crate::hub::{Received, SKYLACE_COMPONENT, VEHICLE_LINK};
use crate::mission::MissionItem;
use crate::protocol::mav::*;
use crate::protocol::text::status_text;
use crate::protocol::{AUTOPILOT_COMPONENT, Message, Transfer, acknowledgement};
use crate::service::request::{Admission, Request, RequestLimiter, busy};
use crate::upload::{Outcome, ServiceState};

pub(crate) enum ServerEvent {
    Start(Request),
    Refuse(Error),
}

pub(crate) struct GcsServer {
    pub param_table: ParamTable,
    /// The system ids that may send requests. An empty list allows all.
    allowed: Vec<u8>,
    /// Signed requests up to this timestamp were sent to an earlier run, and are ignored.
    stale_until: u64,
    obeyed_at: u64,
    polygon_receiver: PolygonReceiver,
    param_list_scheduler: ParamListScheduler,
    limiter: RequestLimiter,
    /// The parameters whose new values must still be sent to all ground stations.
    changed: BTreeSet<usize>,
    /// The links that need the full list. Each gets it once, however many clients requested it.
    lists_due: BTreeSet<usize>,
    outbox: Vec<(Option<usize>, Message)>,
    events: Vec<ServerEvent>,
}

impl GcsServer {
    pub fn new(param_table: ParamTable, allowed: Vec<u8>, obeyed_at: u64) -> Self {
        let (polygon_receiver, param_list_scheduler, limiter, changed, lists_due, outbox, events) = Default::default();
        Self {
            param_table,
            allowed,
            stale_until: obeyed_at,
            obeyed_at,
            polygon_receiver,
            param_list_scheduler,
            limiter,
            changed,
            lists_due,
            outbox,
            events,
        }
    }

    /// Without a vehicle, the server replies only to messages addressed to it. Other replies would hide the link loss.
    pub fn handle_message(&mut self, now: Duration, received: &Received, has_vehicle: bool) {
        let is_for_us = received.message.target().component == SKYLACE_COMPONENT;
        // The autopilot's replies to Skylace's own transfers are also addressed to Skylace.
        let is_autopilot = received.link == VEHICLE_LINK
            && received.from.component == AUTOPILOT_COMPONENT
            && [0, received.from.system].contains(&received.message.target().system);
        let is_disallowed = !self.allowed.is_empty() && !self.allowed.contains(&received.from.system);
        match received.message.other() {
            Some(MavMessage::PARAM_VALUE(value)) if is_autopilot && value.param_index != u16::MAX => {
                self.param_list_scheduler.handle_autopilot_list(now);
            }
            _ if is_autopilot => {}
            _ if received.signed_at.is_some_and(|timestamp| timestamp <= self.stale_until) => {}
            _ if is_disallowed && is_for_us => {
                if self.limiter.has_room(now) {
                    tracing::warn!("system {} is not allowed to send requests", received.from.system);
                }
                self.reject(received, MavResult::MAV_RESULT_DENIED);
            }
            _ if is_disallowed => {}
            _ if is_for_us => self.serve(now, received),
            _ if !has_vehicle => {}
            Some(MavMessage::HEARTBEAT(heartbeat)) if heartbeat.mavtype == MavType::MAV_TYPE_GCS => {
                self.param_list_scheduler.handle_heartbeat(now, received.link, received.from);
            }
            Some(MavMessage::PARAM_REQUEST_LIST(_)) if self.limiter.has_room(now) => {
                self.param_list_scheduler.handle_broadcast_request(now, received.link);
            }
            Some(MavMessage::PARAM_REQUEST_READ(read)) if read.param_index >= 0 => {
                self.send_values(Some(received.link), usize::try_from(read.param_index).ok());
            }
            // A broadcast that names an `SL_` parameter can only be meant for Skylace.
            Some(
                MavMessage::PARAM_SET(PARAM_SET_DATA { param_id, .. })
                | MavMessage::PARAM_REQUEST_READ(PARAM_REQUEST_READ_DATA { param_id, .. }),
            ) if param_id.to_str().ok().and_then(ParamTable::index_of).is_some() => {
                self.serve(now, received);
            }
            _ => {}
        }
    }

    pub fn handle_timeout(&mut self, now: Duration) {
        if self.polygon_receiver.poll_timeout().is_some_and(|at| at <= now) {
            let polygon = self.polygon_receiver.handle_timeout(now);
            self.take_polygon(now, polygon);
        }
    }

    /// Starts a hands-free re-plan after a ground station has uploaded a survey.
    pub fn handle_upload(&mut self) {
        if self.limiter.admit_hands_free(&Request::Replan) {
            self.events.push(ServerEvent::Start(Request::Replan));
        }
    }

    /// Sets the parameters for the web page, and tells the ground stations. An error changes none of them.
    pub fn set_all(&mut self, values: &[(String, f32)]) -> Result<()> {
        let mut changed = self.param_table.clone();
        values.iter().try_for_each(|(name, value)| changed.set(name, *value).map(drop))?;
        self.param_table = changed;
        self.changed.extend(values.iter().filter_map(|(name, _)| ParamTable::index_of(name)));
        Ok(())
    }

    /// Starts a request of the web page. A refusal goes to the page only.
    pub fn start(&mut self, now: Duration, request: Request) -> Result<()> {
        if self.is_busy() || !matches!(self.limiter.admit(now, &request), Admission::Start) {
            return Err(busy());
        }
        self.events.push(ServerEvent::Start(request));
        Ok(())
    }

    pub fn is_busy(&self) -> bool {
        self.limiter.is_running()
    }

    /// Ends the running request. Returns whether the result must be reported to the pilot.
    pub fn handle_end(&mut self, outcome: Result<&Outcome, &Error>) -> bool {
        let is_awaited = self.limiter.end();
        self.changed.extend(self.param_table.clear_action());
        is_awaited || !outcome.is_err_and(|error| [Reason::NoSurvey, Reason::Stopped].contains(&error.reason()))
    }

    pub fn show(&mut self, outcome: Result<&Outcome, &Error>) {
        self.changed.extend(self.param_table.show(outcome));
    }

    pub fn saved(&self) -> ServiceState {
        self.param_table.saved(self.obeyed_at)
    }

    pub fn poll_timeout(&self) -> Option<Duration> {
        self.polygon_receiver.poll_timeout().into_iter().chain(self.param_list_scheduler.poll_timeout()).min()
    }

    pub fn poll_events(&mut self) -> Vec<ServerEvent> {
        std::mem::take(&mut self.events)
    }

    /// Returns the replies, each with its link. `None` means all links.
    pub fn poll_transmit(&mut self) -> Vec<(Option<usize>, Message)> {
        let transfers = self.polygon_receiver.poll_transmit().into_iter().map(|(link, message)| (Some(link), message));
        transfers.chain(self.outbox.drain(..)).collect()
    }

    /// Returns the parameter lists and the changed parameters that are due. They are too many to send at once.
    pub fn poll_parameters(&mut self, now: Duration, has_vehicle: bool) -> Vec<(Option<usize>, Message)> {
        if !has_vehicle {
            self.param_list_scheduler.forget_stations();
        }
        self.lists_due.extend(self.param_list_scheduler.poll_links(now).into_iter().filter(|_| has_vehicle));
        let changed =
            if self.param_list_scheduler.must_wait() { BTreeSet::new() } else { std::mem::take(&mut self.changed) };
        let lists = std::mem::take(&mut self.lists_due).into_iter();
        let lists = lists.flat_map(|link| (0..ParamTable::COUNT).map(move |index| (Some(link), index)));
        let due = lists.chain(changed.into_iter().map(|index| (None, index)));
        due.filter_map(|(link, index)| Some((link, self.param_table.value_at(index)?))).collect()
    }

    fn serve(&mut self, now: Duration, received: &Received) {
        let other = received.message.other();
        let is_request = command_in(received).is_some()
            || matches!(other, Some(MavMessage::PARAM_SET(_) | MavMessage::PARAM_REQUEST_LIST(_)))
            || matches!(received.message, Message::Transfer { transfer: Transfer::Count { .. }, .. });
        if is_request && !self.limiter.has_room(now) {
            return self.reject(received, MavResult::MAV_RESULT_TEMPORARILY_REJECTED);
        }
        if is_request {
            self.obeyed_at = self.obeyed_at.max(received.signed_at.unwrap_or_default());
        }
        match (other, command_in(received)) {
            (_, Some((MavCmd::MAV_CMD_USER_1, action))) => {
                let result = self.admit(now, Request::from_action(action));
                self.reply(received, acknowledgement(received.from, MavCmd::MAV_CMD_USER_1, result).into());
            }
            (Some(MavMessage::PARAM_SET(set)), _) => self.set(now, received, set),
            (Some(MavMessage::PARAM_REQUEST_LIST(_)), _) => drop(self.lists_due.insert(received.link)),
            (Some(MavMessage::PARAM_REQUEST_READ(read)), _) => {
                let by_name = || ParamTable::index_of(read.param_id.to_str().ok()?);
                match usize::try_from(read.param_index).ok().or_else(by_name).filter(|index| *index < ParamTable::COUNT)
                {
                    Some(index) => self.send_values(Some(received.link), [index]),
                    None => self.refuse_parameter(
                        received,
                        read.param_id,
                        read.param_index,
                        MavParamError::MAV_PARAM_ERROR_DOES_NOT_EXIST,
                    ),
                }
            }
            _ if matches!(received.message, Message::Transfer { .. }) => {
                let polygon = self.polygon_receiver.handle_message(now, received);
                self.take_polygon(now, polygon);
            }
            // A ground station repeats a command until it gets a reply.
            _ => self.reject(received, MavResult::MAV_RESULT_UNSUPPORTED),
        }
    }

    fn take_polygon(&mut self, now: Duration, polygon: Option<Result<Vec<MissionItem>>>) {
        match polygon {
            Some(Ok(polygon)) => drop(self.admit(now, Request::Polygon(polygon))),
            Some(Err(error)) => self.events.push(ServerEvent::Refuse(error)),
            None => {}
        }
    }

    fn admit(&mut self, now: Duration, request: Request) -> MavResult {
        match self.limiter.admit(now, &request) {
            Admission::Start => self.events.push(ServerEvent::Start(request)),
            Admission::Repeat => {}
            Admission::Refused { kind, reason } => {
                self.events.extend(reason.map(ServerEvent::Refuse));
                let is_busy = kind == Reason::Busy;
                return if is_busy { MavResult::MAV_RESULT_TEMPORARILY_REJECTED } else { MavResult::MAV_RESULT_DENIED };
            }
        }
        MavResult::MAV_RESULT_ACCEPTED
    }

    /// Handles PARAM_SET. The reply is the parameter's value, whether or not it has changed.
    fn set(&mut self, now: Duration, received: &Received, set: &PARAM_SET_DATA) {
        let name = set.param_id.to_str().unwrap_or_default();
        let Some(index) = ParamTable::index_of(name) else {
            return self.refuse_parameter(received, set.param_id, -1, MavParamError::MAV_PARAM_ERROR_DOES_NOT_EXIST);
        };
        // A ground station that treats the parameter as an integer may send the integer's bytes.
        let value = if set.param_value.is_subnormal() { set.param_value.to_bits() as f32 } else { set.param_value };
        if name == ACTION {
            let is_taken =
                value != 0.0 && self.admit(now, Request::from_action(value)) == MavResult::MAV_RESULT_ACCEPTED;
            // A ground station expects its value as the reply. It sends the same value again only after it has seen
            // another.
            self.param_table.show_action(value);
            self.send_values(None, [index]);
            if !is_taken || !self.limiter.is_running() {
                self.changed.extend(self.param_table.clear_action());
            }
            return;
        }
        let outcome = self.param_table.set(name, value);
        self.send_values(None, [index]);
        let (severity, texts) = match outcome {
            Ok(camera) => {
                (MavSeverity::MAV_SEVERITY_INFO, Vec::from_iter(camera.map(|name| format!("Camera {value} is {name}"))))
            }
            Err(error) => {
                let fault = if ParamTable::is_read_only(name) {
                    MavParamError::MAV_PARAM_ERROR_READ_ONLY
                } else {
                    MavParamError::MAV_PARAM_ERROR_VALUE_OUT_OF_RANGE
                };
                self.refuse_parameter(received, set.param_id, -1, fault);
                (MavSeverity::MAV_SEVERITY_WARNING, error.short_texts().to_vec())
            }
        };
        texts.iter().for_each(|text| self.reply(received, status_text(severity, text)));
    }

    fn refuse_parameter(
        &mut self,
        received: &Received,
        param_id: mavlink::types::CharArray<16>,
        param_index: i16,
        error: MavParamError,
    ) {
        let (target_system, target_component) = (received.from.system, received.from.component);
        let refusal = PARAM_ERROR_DATA { param_index, target_system, target_component, param_id, error };
        self.reply(received, MavMessage::PARAM_ERROR(refusal).into());
    }

    /// Rejects a request with at most one message, on the sender's link only.
    fn reject(&mut self, received: &Received, result: MavResult) {
        let refusal = match (&received.message, command_in(received)) {
            (_, Some((command, _))) => acknowledgement(received.from, command, result).into(),
            (&Message::UnknownCommand { command, .. }, _) => Message::Unsupported { to: received.from, command },
            (&Message::Transfer { list, transfer: Transfer::Count { .. }, .. }, _) => {
                Transfer::ack(MavMissionResult::MAV_MISSION_DENIED).to(received.from, list)
            }
            _ => {
                if let Some(MavMessage::PARAM_SET(set)) = received.message.other() {
                    self.send_values(Some(received.link), set.param_id.to_str().ok().and_then(ParamTable::index_of));
                }
                return;
            }
        };
        self.reply(received, refusal);
    }

    fn send_values(&mut self, link: Option<usize>, indices: impl IntoIterator<Item = usize>) {
        self.outbox.extend(indices.into_iter().filter_map(|index| Some((link, self.param_table.value_at(index)?))));
    }

    fn reply(&mut self, received: &Received, message: Message) {
        self.outbox.push((Some(received.link), message));
    }
}

/// Returns the command and its first parameter.
fn command_in(received: &Received) -> Option<(MavCmd, f32)> {
    match received.message.other()? {
        MavMessage::COMMAND_LONG(long) => Some((long.command, long.param1)),
        MavMessage::COMMAND_INT(int) => Some((int.command, int.param1)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::Address;

    #[test]
    fn list_that_is_due_and_requested_is_sent_once() {
        let mut gcs_server = GcsServer::new(
            ParamTable::new(&ServiceState::default(), std::iter::empty(), Default::default()),
            Vec::new(),
            0,
        );
        for (at_s, target_component) in [(0, 0), (1, SKYLACE_COMPONENT)] {
            let message =
                MavMessage::PARAM_REQUEST_LIST(PARAM_REQUEST_LIST_DATA { target_system: 1, target_component }).into();
            let received =
                Received { link: 0, from: Address { system: 255, component: 190 }, message, signed_at: None };
            gcs_server.handle_message(Duration::from_secs(at_s), &received, true);
        }
        assert_eq!(gcs_server.poll_parameters(Duration::from_secs(1), true).len(), ParamTable::COUNT);
    }
}
