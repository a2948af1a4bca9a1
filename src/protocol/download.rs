//! Downloads a list with the MAVLink mission protocol: a vehicle's list, or a polygon that a ground station uploads.

use std::collections::{BTreeMap, VecDeque};

use super::exchange::{Exchange, Reaction};
use super::mav::MavMissionResult::*;
use super::message::{Address, List, Message, Transfer};
use super::window::Window;
use crate::error::{Error, Reason};
use crate::mission::MissionItem;

/// The number of requests that are repeated after a timeout.
const MAX_REPEATED: usize = 4;

/// A list of items with the checksum that the peer reports for it. The id is 0 if the peer has no checksum.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct ItemList {
    pub id: u32,
    pub items: Vec<MissionItem>,
}

pub(crate) struct Download {
    peer: Address,
    list: List,
    window: Window,
    known: Vec<ItemList>,
    /// The count and the id from MISSION_COUNT.
    announced: Option<(u16, u32)>,
    items: BTreeMap<u16, MissionItem>,
    /// The requested items that have not yet arrived, in the order of the requests.
    awaited: VecDeque<u16>,
    /// The requested items that are assumed to be lost.
    missed: VecDeque<u16>,
    first_unasked: u16,
}

impl Download {
    pub fn new(peer: Address, list: List, window: Window) -> Self {
        let (known, items, awaited, missed) = Default::default();
        Self { peer, list, window, known, announced: None, items, awaited, missed, first_unasked: 0 }
    }

    /// Starts after the peer has announced `count` items. The count must not be 0.
    pub fn offered(peer: Address, list: List, count: u16) -> Self {
        Self { announced: Some((count, 0)), ..Self::new(peer, list, Window::LOCKSTEP) }
    }

    /// Adds cached lists. No item is downloaded if the peer announces the id of one of them.
    pub fn with_cache(self, known: Vec<ItemList>) -> Self {
        Self { known, ..self }
    }

    fn request(&self, seq: u16) -> Message {
        Transfer::Request { seq, is_legacy: false }.to(self.peer, self.list)
    }

    fn request_more(&mut self, count: u16) -> Vec<Message> {
        let mut requests = Vec::new();
        while self.awaited.len() < self.window.size() {
            let seq = match self.missed.pop_front() {
                Some(seq) if self.items.contains_key(&seq) => continue,
                Some(seq) => seq,
                None if self.first_unasked == count => break,
                None => {
                    self.first_unasked += 1;
                    self.first_unasked - 1
                }
            };
            self.awaited.push_back(seq);
            requests.push(self.request(seq));
        }
        requests
    }

    fn advance(&mut self, count: u16, id: u32) -> Reaction<ItemList> {
        if self.items.len() == usize::from(count) {
            self.finish(ItemList { id, items: self.items.values().copied().collect() })
        } else {
            Reaction::Progress(self.request_more(count))
        }
    }

    /// Sends the final MISSION_ACK. Without it, PX4 refuses the next upload.
    fn finish(&self, item_list: ItemList) -> Reaction<ItemList> {
        Reaction::Finish(Ok(item_list), Some(Transfer::ack(MAV_MISSION_ACCEPTED).to(self.peer, self.list)))
    }
}

impl Exchange for Download {
    type Output = ItemList;

    fn prompt(&mut self) -> Vec<Message> {
        let Some((count, _)) = self.announced else {
            return vec![Transfer::RequestList.to(self.peer, self.list)];
        };
        self.window.narrow();
        // The replies may only be late, and repeating all requests would fill the link further. A reply to one of the
        // last few shows which earlier ones are lost.
        let repeated = self.awaited.range(self.awaited.len().saturating_sub(MAX_REPEATED)..);
        let mut requests = Vec::from_iter(repeated.map(|seq| self.request(*seq)));
        requests.extend(self.request_more(count));
        requests
    }

    fn handle_reply(&mut self, message: &Message) -> Reaction<ItemList> {
        let refused = |kind, sentence: String| Reaction::Finish(Err(Error::new(kind, sentence)), None);
        match (message.transfer_of(self.list), self.announced) {
            (Some(Transfer::Count { count, id }), None) => {
                self.announced = Some((count, id));
                match self.known.iter().find(|known| id != 0 && (known.id, known.items.len()) == (id, count.into())) {
                    Some(known) => self.finish(known.clone()),
                    None => self.advance(count, id),
                }
            }
            (Some(Transfer::Item { seq, item, .. }), Some((count, id)))
                if seq < self.first_unasked && !self.items.contains_key(&seq) =>
            {
                self.items.insert(seq, item);
                // Replies arrive in the order of the requests, so any earlier request without a reply is lost.
                if let Some(place) = self.awaited.iter().position(|awaited| *awaited == seq) {
                    self.missed.extend(self.awaited.drain(..=place).take(place));
                }
                self.window.widen();
                self.advance(count, id)
            }
            // A vehicle that does not support this list type has an empty list.
            (Some(Transfer::Ack { result: MAV_MISSION_UNSUPPORTED, .. }), None) => {
                Reaction::Finish(Ok(ItemList::default()), None)
            }
            (Some(Transfer::Ack { result: MAV_MISSION_DENIED, .. }), _) => refused(Reason::StationBusy, BUSY.into()),
            (Some(Transfer::Ack { result, .. }), Some(_)) if result != MAV_MISSION_ACCEPTED => refused(
                Reason::Transfer,
                format!(
                    "the vehicle aborted a download with {result:?}; wait for other transfers to end, and try again"
                ),
            ),
            // An error before the count is either left over from another transfer, or is cleared by a retry.
            _ => Reaction::Ignore,
        }
    }

    fn cancel_message(&self) -> Option<Message> {
        self.announced.map(|_| Transfer::ack(MAV_MISSION_OPERATION_CANCELLED).to(self.peer, self.list))
    }

    fn is_answered_next(&self) -> bool {
        self.awaited.len() <= 1
    }

    fn progress(&self) -> Option<(usize, usize)> {
        self.announced.map(|(count, _)| (self.items.len(), count.into()))
    }
}

pub(crate) const BUSY: &str = "the vehicle is busy with a ground station's transfer; wait for it to end, and try again";
