//! Owns the links: relays between the vehicle and the stations, and speaks as one component.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{broadcast, mpsc, watch};
use tokio::time::{Instant, MissedTickBehavior, interval};

use super::signing_policy::SigningPolicy;
use super::tracker::VehicleTracker;
use super::types::{DO_NOT_FLY, Received, RelayCommand, Role, SKYLACE_COMPONENT, VEHICLE_LINK, WriteState};
use crate::link::{Frame, Links};
use crate::protocol::mav::*;
use crate::protocol::text::status_texts;
use crate::protocol::{AUTOPILOT_COMPONENT, Address, List, Message, Transfer};

/// A greeting must not pass for a sign of life from the vehicle, so it comes from another system.
const GREETING_SYSTEM: u8 = 245;
const WARNING_EVERY: Duration = Duration::from_secs(4);
/// Anything under the vehicle's system id interrupts a station's "link lost", which must still be what it mostly shows.
const WARNING_WHILE_LOST_EVERY: Duration = Duration::from_secs(10);
/// How long answers are passed on to another Skylace that works through this relay.
const TWIN_KEPT: Duration = Duration::from_secs(3);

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
    /// The list that we are downloading.
    reading: Option<List>,
    /// A station's link on which our own address speaks, and when it last did.
    twin: Option<(usize, Duration)>,
    write_state: WriteState,
    warned_at: Option<Duration>,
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
            Role::Station => Address { system: 255, component: 190 },
        };
        // An autopilot without GPS takes the time for its signatures from ours.
        let greets = greets || links.is_signed();
        let (signing_policy, is_present, reading, twin, warned_at) = Default::default();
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
            twin,
            write_state,
            warned_at,
        }
    }

    pub async fn run(mut self, mut commands: mpsc::Receiver<RelayCommand>) {
        let mut each_second = interval(Duration::from_secs(1));
        each_second.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                // A flood of frames must not silence us.
                biased;
                _ = each_second.tick() => self.beat(),
                order = commands.recv() => match order {
                    Some(RelayCommand::Send(link, message)) => self.send(link, &message),
                    Some(RelayCommand::Note(write_state)) => self.write_state = write_state,
                    None => return,
                },
                Some((link, frame)) = self.links.receive() => self.route(link, &frame),
            }
            self.warn_of_hazard();
        }
    }

    fn send(&mut self, link: Option<usize>, message: &Message) {
        let is_for_vehicle = link == Some(VEHICLE_LINK) && Some(message.target()) == self.tracker.borrow().address();
        if let (Message::Transfer { list, transfer, .. }, true) = (message, is_for_vehicle) {
            let is_stations_turn = self.started.elapsed() < self.tracker.borrow().traffic.busy_until;
            match transfer {
                Transfer::Item { .. } => {}
                // PX4 takes a word from anyone but its partner amiss.
                _ if is_stations_turn && self.reading.is_none() => return,
                Transfer::RequestList | Transfer::Request { .. } => self.reading = Some(*list),
                _ => self.reading = None,
            }
        }
        self.links.send(link, self.address, message);
    }

    fn route(&mut self, link: usize, frame: &Frame) {
        let (now, from, message) = (self.started.elapsed(), frame.sender(), frame.message());
        let (target, vehicle) = (message.as_ref().map(Message::target), self.tracker.borrow().address());
        // Until a vehicle has named its system, we answer under whichever one a station calls us by.
        if let Some(target) = target.filter(|target| target.component == SKYLACE_COMPONENT && target.system != 0)
            && self.role == (Role::Companion { system: None })
            && vehicle.is_none()
        {
            self.address.system = target.system;
        }
        if let (Some(message @ Message::Transfer { .. }), Some(vehicle)) = (&message, vehicle) {
            self.overhear(now, link, from, vehicle, message);
        }
        if link != VEHICLE_LINK && from == self.address {
            self.twin = Some((link, now));
        }
        match (link, target == Some(self.address)) {
            (VEHICLE_LINK, false) => (1..self.links.count()).for_each(|onward| self.links.forward(onward, frame)),
            (_, false) => self.links.forward(VEHICLE_LINK, frame),
            (VEHICLE_LINK, true) if self.reading.is_none() && self.write_state != WriteState::Writing => {
                let twin = self.twin.filter(|(_, at)| now - *at < TWIN_KEPT);
                twin.into_iter().for_each(|(onward, _)| self.links.forward(onward, frame));
            }
            (_, true) => {}
        }

        let Some(message) = message.filter(|message| message.target().includes(self.address)) else { return };
        let trust = self.links.judge(frame);
        let is_heartbeat = matches!(message.other(), Some(MavMessage::HEARTBEAT(_)));
        let is_autopilot =
            link == VEHICLE_LINK && from.component == AUTOPILOT_COMPONENT && (is_heartbeat || Some(from) == vehicle);
        let Ok(signed_at) = self.signing_policy.admit(now, from, is_autopilot, trust) else { return };
        if link == VEHICLE_LINK {
            self.tracker.send_modify(|tracker| tracker.observe(now, from, &message));
            if self.note_presence() && self.is_present {
                // An autopilot forwards nothing to a component that it has not heard.
                self.beat();
            }
        }
        self.received.send(Arc::new(Received { link, from, message, signed_at })).ok();
    }

    /// Notes a station's transfer with the vehicle, and makes way for one that begins while we only read.
    fn overhear(&mut self, now: Duration, link: usize, from: Address, vehicle: Address, message: &Message) {
        let (target, is_from_vehicle) = (message.target(), from == vehicle);
        // What a station sends to every component, the autopilot forwards without its own answers. Half a transfer misleads.
        let is_relayed = link != VEHICLE_LINK && target.includes(vehicle);
        if !(if is_from_vehicle { !target.includes(self.address) } else { is_relayed }) {
            return;
        }
        if let Some(list) = self.reading.take() {
            let cancel = Transfer::ack(MavMissionResult::MAV_MISSION_OPERATION_CANCELLED).to(vehicle, list);
            self.links.send(Some(VEHICLE_LINK), self.address, &cancel);
        }
        self.tracker.send_modify(|tracker| tracker.traffic.overhear(now, is_from_vehicle, message));
    }

    /// Whether the vehicle has come or gone since the last look.
    fn note_presence(&mut self) -> bool {
        let system = self.tracker.borrow().vehicle(self.started.elapsed()).map(|status| status.address.system);
        let has_changed = std::mem::replace(&mut self.is_present, system.is_some()) != system.is_some();
        if self.role != Role::Station {
            self.address.system = system.unwrap_or(self.address.system);
            match system {
                Some(system) if has_changed => tracing::info!(system, "vehicle found"),
                None if has_changed => tracing::warn!("vehicle lost; waiting for it"),
                _ => {}
            }
        }
        has_changed
    }

    /// A heartbeat under a silent vehicle's system id would hide its loss from the stations.
    fn beat(&mut self) {
        self.note_presence();
        let heartbeat = Message::from(MavMessage::HEARTBEAT(HEARTBEAT_DATA {
            // PX4 raises an alarm when an "onboard controller" stops.
            mavtype: if self.role == Role::Station { MavType::MAV_TYPE_GCS } else { MavType::MAV_TYPE_GENERIC },
            autopilot: MavAutopilot::MAV_AUTOPILOT_INVALID,
            system_status: MavState::MAV_STATE_ACTIVE,
            base_mode: MavModeFlag::empty(),
            custom_mode: 0,
            mavlink_version: 3,
        }));
        if self.is_present {
            self.links.send(None, self.address, &heartbeat);
        } else if self.greets {
            self.links.send(Some(VEHICLE_LINK), Address { system: GREETING_SYSTEM, ..self.address }, &heartbeat);
        }
    }

    fn warn_of_hazard(&mut self) {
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
            let texts = status_texts(MavSeverity::MAV_SEVERITY_CRITICAL, DO_NOT_FLY);
            texts.iter().for_each(|text| self.links.send(None, self.address, text));
        }
    }
}
