//! Sends a list of items to a peer that asks for them one by one.
//!
//! The peer takes items in order only. So a request tells that all before it have arrived, and after a loss everything
//! from the lost item on is sent again.

use super::download::BUSY;
use super::exchange::{Exchange, Reaction};
use super::mav::MavMissionResult;
use super::mav::MavMissionResult::*;
use super::message::{Address, List, Message, Transfer};
use super::window::Window;
use crate::error::{Error, Reason};
use crate::mission::MissionItem;

/// A second copy of the count makes ArduPilot start again. A peer that does so for ever makes no progress.
const MAX_RESTARTS: u32 = 8;

pub(crate) struct Upload {
    peer: Address,
    list: List,
    items: Vec<MissionItem>,
    window: Window,
    /// The item that the peer waits for.
    wanted: Option<usize>,
    next: usize,
    has_sent_last: bool,
    /// Whether it has gone back to the wanted item. All that was on its way behind a lost item draws a complaint.
    has_gone_back: bool,
    restarts: u32,
}

impl Upload {
    /// There must be no more items than a `u16` counts.
    pub fn new(peer: Address, list: List, items: Vec<MissionItem>, window: Window) -> Self {
        let has_sent_last = items.is_empty();
        Self { peer, list, items, window, wanted: None, next: 0, has_sent_last, has_gone_back: false, restarts: 0 }
    }

    /// Whether the peer has asked for an item, and so has taken the upload on.
    pub fn has_begun(&self) -> bool {
        self.wanted.is_some()
    }

    /// Whether the peer may have all that it needs to complete the upload.
    pub fn has_sent_last(&self) -> bool {
        self.has_sent_last
    }

    fn item(&self, index: usize) -> Message {
        Transfer::Item { seq: index as u16, item: self.items[index], is_current: index == 0 }.to(self.peer, self.list)
    }

    fn send_on(&mut self, wanted: usize) -> Vec<Message> {
        let due = self.next.max(wanted)..(wanted + self.window.size()).min(self.items.len());
        self.next = due.end.max(due.start);
        self.has_sent_last |= self.next == self.items.len();
        due.map(|index| self.item(index)).collect()
    }

    fn go_back(&mut self, wanted: usize) -> Vec<Message> {
        (self.next, self.has_gone_back) = (wanted, true);
        self.window.narrow();
        self.send_on(wanted)
    }

    fn answer(&mut self, asked: usize) -> Reaction<()> {
        if asked == 0 && self.wanted > Some(0) && self.restarts < MAX_RESTARTS {
            (self.wanted, self.next, self.restarts) = (None, 0, self.restarts + 1);
        }
        if Some(asked) > self.wanted {
            (self.wanted, self.has_gone_back) = (Some(asked), false);
            self.window.widen();
            Reaction::Progress(self.send_on(asked))
        } else {
            Reaction::Repeat(vec![self.item(asked)])
        }
    }

    fn refusal(&self, result: MavMissionResult) -> Error {
        let count = self.items.len();
        let (kind, sentence) = match (result, self.wanted) {
            (MAV_MISSION_NO_SPACE, _) => (
                Reason::TooManyItems,
                format!(
                    "the vehicle has no room for {count} items; fly higher, lower the side overlap or split the area"
                ),
            ),
            // ArduPilot's word for "busy", and PX4's.
            (MAV_MISSION_DENIED, _) | (MAV_MISSION_ERROR, None) => (Reason::StationBusy, BUSY.into()),
            (MAV_MISSION_OPERATION_CANCELLED, _) => {
                (Reason::Link, "the vehicle tired of waiting for an item; check the link and try again".into())
            }
            (_, Some(seq)) => (
                Reason::Transfer,
                format!(
                    "the vehicle answered item {seq} of {count} with {result:?}; check that its firmware takes that item"
                ),
            ),
            (_, None) => (
                Reason::Transfer,
                format!("the vehicle refused the upload with {result:?}; check that its firmware takes such a list"),
            ),
        };
        Error::new(kind, sentence)
    }
}

impl Exchange for Upload {
    type Output = ();

    fn prompt(&mut self) -> Vec<Message> {
        match self.wanted {
            Some(wanted) => self.go_back(wanted),
            None => vec![Transfer::Count { count: self.items.len() as u16, id: 0 }.to(self.peer, self.list)],
        }
    }

    fn hear(&mut self, message: &Message) -> Reaction<()> {
        match (message.transfer_of(self.list), self.wanted) {
            // An upload begins with a request for item 0. Any other is left over from another one.
            (Some(Transfer::Request { seq, .. }), _) if usize::from(seq) < self.items.len() => {
                if self.has_begun() || seq == 0 { self.answer(seq.into()) } else { Reaction::Ignore }
            }
            (Some(Transfer::Ack { result: MAV_MISSION_ACCEPTED, .. }), _) if self.has_sent_last => {
                Reaction::Finish(Ok(()), None)
            }
            // ArduPilot complains of an item out of turn, and carries on.
            (Some(Transfer::Ack { result: MAV_MISSION_INVALID_SEQUENCE, .. }), Some(wanted))
                if self.window != Window::LOCKSTEP =>
            {
                Reaction::Repeat(if self.has_gone_back { Vec::new() } else { self.go_back(wanted) })
            }
            // An early success is left over from another transfer, and so is an end before the beginning.
            (Some(Transfer::Ack { result: MAV_MISSION_ACCEPTED | MAV_MISSION_INVALID_SEQUENCE, .. }), _)
            | (Some(Transfer::Ack { result: MAV_MISSION_OPERATION_CANCELLED, .. }), None) => Reaction::Ignore,
            (Some(Transfer::Ack { result, .. }), _) => Reaction::Finish(Err(self.refusal(result)), None),
            _ => Reaction::Ignore,
        }
    }

    fn farewell(&self) -> Option<Message> {
        self.wanted.map(|_| Transfer::ack(MAV_MISSION_OPERATION_CANCELLED).to(self.peer, self.list))
    }

    fn is_answered_next(&self) -> bool {
        !self.has_begun() || self.window == Window::LOCKSTEP
    }

    fn progress(&self) -> Option<(usize, usize)> {
        Some((self.wanted.map_or(0, |wanted| wanted + 1), self.items.len()))
    }
}
