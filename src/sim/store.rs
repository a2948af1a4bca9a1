//! The built-in autopilot's mission, fence and rally lists. Each autopilot's way of transferring them has its own file.

use std::time::Duration;

use crate::mission::{MissionItem, first_seq};
use crate::protocol::mav::MavMissionResult::MAV_MISSION_UNSUPPORTED;
use crate::protocol::mav::MavMissionType::*;
use crate::protocol::{Address, List, Message, Transfer};
use crate::world::{Autopilot, Home};

pub(super) const MISSION: usize = List::MAV_MISSION_TYPE_MISSION as usize;
pub(super) const FENCE: usize = List::MAV_MISSION_TYPE_FENCE as usize;

/// A client, and the link that leads to it.
pub(super) type Client = (usize, Address);

/// What outlasts a reboot, and what is to be sent.
pub(super) struct Store {
    pub autopilot: Autopilot,
    pub home: Home,
    pub capacity: usize,
    /// By MAV_MISSION_TYPE. ArduPilot's mission has its home row.
    pub lists: [Vec<MissionItem>; 3],
    /// PX4's checksum of each list.
    pub ids: [u32; 3],
    /// It outlasts an upload, as on both autopilots.
    pub current_seq: u16,
    /// With the link that each is for; `None` stands for all.
    pub outbox: Vec<(Option<usize>, Message)>,
}

/// What a client says of a list.
#[derive(Clone, Copy)]
pub(super) struct ClientMessage {
    pub now: Duration,
    pub client: Client,
    pub list: List,
    pub said: Transfer,
}

/// An autopilot's end of the mission protocol.
pub(super) trait MissionServer: Send {
    /// Gives the reply. The list is one of the three.
    fn answer(&mut self, store: &mut Store, call: ClientMessage) -> Option<Transfer>;

    fn handle_time(&mut self, store: &mut Store, now: Duration);
}

impl Store {
    pub fn new(autopilot: Autopilot, home: Home, capacity: usize) -> Self {
        Self { autopilot, home, capacity, lists: Default::default(), ids: [0; 3], current_seq: 0, outbox: Vec::new() }
    }

    /// The mission without a home row.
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

    pub fn handle(&mut self, server: &mut dyn MissionServer, call: ClientMessage) {
        // To clear a list is to upload an empty one.
        let (ClientMessage { client, list, said, .. }, empty) =
            (call, ClientMessage { said: Transfer::Count { count: 0, id: 0 }, ..call });
        let reply = match (list, said) {
            (MAV_MISSION_TYPE_ALL, Transfer::ClearAll) => {
                let lists = [MAV_MISSION_TYPE_MISSION, MAV_MISSION_TYPE_FENCE, MAV_MISSION_TYPE_RALLY];
                lists.map(|list| server.answer(self, ClientMessage { list, ..empty }))[MISSION]
            }
            _ if list as usize >= self.lists.len() => Some(Transfer::ack(MAV_MISSION_UNSUPPORTED)),
            (_, Transfer::ClearAll) => server.answer(self, empty),
            _ => server.answer(self, call),
        };
        reply.into_iter().for_each(|reply| self.reply(client, list, reply));
    }
}
