//! Fetches a list of items from a peer: a vehicle's mission, or a polygon that a station offers.

use std::collections::{BTreeMap, VecDeque};

use super::exchange::{Exchange, Reaction};
use super::mav::MavMissionResult::*;
use super::message::{Address, List, Message, Transfer};
use super::window::Window;
use crate::error::{Error, Reason};
use crate::mission::MissionItem;

/// A list, with the checksum by which its holder names it. That is 0 from a peer that has none.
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
    /// The count and the id.
    announced: Option<(u16, u32)>,
    items: BTreeMap<u16, MissionItem>,
    /// In the order of asking.
    awaited: VecDeque<u16>,
    /// Asked for, and taken to be lost.
    missed: VecDeque<u16>,
    first_unasked: u16,
}

impl Download {
    pub fn new(peer: Address, list: List, window: Window) -> Self {
        let (known, items, awaited, missed) = Default::default();
        Self { peer, list, window, known, announced: None, items, awaited, missed, first_unasked: 0 }
    }

    /// For a peer that has announced `count` items, which must be more than none.
    pub fn offered(peer: Address, list: List, count: u16) -> Self {
        Self { announced: Some((count, 0)), ..Self::new(peer, list, Window::LOCKSTEP) }
    }

    /// No item is fetched if the peer announces the id of one of these.
    pub fn knowing(self, known: Vec<ItemList>) -> Self {
        Self { known, ..self }
    }

    fn ask_on(&mut self, count: u16) -> Vec<Message> {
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
            requests.push(Transfer::Request { seq, is_legacy: false }.to(self.peer, self.list));
        }
        requests
    }

    fn go_on(&mut self, count: u16, id: u32) -> Reaction<ItemList> {
        if self.items.len() == usize::from(count) {
            self.finish(ItemList { id, items: self.items.values().copied().collect() })
        } else {
            Reaction::Progress(self.ask_on(count))
        }
    }

    /// PX4 refuses the next upload unless a download is closed.
    fn finish(&self, listing: ItemList) -> Reaction<ItemList> {
        Reaction::Finish(Ok(listing), Some(Transfer::ack(MAV_MISSION_ACCEPTED).to(self.peer, self.list)))
    }
}

impl Exchange for Download {
    type Output = ItemList;

    fn prompt(&mut self) -> Vec<Message> {
        let Some((count, _)) = self.announced else {
            return vec![Transfer::RequestList.to(self.peer, self.list)];
        };
        self.missed.extend(self.awaited.drain(..));
        self.window.narrow();
        self.ask_on(count)
    }

    fn hear(&mut self, message: &Message) -> Reaction<ItemList> {
        let refused = |kind, sentence: String| Reaction::Finish(Err(Error::new(kind, sentence)), None);
        match (message.transfer_of(self.list), self.announced) {
            (Some(Transfer::Count { count, id }), None) => {
                self.announced = Some((count, id));
                match self.known.iter().find(|known| id != 0 && (known.id, known.items.len()) == (id, count.into())) {
                    Some(known) => self.finish(known.clone()),
                    None => self.go_on(count, id),
                }
            }
            (Some(Transfer::Item { seq, item, .. }), Some((count, id)))
                if seq < self.first_unasked && !self.items.contains_key(&seq) =>
            {
                self.items.insert(seq, item);
                // Answers come in the order of asking, so the ones that this has passed are lost.
                if let Some(place) = self.awaited.iter().position(|awaited| *awaited == seq) {
                    self.missed.extend(self.awaited.drain(..=place).take(place));
                }
                self.window.widen();
                self.go_on(count, id)
            }
            // A vehicle that cannot store such a list has none.
            (Some(Transfer::Ack { result: MAV_MISSION_UNSUPPORTED, .. }), None) => {
                Reaction::Finish(Ok(ItemList::default()), None)
            }
            (Some(Transfer::Ack { result: MAV_MISSION_DENIED, .. }), _) => refused(Reason::StationBusy, BUSY.into()),
            (Some(Transfer::Ack { result, .. }), Some(_)) if result != MAV_MISSION_ACCEPTED => refused(
                Reason::Transfer,
                format!("the vehicle broke off a download with {result:?}; let any other transfer end, and try again"),
            ),
            // Before the count, an error is left over from another transfer, or asking again outlasts it.
            _ => Reaction::Ignore,
        }
    }

    fn farewell(&self) -> Option<Message> {
        self.announced.map(|_| Transfer::ack(MAV_MISSION_OPERATION_CANCELLED).to(self.peer, self.list))
    }

    fn is_answered_next(&self) -> bool {
        self.awaited.len() <= 1
    }

    fn progress(&self) -> Option<(usize, usize)> {
        self.announced.map(|(count, _)| (self.items.len(), count.into()))
    }
}

pub(crate) const BUSY: &str = "the vehicle is busy with a ground station's transfer; let that end, and try again";
