//! Owns the links. It forwards frames between the vehicle and the ground stations, and sends Skylace's own messages.

use std::sync::Arc;
use std::time::Duration;

use mavlink::MessageData;
use tokio::sync::{broadcast, mpsc, oneshot, watch};
use tokio::time::{Instant, MissedTickBehavior, interval, sleep_until};

use super::signing_policy::SigningPolicy;
use super::tracker::VehicleTracker;
use super::types::{DO_NOT_FLY, Received, RelayCommand, Role, SKYLACE_COMPONENT, VEHICLE_LINK, WriteState};
use crate::link::{Frame, Links};
use crate::protocol::mav::*;
use crate::protocol::text::status_text;
use crate::protocol::{AUTOPILOT_COMPONENT, Address, List, Message, Pacer, Transfer, request_message};

/// The greeting heartbeat uses another system id, so that it is not mistaken for a message from the vehicle.
const GREETING_SYSTEM: u8 = 245;
/// A vehicle that is sending, but whose heartbeat has not come yet, gets Skylace's heartbeat at most this often.
const EARLY_HEARTBEAT_EVERY: Duration = Duration::from_millis(500);
const WARNING_EVERY: Duration = Duration::from_secs(4);
/// Any message with the vehicle's system id clears a ground station's "link lost" alert. The warning is therefore less
/// frequent during a link loss, so that the alert shows most of the time.
const WARNING_WHILE_LOST_EVERY: Duration = Duration::from_secs(10);
/// How long replies are forwarded to another Skylace instance that works through this relay.
const OTHER_INSTANCE_TIMEOUT: Duration = Duration::from_secs(3);

pub(super) struct Relay {
    links: Links,
    role: Role,
    greets: bool,
    address: Address,
    received: broadcast::Sender<Arc<Received>>,
    tracker: watch::Sender<VehicleTracker>,
    started: Instant,
    signing_policy: SigningPolicy,
    is_present: bool,
    /// The list that Skylace is downloading.
    reading: Option<List>,
    /// The ground station link on which another instance uses Skylace's address, and the time of its last message.
    other_instance: Option<(usize, Duration)>,
    write_state: WriteState,
    warned_at: Option<Duration>,
    early_heartbeat_at: Option<Duration>,
    pacer: Pacer,
    drained: Option<oneshot::Sender<()>>,
}

impl Relay {
    pub fn new(
        links: Links,
        role: Role,
        greets: bool,
        received: broadcast::Sender<Arc<Received>>,
        tracker: watch::Sender<VehicleTracker>,
        started: Instant,
    ) -> Self {
        let address = match role {
            Role::Companion { system } => {
                tracker.send_modify(|tracker| tracker.chosen = system);
                Address { system: system.unwrap_or(1), component: SKYLACE_COMPONENT }
            }
            Role::Gcs => Address { system: 255, component: 190 },
        };
        // An autopilot without GPS takes its signing timestamp from Skylace's signatures.
        let greets = greets || links.is_signed();
        let (signing_policy, is_present, reading, other_instance, warned_at) = Default::default();
        let write_state = WriteState::None;
        Self {
            links,
            role,
            greets,
            address,
            received,
            tracker,
            started,
            signing_policy,
            is_present,
            reading,
            other_instance,
            write_state,
            warned_at,
            early_heartbeat_at: None,
            pacer: Pacer::default(),
            drained: None,
        }
    }

    pub async fn run(mut self, mut commands: mpsc::Receiver<RelayCommand>) {
        let mut each_second = interval(Duration::from_secs(1));
        each_second.set_missed_tick_behavior(MissedTickBehavior::Delay);
        self.request_heartbeat();
        loop {
            let paced_at = self.pacer.poll_timeout();
            if paced_at.is_none() {
                self.drained.take().map(|drained| drained.send(()));
            }
            tokio::select! {
                // The order is fixed, so that a flood of frames cannot block Skylace's own messages.
                biased;
                _ = each_second.tick() => self.send_heartbeat(),
                command = commands.recv() => match command {
                    Some(RelayCommand::Send(link, message)) => self.send(link, &message),
                    Some(RelayCommand::Pace(paced)) => self.pacer.push(paced),
                    Some(RelayCommand::Remind(reminder)) => self.pacer.set_reminder(self.started.elapsed(), reminder),
                    Some(RelayCommand::Drain(drained)) => {
                        self.pacer.hurry();
                        self.drained = Some(drained);
                    }
                    Some(RelayCommand::Note(write_state)) => self.write_state = write_state,
                    None => return,
                },
                () = sleep_until(self.started + paced_at.unwrap_or_default()), if paced_at.is_some() => {
                    if let Some((link, message)) = self.pacer.poll_transmit(self.started.elapsed()) {
                        self.links.send(link, self.address, &message);
                    }
                }
                Some((link, frame)) = self.links.receive() => self.route(link, &frame),
            }
            self.warn_if_incomplete();
        }
    }

