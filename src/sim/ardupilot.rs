//! Simulates ArduPilot's side of the MAVLink mission protocol.
//!
//! A download has no state. A mission upload is not atomic: MISSION_COUNT truncates the mission, and each new item
//! overwrites an old one.

use std::time::Duration;

use super::store::{Client, ClientMessage, FENCE, MISSION, MissionServer, Store};
use crate::mission::{MissionItem, command, storage::ardupilot};
use crate::protocol::mav::MavMissionResult::*;
use crate::protocol::mav::{MavMessage, MavMissionResult, MavParamType, PARAM_VALUE_DATA};
use crate::protocol::{List, Transfer};

const RETRY_AFTER: Duration = Duration::from_secs(1);
const TRANSFER_TIMEOUT: Duration = Duration::from_secs(8);

struct UploadState {
    client: Client,
    list: List,
    count: usize,
    items: Vec<MissionItem>,
    received_at: Duration,
    asked_at: Duration,
}

/// ArduPilot can receive one upload of each list type at the same time.
#[derive(Default)]
pub(super) struct ArduPilot([Option<UploadState>; 3]);

impl MissionServer for ArduPilot {
    fn answer(&mut self, store: &mut Store, message: ClientMessage) -> Option<Transfer> {
        let ClientMessage { now, client, list, transfer } = message;
        let (slot, length_before) = (&mut self.0[list as usize], store.lists[MISSION].len());
        let is_anothers = slot.as_ref().is_some_and(|upload| upload.client.1 != client.1);
        let reply = match (transfer, &mut *slot) {
            (Transfer::Ack { .. } | Transfer::ClearAll, _) => return None,
            (Transfer::RequestList | Transfer::Request { .. }, Some(_)) => Err(MAV_MISSION_DENIED),
            (Transfer::RequestList, None) => Ok(store.count(list)),
            (Transfer::Request { seq, .. }, None) => store.item(list, seq).ok_or(MAV_MISSION_INVALID_SEQUENCE),
            (Transfer::Count { .. }, _) if is_anothers => Err(MAV_MISSION_DENIED),
            (Transfer::Count { count, .. }, _) if usize::from(count) > store.capacity => {
                *slot = None;
                Err(MAV_MISSION_NO_SPACE)
            }
            (Transfer::Count { count, .. }, _) => {
                if list as usize == MISSION {
                    store.lists[MISSION].truncate(count.into());
                }
                *slot = Some(UploadState {
                    client,
                    list,
                    count: count.into(),
                    items: Vec::new(),
                    received_at: now,
                    asked_at: now,
                });
                Ok(advance(slot, store, now))
            }
            (Transfer::Item { .. }, None) => Err(MAV_MISSION_ERROR),
            (Transfer::Item { seq, .. }, Some(upload)) if usize::from(seq) != upload.items.len() => {
                Err(MAV_MISSION_INVALID_SEQUENCE)
            }
            (Transfer::Item { .. }, _) if is_anothers => Err(MAV_MISSION_DENIED),
            (Transfer::Item { item, .. }, Some(upload)) => match refusal_of(&item) {
                Some(refusal) => {
                    *slot = None;
                    Err(refusal)
                }
                None => {
                    take(upload, store, now, item);
                    Ok(advance(slot, store, now))
                }
            },
        };
        if store.lists[MISSION].len() != length_before {
            announce(store, "MIS_TOTAL", MISSION);
        }
        Some(reply.unwrap_or_else(Transfer::ack))
    }

    fn handle_time(&mut self, store: &mut Store, now: Duration) {
        for slot in &mut self.0 {
            let Some(UploadState { client, list, received_at, asked_at, .. }) = *slot else { continue };
            if now - received_at >= TRANSFER_TIMEOUT {
                *slot = None;
                store.reply(client, list, Transfer::ack(MAV_MISSION_OPERATION_CANCELLED));
            } else if now - asked_at >= RETRY_AFTER {
                let request = advance(slot, store, now);
                store.reply(client, list, request);
            }
        }
    }
}

fn take(upload: &mut UploadState, store: &mut Store, now: Duration, item: MissionItem) {
    let seq = upload.items.len();
    upload.items.push(item);
    upload.received_at = now;
    if upload.list as usize == MISSION {
        let stored = if seq == 0 { MissionItem::home(store.home) } else { ardupilot::stored(&item) };
        match store.lists[MISSION].get_mut(seq) {
            Some(old) => *old = stored,
            None => store.lists[MISSION].push(stored),
        }
    }
}

/// Asks for the next item, or ends the upload.
fn advance(slot: &mut Option<UploadState>, store: &mut Store, now: Duration) -> Transfer {
    if let Some(upload) = slot.as_mut().filter(|upload| upload.items.len() < upload.count) {
        upload.asked_at = now;
        return Transfer::Request { seq: upload.items.len() as u16, is_legacy: true };
    }
    if let Some(UploadState { list, items, .. }) = slot.take().filter(|upload| upload.list as usize != MISSION) {
        store.lists[list as usize] = items;
        if list as usize == FENCE {
            announce(store, "FENCE_TOTAL", FENCE);
        }
    }
    Transfer::ack(MAV_MISSION_ACCEPTED)
}

/// ArduPilot stores a list's length as a parameter, and broadcasts a saved parameter on every port.
fn announce(store: &mut Store, name: &str, list: usize) {
    let value = PARAM_VALUE_DATA {
        param_id: name.into(),
        param_value: store.lists[list].len() as f32,
        param_type: MavParamType::MAV_PARAM_TYPE_INT16,
        param_index: u16::MAX,
        param_count: 0,
    };
    store.outbox.push((None, MavMessage::PARAM_VALUE(value).into()));
}

fn refusal_of(item: &MissionItem) -> Option<MavMissionResult> {
    const BAD_PARAMS: [MavMissionResult; 4] = [
        MAV_MISSION_INVALID_PARAM1,
        MAV_MISSION_INVALID_PARAM2,
        MAV_MISSION_INVALID_PARAM3,
        MAV_MISSION_INVALID_PARAM4,
    ];
    if item.command == command::GATE {
        return Some(MAV_MISSION_UNSUPPORTED);
    }
    ardupilot::refused_parameter(item).map(|index| BAD_PARAMS[index])
}
