//! Provides the handle through which the program sends and receives on its links.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{broadcast, mpsc, oneshot, watch};
use tokio::time::Instant;

use super::relay::Relay;
use super::tracker::VehicleTracker;
use super::types::{Received, RelayCommand, Role, WriteState};
use crate::error::Result;
use crate::link::Links;
use crate::protocol::{Message, Paced, TransferMonitor, VehicleStatus};

const QUEUE_MESSAGES: usize = 1024;
const DRAIN_TIMEOUT: Duration = Duration::from_secs(4);

/// The hub stops when its last handle is dropped.
#[derive(Clone)]
pub(crate) struct Hub {
    commands: mpsc::Sender<RelayCommand>,
    received: broadcast::Sender<Arc<Received>>,
    tracker: watch::Receiver<VehicleTracker>,
    started: Instant,
    is_relay: bool,
}

impl Hub {
    /// Set `greets` for a vehicle that sends nothing until it receives a message.
    pub fn start(links: Links, role: Role, greets: bool) -> Self {
        let ((commands, command_queue), received) =
            (mpsc::channel(QUEUE_MESSAGES), broadcast::channel(QUEUE_MESSAGES).0);
        let ((seen, tracker), started, is_relay) =
            (watch::channel(VehicleTracker::default()), Instant::now(), links.count() > 1);
        tokio::spawn(Relay::new(links, role, greets, received.clone(), seen, started).run(command_queue));
        Self { commands, received, tracker, started, is_relay }
    }

    pub fn send(&self, link: usize, message: Message) {
        self.send_on(Some(link), message);
    }

    /// Sends on one link, or on all links for `None`.
    pub fn send_on(&self, link: Option<usize>, message: Message) {
        self.commands.try_send(RelayCommand::Send(link, message)).ok();
    }

    /// Queues a message that nobody has asked for, or one of a long list.
    pub fn send_paced(&self, link: Option<usize>, message: Message, is_essential: bool) {
        self.commands.try_send(RelayCommand::Pace(Paced { link, message, is_essential })).ok();
    }

    /// Sets or cancels the message that follows the paced ones after a pause.
    pub fn remind(&self, reminder: Option<Message>) {
        self.commands.try_send(RelayCommand::Remind(reminder)).ok();
    }

    pub(crate) async fn note(&self, write_state: WriteState) {
        self.commands.send(RelayCommand::Note(write_state)).await.ok();
    }

    /// Waits until the queued messages have been sent, so that the program can exit.
    pub async fn drain(&self) {
        let (drained, is_drained) = oneshot::channel();
        self.commands.send(RelayCommand::Drain(drained)).await.ok();
        tokio::time::timeout(DRAIN_TIMEOUT, is_drained).await.ok();
        // The links have their own short queues.
        tokio::time::sleep(Duration::from_millis(150)).await;
    }

    /// Completes only if the relay has stopped because of an internal error.
    pub async fn stopped(&self) {
        self.commands.closed().await;
    }

    pub fn listen(&self) -> Listener {
        Listener(self.received.subscribe())
    }

    pub(crate) fn is_relay(&self) -> bool {
        self.is_relay
    }

    pub(crate) fn tracker<T>(&self, read: impl FnOnce(&VehicleTracker) -> T) -> T {
        read(&self.tracker.borrow())
    }

    pub(crate) fn traffic(&self) -> TransferMonitor {
        self.tracker(|tracker| tracker.traffic)
    }

    /// Returns the vehicle's status while it is connected.
    pub fn vehicle(&self) -> Option<VehicleStatus> {
        self.tracker(|tracker| tracker.vehicle(self.now()).cloned())
    }

    pub async fn wait_for_vehicle(&self, timeout: Duration) -> Option<VehicleStatus> {
        let mut tracker = self.tracker.clone();
        tokio::time::timeout(timeout, tracker.wait_for(|tracker| tracker.vehicle(self.now()).is_some()))
            .await
            .ok()?
            .ok()?;
        self.vehicle()
    }

    /// Runs `work` while the vehicles on the link are discovered. If there are several and none is selected, that error
    /// replaces the result of the work.
    pub async fn with_one_vehicle<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let check = || self.tracker(|tracker| tracker.check_selection(self.now()));
        let discovery = async {
            self.sleep_until(self.tracker(VehicleTracker::discovery_ends)).await;
            check()
        };
        let ((), outcome) = tokio::try_join!(biased; discovery, async { Ok(work.await) })?;
        check().and(outcome)
    }

    pub fn now(&self) -> Duration {
        self.started.elapsed()
    }

    pub async fn sleep_until(&self, time: Duration) {
        tokio::time::sleep_until(self.started + time).await;
    }
}

/// Receives the messages that arrive after its creation.
pub(crate) struct Listener(broadcast::Receiver<Arc<Received>>);

impl Listener {
    /// A listener that is too slow loses messages, as on a radio link.
    pub async fn next(&mut self) -> Arc<Received> {
        loop {
            match self.0.recv().await {
                Ok(received) => return received,
                Err(broadcast::error::RecvError::Lagged(_)) => {}
                Err(broadcast::error::RecvError::Closed) => std::future::pending().await,
            }
        }
    }
}