    fn send(&mut self, link: Option<usize>, message: &Message) {
        let is_for_vehicle = link == Some(VEHICLE_LINK) && Some(message.target()) == self.tracker.borrow().address();
        if let (Message::Transfer { list, transfer, .. }, true) = (message, is_for_vehicle) {
            let is_stations_turn = self.started.elapsed() < self.tracker.borrow().traffic.busy_until;
            match transfer {
                Transfer::Item { .. } => {}
                // A message from a second client would disturb PX4's transfer with the ground station.
                _ if is_stations_turn && self.reading.is_none() => return,
                Transfer::RequestList | Transfer::Request { .. } => self.reading = Some(*list),
                _ => self.reading = None,
            }
        }
        self.pacer.update(message);
        self.links.send(link, self.address, message);
    }

    fn route(&mut self, link: usize, frame: &Frame) {
        let (now, from, message) = (self.started.elapsed(), frame.sender(), frame.message());
        let (target, vehicle) = (message.as_ref().map(Message::target), self.tracker.borrow().address());
        // Until a vehicle is found, Skylace replies with the system id that the ground station addressed.
        if let Some(target) = target.filter(|target| target.component == SKYLACE_COMPONENT && target.system != 0)
            && self.role == (Role::Companion { system: None })
            && vehicle.is_none()
        {
            self.address.system = target.system;
        }
        if let (Some(message @ Message::Transfer { .. }), Some(vehicle)) = (&message, vehicle) {
            self.observe_transfer(now, link, from, vehicle, message);
        }
        if link != VEHICLE_LINK && from == self.address {
            self.other_instance = Some((link, now));
        }
        // ArduPlane would store a polygon for "component 195 of any system" as its own fence.
        let any_skylace = Address { system: 0, ..self.address };
        let is_for_us = target == Some(self.address) || (link != VEHICLE_LINK && target == Some(any_skylace));
        match (link, is_for_us) {
            (VEHICLE_LINK, false) => (1..self.links.count()).for_each(|onward| self.links.forward(onward, frame)),
            (_, false) => self.links.forward(VEHICLE_LINK, frame),
            (VEHICLE_LINK, true) if self.reading.is_none() && self.write_state != WriteState::Writing => {
                let other_instance = self.other_instance.filter(|(_, at)| now - *at < OTHER_INSTANCE_TIMEOUT);
                other_instance.into_iter().for_each(|(onward, _)| self.links.forward(onward, frame));
            }
            (_, true) => {}
        }

        let Some(message) = message.filter(|message| message.target().includes(self.address)) else { return };
        let trust = self.links.verify(frame);
        let is_heartbeat = matches!(message.other(), Some(MavMessage::HEARTBEAT(_)));
        let is_autopilot =
            link == VEHICLE_LINK && from.component == AUTOPILOT_COMPONENT && (is_heartbeat || Some(from) == vehicle);
        let Ok(signed_at) = self.signing_policy.admit(now, from, is_autopilot, trust) else { return };
        if link == VEHICLE_LINK {
            self.tracker.send_modify(|tracker| tracker.observe(now, from, &message));
            if self.note_presence() && self.is_present {
                // An autopilot forwards nothing to a component until it has received a message from it.
                self.send_heartbeat();
            } else if !self.is_present && !is_heartbeat && from.component == AUTOPILOT_COMPONENT {
                self.send_early_heartbeat(now, from.system);
            }
        }
        self.received.send(Arc::new(Received { link, from, message, signed_at })).ok();
    }

