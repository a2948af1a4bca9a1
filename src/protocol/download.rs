//! Fetches a list of items from a peer, one by one: a vehicle's mission, or a polygon that a station offers.

use super::mav::MavMissionResult::*;
use super::{Address, Exchange, List, Message, Reaction, Transfer};
use crate::mission::MissionItem;

pub(crate) struct Download {
    peer: Address,
    list: List,
    count: Option<u16>,
    items: Vec<MissionItem>,
}

impl Download {
    pub fn new(peer: Address, list: List) -> Self {
        Self { peer, list, count: None, items: Vec::new() }
    }

    /// For a peer that has announced `count` items, which must be more than none.
    pub fn offered(peer: Address, list: List, count: u16) -> Self {
        Self { count: Some(count), ..Self::new(peer, list) }
    }

    fn go_on(&mut self) -> Reaction<Vec<MissionItem>> {
        if self.count.map(usize::from) == Some(self.items.len()) {
            // PX4 refuses the next upload unless a download is closed.
            let closing = Transfer::ack(MAV_MISSION_ACCEPTED).to(self.peer, self.list);
            Reaction::Finish(Ok(std::mem::take(&mut self.items)), Some(closing))
        } else {
            Reaction::Progress(self.prompt())
        }
    }
}

impl Exchange for Download {
    type Output = Vec<MissionItem>;

    fn prompt(&mut self) -> Vec<Message> {
        let next = Transfer::Request { seq: self.items.len() as u16, is_legacy: false };
        vec![self.count.map_or(Transfer::RequestList, |_| next).to(self.peer, self.list)]
    }

    fn hear(&mut self, message: &Message) -> Reaction<Self::Output> {
        match (message.transfer_of(self.list), self.count) {
            (Some(Transfer::Count { count, .. }), None) => {
                self.count = Some(count);
                self.go_on()
            }
            (Some(Transfer::Item { seq, item, .. }), Some(_)) if usize::from(seq) == self.items.len() => {
                self.items.push(item);
                self.go_on()
            }
            // A vehicle that cannot store such a list has none. Any other refusal means "busy", and asking again outlasts it.
            (Some(Transfer::Ack { result: MAV_MISSION_UNSUPPORTED, .. }), None) => {
                Reaction::Finish(Ok(Vec::new()), None)
            }
            _ => Reaction::Ignore,
        }
    }

    fn progress(&self) -> Option<(usize, usize)> {
        self.count.map(|count| (self.items.len(), count.into()))
    }
}
