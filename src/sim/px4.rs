//! Simulates PX4's side of the MAVLink mission protocol.
//!
//! Each link has one transfer at a time, of any list and in either direction. Only one link can upload at a time. An
//! upload takes effect only when it is complete.

use std::collections::BTreeMap;
use std::time::Duration;

use super::store::{Client, ClientMessage, MISSION, MissionServer, Store};
use crate::mission::{MissionItem, frame, storage::px4};
use crate::protocol::mav::MavMissionResult;
use crate::protocol::mav::MavMissionResult::*;
use crate::protocol::{List, Transfer};

const RETRY_AFTER: Duration = Duration::from_millis(250);
const TRANSFER_TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Idle,
    Sending,
    Taking,
}

/// A link's current or last transfer.
struct TransferState {
    phase: Phase,
    client: Client,
    list: List,
    count: u16,
    next: u16,
    items: Vec<MissionItem>,
    current: Option<u16>,
    received_at: Duration,
    asked_at: Duration,
}

#[derive(Default)]
pub(super) struct Px4(BTreeMap<usize, TransferState>);

impl MissionServer for Px4 {
    fn answer(&mut self, store: &mut Store, message: ClientMessage) -> Option<Transfer> {
        let ClientMessage { now, client, list, transfer } = message;
        let is_taking_any = self.0.values().any(|transfer_state| transfer_state.phase == Phase::Taking);
        let begin = |phase, count| TransferState {
            phase,
            client,
            list,
            count,
            next: 0,
            items: Vec::new(),
            current: None,
            received_at: now,
            asked_at: now,
        };
        let transfer_state = self.0.entry(client.0).or_insert_with(|| begin(Phase::Idle, 0));
        let (is_partner, is_same_list) = (transfer_state.client == client, transfer_state.list == list);
        let error = Some(Transfer::ack(MAV_MISSION_ERROR));
        if is_partner && is_same_list {
            transfer_state.received_at = now;
        }
        match (transfer, transfer_state.phase) {
            (Transfer::RequestList, Phase::Taking) => None,
            (Transfer::RequestList, Phase::Sending)
                if !(is_partner && is_same_list) && transfer_state.next < transfer_state.count =>
            {
                None
            }
            (Transfer::RequestList, _) => {
                *transfer_state = begin(Phase::Sending, store.lists[list as usize].len() as u16);
                Some(store.count(list))
            }
            (Transfer::Count { .. }, Phase::Taking) if is_partner && transfer_state.next == 0 => {
                Some(transfer_state.advance(store, now))
            }
            (Transfer::Count { .. }, phase) if phase != Phase::Idle || is_taking_any => error,
            (Transfer::Count { count, .. }, _) if usize::from(count) > store.capacity => {
                Some(Transfer::ack(MAV_MISSION_NO_SPACE))
            }
            (Transfer::Count { count, .. }, _) => {
                *transfer_state = begin(Phase::Taking, count);
                Some(transfer_state.advance(store, now))
            }
            _ if !is_partner => None,
            (Transfer::Request { seq, .. }, Phase::Sending) if is_same_list => {
                // The client may request only the next item, or the previous one again.
                let is_in_turn = seq == transfer_state.next || seq.checked_add(1) == Some(transfer_state.next);
                let item = store.item(list, seq).filter(|_| is_in_turn);
                match item {
                    Some(_) => transfer_state.next = seq + 1,
                    None => transfer_state.phase = Phase::Idle,
                }
                item.or(error)
            }
            (Transfer::Ack { result, .. }, phase) => {
                if (phase == Phase::Sending && is_same_list)
                    || (phase == Phase::Taking && result == MAV_MISSION_OPERATION_CANCELLED)
                {
                    transfer_state.phase = Phase::Idle;
                }
                None
            }
            (Transfer::Item { seq, item, is_current }, Phase::Taking) if is_same_list => {
                (seq == transfer_state.next).then(|| transfer_state.take(store, now, item, is_current))
            }
            // PX4 repeats its MISSION_ACK in case it was lost. It does so even after a refusal.
            (Transfer::Item { seq, .. }, Phase::Idle)
                if is_same_list && seq.checked_add(1) == Some(transfer_state.next) =>
            {
                Some(Transfer::Ack { result: MAV_MISSION_ACCEPTED, id: px4::mission_id(&transfer_state.items) })
            }
            (Transfer::Item { .. }, _) => error,
            (Transfer::Request { .. } | Transfer::ClearAll, _) => None,
        }
    }

    fn handle_time(&mut self, store: &mut Store, now: Duration) {
        for transfer_state in self.0.values_mut() {
            if now - transfer_state.received_at >= TRANSFER_TIMEOUT {
                transfer_state.phase = Phase::Idle;
            } else if transfer_state.phase == Phase::Taking && now - transfer_state.asked_at >= RETRY_AFTER {
                let request = transfer_state.advance(store, now);
                store.reply(transfer_state.client, transfer_state.list, request);
            }
        }
    }
}

impl TransferState {
    fn take(&mut self, store: &mut Store, now: Duration, item: MissionItem, is_current: bool) -> Transfer {
        if let Some(refusal) = refusal_of(self.list, &item) {
            self.phase = Phase::Idle;
            return Transfer::ack(refusal);
        }
        self.items.push(item);
        self.current = is_current.then_some(self.next).or(self.current);
        self.next += 1;
        self.advance(store, now)
    }

    /// Asks for the next item, or ends the upload.
    fn advance(&mut self, store: &mut Store, now: Duration) -> Transfer {
        if self.next < self.count {
            self.asked_at = now;
            return Transfer::Request { seq: self.next, is_legacy: false };
        }
        self.phase = Phase::Idle;
        let (index, id) = (self.list as usize, px4::mission_id(&self.items));
        if id != store.ids[index] {
            (store.lists[index], store.ids[index]) = (self.items.iter().map(px4::stored).collect(), id);
            store.current_seq = self.current.filter(|_| index == MISSION).unwrap_or(store.current_seq);
        }
        Transfer::Ack { result: MAV_MISSION_ACCEPTED, id }
    }
}

fn refusal_of(list: List, item: &MissionItem) -> Option<MavMissionResult> {
    if ![frame::ABOVE_SEA, frame::NONE, frame::ABOVE_HOME].contains(&frame::plain(item.frame)) {
        return Some(MAV_MISSION_UNSUPPORTED_FRAME);
    }
    (list as usize == MISSION && !px4::accepts(item)).then_some(MAV_MISSION_UNSUPPORTED)
}
