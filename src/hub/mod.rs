//! Skylace as one component on its links. The `relay` owns them, and the rest of the program speaks through a [`Hub`].
//!
//! Link 0 leads to the vehicle. On board, the ground stations are behind it too.

mod guard;
mod relay;
mod session;
mod view;

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{broadcast, mpsc, watch};
use tokio::time::Instant;

use self::relay::Relay;
pub(crate) use self::session::{Session, station_busy};
use self::view::View;
use crate::error::Result;
use crate::link::Links;
use crate::protocol::{Address, Message, Traffic, VehicleStatus};

/// MAV_COMP_ID_PATHPLANNER.
pub(crate) const SKYLACE_COMPONENT: u8 = 195;
pub(crate) const VEHICLE_LINK: usize = 0;
pub(crate) const DO_NOT_FLY: &str = "DO NOT FLY the mission: it may be half written";
const QUEUE_MESSAGES: usize = 1024;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// A component of the vehicle's own system: the one given, or else the first that is heard.
    Companion { system: Option<u8> },
    /// A ground station, as the demo plays one.
    Station,
}

/// A message for us, or for everyone.
#[derive(Debug)]
pub(crate) struct Heard {
    pub link: usize,
    pub from: Address,
    pub message: Message,
    /// The timestamp of its signature, where we have a key.
    pub signed_at: Option<u64>,
}

/// Whether the vehicle's mission is fit to fly, as far as our own writing goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Hazard {
    None,
    /// The pilot is warned only if the vehicle is armed or lost meanwhile.
    Writing,
    HalfWritten,
}

enum Order {
    /// On one link, or on all.
    Send(Option<usize>, Message),
    Note(Hazard),
}

/// The hub stops when its last handle is dropped.
#[derive(Clone)]
pub(crate) struct Hub {
    orders: mpsc::Sender<Order>,
    heard: broadcast::Sender<Arc<Heard>>,
    view: watch::Receiver<View>,
    started: Instant,
    is_relay: bool,
}

impl Hub {
    /// `greets` is for a vehicle that stays silent until it hears from us.
    pub fn start(links: Links, role: Role, greets: bool) -> Self {
        let ((orders, to_obey), heard) = (mpsc::channel(QUEUE_MESSAGES), broadcast::channel(QUEUE_MESSAGES).0);
        let ((seen, view), started, is_relay) = (watch::channel(View::default()), Instant::now(), links.count() > 1);
        tokio::spawn(Relay::new(links, role, greets, heard.clone(), seen, started).run(to_obey));
        Self { orders, heard, view, started, is_relay }
    }

    pub fn send(&self, link: usize, message: Message) {
        self.send_on(Some(link), message);
    }

    /// `None` stands for every link.
    pub fn send_on(&self, link: Option<usize>, message: Message) {
        self.orders.try_send(Order::Send(link, message)).ok();
    }

    pub(crate) async fn note(&self, hazard: Hazard) {
        self.orders.send(Order::Note(hazard)).await.ok();
    }

    /// Gives what was just sent the time to leave, before the program ends.
    pub async fn drain(&self) {
        tokio::time::sleep(Duration::from_millis(150)).await;
    }

    /// Ends only if the relay has failed within itself.
    pub async fn stopped(&self) {
        self.orders.closed().await;
    }

    pub fn listen(&self) -> Listener {
        Listener(self.heard.subscribe())
    }

    pub(crate) fn is_relay(&self) -> bool {
        self.is_relay
    }

    pub(crate) fn view<T>(&self, look: impl FnOnce(&View) -> T) -> T {
        look(&self.view.borrow())
    }

    pub(crate) fn traffic(&self) -> Traffic {
        self.view(|view| view.traffic)
    }

    /// The vehicle, while it is being heard.
    pub fn vehicle(&self) -> Option<VehicleStatus> {
        self.view(|view| view.vehicle(self.now()).cloned())
    }

    pub async fn wait_for_vehicle(&self, patience: Duration) -> Option<VehicleStatus> {
        let mut view = self.view.clone();
        tokio::time::timeout(patience, view.wait_for(|view| view.vehicle(self.now()).is_some())).await.ok()?.ok()?;
        self.vehicle()
    }

    /// Does `work` while every vehicle on the link makes itself heard. If it is then not clear which one is meant, that
    /// is the failure, whatever became of the work.
    pub async fn with_one_vehicle<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let check = || self.view(|view| view.check_choice(self.now()));
        let roll_call = async {
            self.sleep_until(self.view(View::roll_call_ends)).await;
            check()
        };
        let ((), outcome) = tokio::try_join!(biased; roll_call, async { Ok(work.await) })?;
        check().and(outcome)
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
