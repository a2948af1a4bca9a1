//! Uploads a list with the MAVLink mission protocol, to a peer that requests the items one by one.
//!
//! The algorithm is Go-Back-N. The peer accepts items only in order, so a request confirms all earlier items. After a
//! loss, all items from the lost one on are sent again.

use super::download::BUSY;
use super::exchange::{Exchange, Reaction};
use super::mav::MavMissionResult;
use super::mav::MavMissionResult::*;
use super::message::{Address, List, Message, Transfer};
use super::window::Window;
use crate::error::{Error, Reason};
use crate::mission::MissionItem;

/// A duplicate MISSION_COUNT makes ArduPilot restart the upload. Beyond this limit, a restart does not count as
/// progress.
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
    /// Whether the sender has gone back to the wanted item. Each item in transit behind a lost one causes an error
    /// reply.
    has_gone_back: bool,
    restarts: u32,
}

impl Upload {
    /// The number of items must fit in a `u16`.
    pub fn new(peer: Address, list: List, items: Vec<MissionItem>, window: Window) -> Self {
        let has_sent_last = items.is_empty();
        Self { peer, list, items, window, wanted: None, next: 0, has_sent_last, has_gone_back: false, restarts: 0 }
    }

    /// Returns whether the peer has requested an item, and so has accepted the upload.
    pub fn has_begun(&self) -> bool {
        self.wanted.is_some()
    }

    /// Returns whether the last item was sent, so that the peer may have completed the upload.
    pub fn has_sent_last(&self) -> bool {
        self.has_sent_last
    }

    fn item(&self, index: usize) -> Message {
        Transfer::Item { seq: index as u16, item: self.items[index], is_current: index == 0 }.to(self.peer, self.list)
    }

    fn send_window(&mut self, wanted: usize) -> Vec<Message> {
        let due = self.next.max(wanted)..(wanted + self.window.size()).min(self.items.len());
        self.next = due.end.max(due.start);
        self.has_sent_last |= self.next == self.items.len();
        due.map(|index| self.item(index)).collect()
    }

    fn go_back(&mut self, wanted: usize) -> Vec<Message> {
        (self.next, self.has_gone_back) = (wanted, true);
        self.window.narrow();
        self.send_window(wanted)
    }

    fn answer(&mut self, asked: usize) -> Reaction<()> {
        if asked == 0 && self.wanted > Some(0) && self.restarts < MAX_RESTARTS {
            (self.wanted, self.next, self.restarts) = (None, 0, self.restarts + 1);
        }
        if Some(asked) > self.wanted {
            (self.wanted, self.has_gone_back) = (Some(asked), false);
            self.window.widen();
            Reaction::Progress(self.send_window(asked))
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
            // ArduPilot reports "busy" as DENIED, and PX4 as ERROR.
            (MAV_MISSION_DENIED, _) | (MAV_MISSION_ERROR, None) => (Reason::StationBusy, BUSY.into()),
            (MAV_MISSION_OPERATION_CANCELLED, _) => {
                (Reason::Link, "the vehicle timed out while waiting for an item; check the link and try again".into())
            }
            (_, Some(seq)) => (
                Reason::Transfer,
                format!(
                    "the vehicle answered item {seq} of {count} with {result:?}; check that its firmware supports that item"
                ),
            ),
            (_, None) => (
                Reason::Transfer,
                format!(
                    "the vehicle refused the upload with {result:?}; check that its firmware supports this list type"
                ),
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

    fn handle_reply(&mut self, message: &Message) -> Reaction<()> {
        match (message.transfer_of(self.list), self.wanted) {
            // An upload begins with a request for item 0. Any other first request is left over from another upload.
            (Some(Transfer::Request { seq, .. }), _) if usize::from(seq) < self.items.len() => {
                if self.has_begun() || seq == 0 { self.answer(seq.into()) } else { Reaction::Ignore }
            }
            (Some(Transfer::Ack { result: MAV_MISSION_ACCEPTED, .. }), _) if self.has_sent_last => {
                Reaction::Finish(Ok(()), None)
            }
            // ArduPilot reports an item that is out of order, and continues the upload.
            (Some(Transfer::Ack { result: MAV_MISSION_INVALID_SEQUENCE, .. }), Some(wanted))
                if self.window != Window::LOCKSTEP =>
            {
                Reaction::Repeat(if self.has_gone_back { Vec::new() } else { self.go_back(wanted) })
            }
            // An early success is left over from another transfer. So is a cancellation before the first request.
            (Some(Transfer::Ack { result: MAV_MISSION_ACCEPTED | MAV_MISSION_INVALID_SEQUENCE, .. }), _)
            | (Some(Transfer::Ack { result: MAV_MISSION_OPERATION_CANCELLED, .. }), None) => Reaction::Ignore,
            (Some(Transfer::Ack { result, .. }), _) => Reaction::Finish(Err(self.refusal(result)), None),
            _ => Reaction::Ignore,
        }
    }

    fn cancel_message(&self) -> Option<Message> {
        self.wanted.map(|_| Transfer::ack(MAV_MISSION_OPERATION_CANCELLED).to(self.peer, self.list))
    }

    fn is_answered_next(&self) -> bool {
        !self.has_begun() || self.window == Window::LOCKSTEP
    }

    fn progress(&self) -> Option<(usize, usize)> {
        Some((self.wanted.map_or(0, |wanted| wanted + 1), self.items.len()))
    }
}
