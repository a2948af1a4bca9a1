//! Stores the built-in autopilot's mission, fence and rally lists. `ardupilot` and `px4` implement the transfers.

use std::time::Duration;

use crate::mission::{MissionItem, first_seq};
use crate::protocol::mav::MavMissionResult::MAV_MISSION_UNSUPPORTED;
use crate::protocol::mav::MavMissionType::*;
use crate::protocol::{Address, List, Message, Transfer};
use crate::world::{Autopilot, Home};

pub(super) const MISSION: usize = List::MAV_MISSION_TYPE_MISSION as usize;
pub(super) const FENCE: usize = List::MAV_MISSION_TYPE_FENCE as usize;

/// A link number, and the address of a client on that link.
pub(super) type Client = (usize, Address);

/// The data that survives a reboot, and the messages to send.
pub(super) struct Store {
    pub autopilot: Autopilot,
    pub home: Home,
    pub capacity: usize,
    /// The lists are indexed by MAV_MISSION_TYPE. ArduPilot's mission includes its home item.
    pub lists: [Vec<MissionItem>; 3],
    /// PX4's checksum of each list.
    pub ids: [u32; 3],
    /// An upload does not reset the current item, as on both real autopilots.
    pub current_seq: u16,
    /// Each message has its link. `None` means all links.
    pub outbox: Vec<(Option<usize>, Message)>,
}

/// A mission protocol message from a client.
#[derive(Clone, Copy)]
pub(super) struct ClientMessage {
    pub now: Duration,
    pub client: Client,
    pub list: List,
    pub transfer: Transfer,
}

/// An autopilot's side of the mission protocol.
pub(super) trait MissionServer: Send {
    /// Returns the reply. The list must be the mission, the fence or the rally points.
    fn answer(&mut self, store: &mut Store, message: ClientMessage) -> Option<Transfer>;

    fn handle_time(&mut self, store: &mut Store, now: Duration);
}

impl Store {
    pub fn new(autopilot: Autopilot, home: Home, capacity: usize) -> Self {
        Self { autopilot, home, capacity, lists: Default::default(), ids: [0; 3], current_seq: 0, outbox: Vec::new() }
    }

    /// Returns the mission without ArduPilot's home item.
    pub fn mission(&self) -> &[MissionItem] {
        self.lists[MISSION].get(first_seq(self.autopilot)..).unwrap_or_default()
    }

    pub fn count(&self, list: List) -> Transfer {
        Transfer::Count { count: self.lists[list as usize].len() as u16, id: self.ids[list as usize] }
    }

    pub fn item(&self, list: List, seq: u16) -> Option<Transfer> {
        let item = *self.lists[list as usize].get(usize::from(seq))?;
        Some(Transfer::Item { seq, item, is_current: list as usize == MISSION && seq == self.current_seq })
    }

    pub fn reply(&mut self, (link, to): Client, list: List, transfer: Transfer) {
        self.outbox.push((Some(link), transfer.to(to, list)));
    }

    pub fn handle(&mut self, server: &mut dyn MissionServer, message: ClientMessage) {
        // Clearing a list is the same as uploading an empty one.
        let (ClientMessage { client, list, transfer, .. }, empty) =
            (message, ClientMessage { transfer: Transfer::Count { count: 0, id: 0 }, ..message });
        let reply = match (list, transfer) {
            (MAV_MISSION_TYPE_ALL, Transfer::ClearAll) => {
                let lists = [MAV_MISSION_TYPE_MISSION, MAV_MISSION_TYPE_FENCE, MAV_MISSION_TYPE_RALLY];
                lists.map(|list| server.answer(self, ClientMessage { list, ..empty }))[MISSION]
            }
            _ if list as usize >= self.lists.len() => Some(Transfer::ack(MAV_MISSION_UNSUPPORTED)),
            (_, Transfer::ClearAll) => server.answer(self, empty),
            _ => server.answer(self, message),
        };
        reply.into_iter().for_each(|reply| self.reply(client, list, reply));
    }
}
