//! PX4's end of the mission protocol.
//!
//! Each link has one transfer at a time, of any list and either way, and all links together have one upload. An
//! upload takes effect only when it is whole.

use std::collections::BTreeMap;
use std::time::Duration;

use super::store::{Call, Client, MISSION, Porter, Store};
use crate::mission::{MissionItem, command, frame, px4};
use crate::protocol::mav::MavMissionResult::{self, *};
use crate::protocol::{List, Transfer};

const ASKS_AGAIN_AFTER: Duration = Duration::from_millis(250);
const GIVES_UP_AFTER: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Idle,
    Sending,
    Taking,
}

/// A link's present or last transfer.
struct Dealing {
    phase: Phase,
    client: Client,
    list: List,
    count: u16,
    next: u16,
    items: Vec<MissionItem>,
    current: Option<u16>,
    heard_at: Duration,
    asked_at: Duration,
}

#[derive(Default)]
pub(super) struct Px4(BTreeMap<usize, Dealing>);

impl Porter for Px4 {
    fn answer(&mut self, store: &mut Store, call: Call) -> Option<Transfer> {
        let Call { now, client, list, said } = call;
        let is_taking_any = self.0.values().any(|dealing| dealing.phase == Phase::Taking);
        let begin = |phase, count| Dealing {
            phase,
            client,
            list,
            count,
            next: 0,
            items: Vec::new(),
            current: None,
            heard_at: now,
            asked_at: now,
        };
        let dealing = self.0.entry(client.0).or_insert_with(|| begin(Phase::Idle, 0));
        let (is_partner, is_same_list) = (dealing.client == client, dealing.list == list);
        let error = Some(Transfer::ack(MAV_MISSION_ERROR));
        if is_partner && is_same_list {
            dealing.heard_at = now;
        }
        match (said, dealing.phase) {
            (Transfer::RequestList, Phase::Taking) => None,
            (Transfer::RequestList, Phase::Sending)
                if !(is_partner && is_same_list) && dealing.next < dealing.count =>
            {
                None
            }
            (Transfer::RequestList, _) => {
                *dealing = begin(Phase::Sending, store.lists[list as usize].len() as u16);
                Some(store.count(list))
            }
            (Transfer::Count { .. }, Phase::Taking) if is_partner && dealing.next == 0 => {
                Some(dealing.go_on(store, now))
            }
            (Transfer::Count { .. }, phase) if phase != Phase::Idle || is_taking_any => error,
            (Transfer::Count { count, .. }, _) if usize::from(count) > store.capacity => {
                Some(Transfer::ack(MAV_MISSION_NO_SPACE))
            }
            (Transfer::Count { count, .. }, _) => {
                *dealing = begin(Phase::Taking, count);
                Some(dealing.go_on(store, now))
            }
            _ if !is_partner => None,
            (Transfer::Request { seq, .. }, Phase::Sending) if is_same_list => {
                // Only the next item may be asked for, or the last one again.
                let is_in_turn = seq == dealing.next || seq.checked_add(1) == Some(dealing.next);
                let item = store.item(list, seq).filter(|_| is_in_turn);
                match item {
                    Some(_) => dealing.next = seq + 1,
                    None => dealing.phase = Phase::Idle,
                }
                item.or(error)
            }
            (Transfer::Ack { result, .. }, phase) => {
                if (phase == Phase::Sending && is_same_list)
                    || (phase == Phase::Taking && result == MAV_MISSION_OPERATION_CANCELLED)
                {
                    dealing.phase = Phase::Idle;
                }
                None
            }
            (Transfer::Item { seq, item, is_current }, Phase::Taking) if is_same_list => {
                (seq == dealing.next).then(|| dealing.take(store, now, item, is_current))
            }
            // Meant for a lost acknowledgement. It is given after a refusal too.
            (Transfer::Item { seq, .. }, Phase::Idle) if is_same_list && seq.checked_add(1) == Some(dealing.next) => {
                Some(Transfer::Ack { result: MAV_MISSION_ACCEPTED, id: px4::mission_id(&dealing.items) })
            }
            (Transfer::Item { .. }, _) => error,
            (Transfer::Request { .. } | Transfer::ClearAll, _) => None,
        }
    }

    fn handle_time(&mut self, store: &mut Store, now: Duration) {
        for dealing in self.0.values_mut() {
            if now - dealing.heard_at >= GIVES_UP_AFTER {
                dealing.phase = Phase::Idle;
            } else if dealing.phase == Phase::Taking && now - dealing.asked_at >= ASKS_AGAIN_AFTER {
                let request = dealing.go_on(store, now);
                store.reply(dealing.client, dealing.list, request);
            }
        }
    }
}

impl Dealing {
    fn take(&mut self, store: &mut Store, now: Duration, item: MissionItem, is_current: bool) -> Transfer {
        if let Some(refusal) = refusal_of(&item) {
            self.phase = Phase::Idle;
            return Transfer::ack(refusal);
        }
        self.items.push(item);
        self.current = is_current.then_some(self.next).or(self.current);
        self.next += 1;
        self.go_on(store, now)
    }

    /// Asks for the next item, or ends the upload.
    fn go_on(&mut self, store: &mut Store, now: Duration) -> Transfer {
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

fn refusal_of(item: &MissionItem) -> Option<MavMissionResult> {
    let is_placeless = item.works_the_camera()
        || matches!(item.command, command::CHANGE_SPEED | command::RETURN_TO_LAUNCH | command::LAND_START);
    if ![frame::ABOVE_SEA, frame::NONE, frame::ABOVE_HOME].contains(&frame::plain(item.frame)) {
        return Some(MAV_MISSION_UNSUPPORTED_FRAME);
    }
    (item.command == command::LOITER_TURNS || (is_placeless && item.frame != frame::NONE))
        .then_some(MAV_MISSION_UNSUPPORTED)
}
