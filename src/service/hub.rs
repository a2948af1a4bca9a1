//! Owns the links: finds the vehicle, relays between it and the stations, and speaks as one component.
//!
//! Link 0 leads to the vehicle. On board, the ground stations are behind it too.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{broadcast, mpsc, watch};
use tokio::time::{Instant, MissedTickBehavior, interval};

use crate::link::{Frame, Links};
use crate::protocol::mav::{HEARTBEAT_DATA, MavAutopilot, MavMessage, MavModeFlag, MavState, MavType};
use crate::protocol::{Address, Message, VehicleStatus};

/// MAV_COMP_ID_PATHPLANNER.
pub(crate) const SKYLACE_COMPONENT: u8 = 195;
pub(super) const VEHICLE_LINK: usize = 0;
/// A greeting must not pass for a sign of life from the vehicle, so it comes from another system.
const GREETING_SYSTEM: u8 = 245;
const QUEUE_MESSAGES: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// A component of the vehicle's own system.
    Companion,
    /// A ground station, as the demo plays one.
    Station,
}

/// A message for us, or for everyone.
#[derive(Debug)]
pub(crate) struct Heard {
    pub link: usize,
    pub from: Address,
    pub message: Message,
}

/// A handle on the running hub, which stops when the last handle is dropped.
#[derive(Clone)]
pub(crate) struct Hub {
    /// `None` stands for every link.
    outgoing: mpsc::Sender<(Option<usize>, Message)>,
    heard: broadcast::Sender<Arc<Heard>>,
    vehicle: watch::Receiver<Option<VehicleStatus>>,
    started: Instant,
}

impl Hub {
    /// `greets` is for a vehicle that stays silent until it hears from us.
    pub fn start(links: Links, role: Role, greets: bool) -> Self {
        let (outgoing, to_send) = mpsc::channel(QUEUE_MESSAGES);
        let (heard, (status, vehicle)) = (broadcast::channel(QUEUE_MESSAGES).0, watch::channel(None));
        let address = match role {
            Role::Companion => Address { system: 1, component: SKYLACE_COMPONENT },
            Role::Station => Address { system: 255, component: 190 },
        };
        let started = Instant::now();
        tokio::spawn(
            Router { links, role, greets, address, heard: heard.clone(), status, is_present: false, started }
                .run(to_send),
        );
        Self { outgoing, heard, vehicle, started }
    }

    pub fn send(&self, link: usize, message: Message) {
        self.outgoing.try_send((Some(link), message)).ok();
    }

    pub fn send_everywhere(&self, message: Message) {
        self.outgoing.try_send((None, message)).ok();
    }

    /// Gives what was just sent the time to leave, before the program ends.
    pub async fn drain(&self) {
        tokio::time::sleep(Duration::from_millis(150)).await;
    }

    pub fn listen(&self) -> Listener {
        Listener(self.heard.subscribe())
    }

    /// The vehicle, while it is being heard.
    pub fn vehicle(&self) -> Option<VehicleStatus> {
        self.vehicle.borrow().clone().filter(|status| status.is_heard(self.now()))
    }

    pub async fn wait_for_vehicle(&self, patience: Duration) -> Option<VehicleStatus> {
        let mut vehicle = self.vehicle.clone();
        let is_heard =
            |status: &Option<VehicleStatus>| status.as_ref().is_some_and(|status| status.is_heard(self.now()));
        tokio::time::timeout(patience, vehicle.wait_for(is_heard)).await.ok()?.ok()?.clone()
    }

    pub fn now(&self) -> Duration {
        self.started.elapsed()
    }

    pub async fn sleep_until(&self, time: Duration) {
        tokio::time::sleep_until(self.started + time).await;
    }
}

/// Hears what arrives after it was made.
pub(crate) struct Listener(broadcast::Receiver<Arc<Heard>>);

impl Listener {
    /// Messages that it was too slow for are lost, as on a radio.
    pub async fn next(&mut self) -> Arc<Heard> {
        loop {
            match self.0.recv().await {
                Ok(heard) => return heard,
                Err(broadcast::error::RecvError::Lagged(_)) => {}
                Err(broadcast::error::RecvError::Closed) => std::future::pending().await,
            }
        }
    }
}

struct Router {
    links: Links,
    role: Role,
    greets: bool,
    address: Address,
    heard: broadcast::Sender<Arc<Heard>>,
    status: watch::Sender<Option<VehicleStatus>>,
    is_present: bool,
    started: Instant,
}

impl Router {
    async fn run(mut self, mut to_send: mpsc::Receiver<(Option<usize>, Message)>) {
        let mut each_second = interval(Duration::from_secs(1));
        each_second.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                Some((link, frame)) = self.links.receive() => self.route(link, &frame),
                outgoing = to_send.recv() => match outgoing {
                    Some((link, message)) => self.links.send(link, self.address, &message),
                    None => return,
                },
                _ = each_second.tick() => self.beat(),
            }
        }
    }

    fn route(&mut self, link: usize, frame: &Frame) {
        let (from, message) = (frame.sender(), frame.message());
        let target = message.as_ref().map(Message::target);
        // Until a vehicle has named its system, we answer under whichever one a station calls us by.
        if let Some(target) = target.filter(|target| target.component == SKYLACE_COMPONENT && target.system != 0)
            && self.role == Role::Companion
            && self.status.borrow().is_none()
        {
            self.address.system = target.system;
        }
        if target != Some(self.address) {
            let onward = if link == VEHICLE_LINK { 1..self.links.count() } else { VEHICLE_LINK..1 };
            onward.for_each(|onward| self.links.forward(onward, frame));
        }
        if let Some(message) = message.filter(|message| message.target().includes(self.address)) {
            if link == VEHICLE_LINK {
                self.watch_vehicle(from, &message);
            }
            self.heard.send(Arc::new(Heard { link, from, message })).ok();
        }
    }

    /// It stays with the first vehicle that it hears, for as long as that one is heard.
    fn watch_vehicle(&mut self, from: Address, message: &Message) {
        let now = self.started.elapsed();
        self.status.send_modify(|status| match status {
            Some(status) if status.address == from => status.observe(now, message),
            Some(status) if status.is_heard(now) => {}
            _ => *status = VehicleStatus::discover(now, from, message).or(status.take()),
        });
        if self.note_presence() && self.is_present {
            // An autopilot forwards nothing to a component that it has not heard.
            self.beat();
        }
    }

    /// Whether the vehicle has come or gone since the last look.
    fn note_presence(&mut self) -> bool {
        let system = self
            .status
            .borrow()
            .as_ref()
            .filter(|status| status.is_heard(self.started.elapsed()))
            .map(|status| status.address.system);
        let has_changed = std::mem::replace(&mut self.is_present, system.is_some()) != system.is_some();
        if self.role == Role::Companion {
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
}
