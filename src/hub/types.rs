//! Defines the messages and constants that the relay and its handles share.

use tokio::sync::oneshot;

use crate::protocol::{Address, Message, Paced};

/// This id is MAV_COMP_ID_PATHPLANNER.
pub(crate) const SKYLACE_COMPONENT: u8 = 195;
pub(crate) const VEHICLE_LINK: usize = 0;
pub(crate) const DO_NOT_FLY: &str = "DO NOT FLY the mission: it may be half written";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// A component of the vehicle's system. Without a given system id, it joins the first vehicle that it finds.
    Companion { system: Option<u8> },
    /// A ground station. The demo uses this role.
    Gcs,
}

/// A message that is addressed to Skylace, or a broadcast.
#[derive(Debug)]
pub(crate) struct Received {
    pub link: usize,
    pub from: Address,
    pub message: Message,
    /// The timestamp of the signature, if Skylace has a key.
    pub signed_at: Option<u64>,
}

/// Whether a write by Skylace may have left the vehicle's mission incomplete.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum WriteState {
    None,
    /// The pilot is warned only if the vehicle is armed or lost meanwhile.
    Writing,
    HalfWritten,
}

pub(super) enum RelayCommand {
    /// Sends a message on one link, or on all links for `None`.
    Send(Option<usize>, Message),
    Pace(Paced),
    /// Sets or cancels the message that follows the paced ones after a pause.
    Remind(Option<Message>),
    /// Asks for an answer when all paced messages have been sent.
    Drain(oneshot::Sender<()>),
    Note(WriteState),
}
