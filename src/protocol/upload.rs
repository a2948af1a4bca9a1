//! Sends a list of items to a peer that asks for them one by one.

use super::mav::MavMissionResult::{self, *};
use super::{Address, Exchange, List, Message, Reaction, Transfer};
use crate::error::{Error, ErrorKind};
use crate::mission::MissionItem;

pub(crate) struct Upload {
    peer: Address,
    list: List,
    items: Vec<MissionItem>,
    furthest_asked: Option<u16>,
}

impl Upload {
    /// There must be no more items than a `u16` counts.
    pub fn new(peer: Address, list: List, items: Vec<MissionItem>) -> Self {
        Self { peer, list, items, furthest_asked: None }
    }

    fn item(&self, seq: u16) -> Option<Message> {
        let item = *self.items.get(usize::from(seq))?;
        Some(Transfer::Item { seq, item, is_current: seq == 0 }.to(self.peer, self.list))
    }

    fn sent_count(&self) -> usize {
        self.furthest_asked.map_or(0, |seq| usize::from(seq) + 1)
    }

    fn refusal(&self, result: MavMissionResult) -> Error {
        let count = self.items.len();
        match (result, self.furthest_asked) {
            (MAV_MISSION_NO_SPACE, _) => Error::new(
                ErrorKind::TooManyItems,
                format!(
                    "the vehicle has no room for {count} items; fly higher, lower the side overlap or split the area"
                ),
            ),
            (_, Some(seq)) => Error::new(
                ErrorKind::Transfer,
                format!(
                    "the vehicle answered item {seq} of {count} with {result:?}; check that its firmware takes that item"
                ),
            ),
            (_, None) => Error::new(
                ErrorKind::Transfer,
                format!("the vehicle refused the upload with {result:?}; let any other transfer end, and try again"),
            ),
        }
    }
}

impl Exchange for Upload {
    type Output = ();

    fn prompt(&mut self) -> Vec<Message> {
        let count = Transfer::Count { count: self.items.len() as u16, id: 0 }.to(self.peer, self.list);
        vec![self.furthest_asked.and_then(|seq| self.item(seq)).unwrap_or(count)]
    }

    fn hear(&mut self, message: &Message) -> Reaction<()> {
        match message.transfer_of(self.list) {
            Some(Transfer::Request { seq, .. }) => match self.item(seq) {
                Some(item) if Some(seq) > self.furthest_asked => {
                    self.furthest_asked = Some(seq);
                    Reaction::Progress(vec![item])
                }
                Some(item) => Reaction::Repeat(item),
                None => Reaction::Ignore,
            },
            Some(Transfer::Ack { result: MAV_MISSION_ACCEPTED, .. }) if self.sent_count() == self.items.len() => {
                Reaction::Finish(Ok(()), None)
            }
            // An early success is left over from another transfer. ArduPilot complains of a duplicate item, and carries on.
            Some(Transfer::Ack { result: MAV_MISSION_ACCEPTED | MAV_MISSION_INVALID_SEQUENCE, .. }) => Reaction::Ignore,
            Some(Transfer::Ack { result, .. }) => Reaction::Finish(Err(self.refusal(result)), None),
            _ => Reaction::Ignore,
        }
    }

    fn progress(&self) -> Option<(usize, usize)> {
        Some((self.sent_count(), self.items.len()))
    }
}
