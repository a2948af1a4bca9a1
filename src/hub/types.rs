//! The messages and constants that the relay and its handles share.

use crate::protocol::{Address, Message};

/// MAV_COMP_ID_PATHPLANNER.
pub(crate) const SKYLACE_COMPONENT: u8 = 195;
pub(crate) const VEHICLE_LINK: usize = 0;
pub(crate) const DO_NOT_FLY: &str = "DO NOT FLY the mission: it may be half written";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// A component of the vehicle's own system: the one given, or else the first that is heard.
    Companion { system: Option<u8> },
    /// A ground station, as the demo plays one.
    Station,
}

/// A message for us, or for everyone.
#[derive(Debug)]
pub(crate) struct Received {
    pub link: usize,
    pub from: Address,
    pub message: Message,
    /// The timestamp of its signature, where we have a key.
    pub signed_at: Option<u64>,
}

/// Whether the vehicle's mission is fit to fly, as far as our own writing goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum WriteState {
    None,
    /// The pilot is warned only if the vehicle is armed or lost meanwhile.
    Writing,
    HalfWritten,
}

pub(super) enum RelayCommand {
    /// On one link, or on all.
    Send(Option<usize>, Message),
    Note(WriteState),
}