    /// Records a ground station's transfer with the vehicle. If Skylace is downloading, it cancels its own download.
    fn observe_transfer(&mut self, now: Duration, link: usize, from: Address, vehicle: Address, message: &Message) {
        let (target, is_from_vehicle) = (message.target(), from == vehicle);
        // The autopilot forwards a ground station's broadcasts, but not its own replies. Half of a transfer would
        // mislead the monitor, so only relayed messages count.
        let is_relayed = link != VEHICLE_LINK && target.includes(vehicle);
        if !(if is_from_vehicle { !target.includes(self.address) } else { is_relayed }) {
            return;
        }
        if let Some(list) = self.reading.take() {
            let cancel = Transfer::ack(MavMissionResult::MAV_MISSION_OPERATION_CANCELLED).to(vehicle, list);
            self.links.send(Some(VEHICLE_LINK), self.address, &cancel);
        }
        self.tracker.send_modify(|tracker| tracker.traffic.observe_transfer(now, is_from_vehicle, message));
    }

    /// Returns whether the vehicle has appeared or disappeared since the last call.
    fn note_presence(&mut self) -> bool {
        let system = self.tracker.borrow().vehicle(self.started.elapsed()).map(|status| status.address.system);
        let has_changed = std::mem::replace(&mut self.is_present, system.is_some()) != system.is_some();
        if self.role != Role::Gcs {
            self.address.system = system.unwrap_or(self.address.system);
            match system {
                Some(system) if has_changed => tracing::info!(system, "vehicle found"),
                None if has_changed => tracing::warn!("vehicle lost; waiting for it"),
                _ => {}
            }
        }
        has_changed
    }

    /// Asks the autopilot for its heartbeat, which Skylace needs before it can send its own. Until ArduPlane has that,
    /// it stores a polygon that is meant for Skylace as its fence.
    fn request_heartbeat(&mut self) {
        if let Role::Companion { system } = self.role {
            let autopilot = Address { system: system.unwrap_or(0), component: AUTOPILOT_COMPONENT };
            let request = request_message(autopilot, HEARTBEAT_DATA::ID);
            self.links.send(Some(VEHICLE_LINK), Address { system: GREETING_SYSTEM, ..self.address }, &request);
        }
    }

    /// Any message shows that an autopilot is there, so Skylace does not wait up to a second for its heartbeat.
    fn send_early_heartbeat(&mut self, now: Duration, system: u8) {
        let is_wanted = [None, Some(system)].map(|system| Role::Companion { system }).contains(&self.role);
        if is_wanted && self.early_heartbeat_at.is_none_or(|at| now - at >= EARLY_HEARTBEAT_EVERY) {
            self.early_heartbeat_at = Some(now);
            self.links.send(Some(VEHICLE_LINK), Address { system, ..self.address }, &heartbeat(self.role));
        }
    }

    /// Sends the HEARTBEAT. A silent vehicle's system id is not used, because that would hide the link loss.
    fn send_heartbeat(&mut self) {
        self.note_presence();
        let heartbeat = heartbeat(self.role);
        if self.is_present {
            self.links.send(None, self.address, &heartbeat);
        } else if self.greets {
            self.links.send(Some(VEHICLE_LINK), Address { system: GREETING_SYSTEM, ..self.address }, &heartbeat);
        }
    }

    fn warn_if_incomplete(&mut self) {
        if self.write_state == WriteState::None {
            self.warned_at = None;
            return;
        }
        let now = self.started.elapsed();
        let is_armed = self.tracker.borrow().vehicle(now).map(|status| status.is_armed());
        let every = if is_armed.is_some() { WARNING_EVERY } else { WARNING_WHILE_LOST_EVERY };
        if (self.write_state == WriteState::HalfWritten || is_armed != Some(false))
            && self.warned_at.is_none_or(|at| now - at >= every)
        {
            self.warned_at = Some(now);
            tracing::error!("{DO_NOT_FLY}");
            self.links.send(None, self.address, &status_text(MavSeverity::MAV_SEVERITY_CRITICAL, DO_NOT_FLY));
        }
    }
}

fn heartbeat(role: Role) -> Message {
    Message::from(MavMessage::HEARTBEAT(HEARTBEAT_DATA {
        // PX4 raises an alarm when an "onboard controller" stops.
        mavtype: if role == Role::Gcs { MavType::MAV_TYPE_GCS } else { MavType::MAV_TYPE_GENERIC },
        autopilot: MavAutopilot::MAV_AUTOPILOT_INVALID,
        system_status: MavState::MAV_STATE_ACTIVE,
        base_mode: MavModeFlag::empty(),
        custom_mode: 0,
        mavlink_version: 3,
    }))
}
