//! ArduPilot's end of the mission protocol.
//!
//! A download has no state. A mission's upload is not atomic: the count cuts the mission short, and each item
//! overwrites one.

use std::time::Duration;

use super::store::{Client, ClientMessage, FENCE, MISSION, MissionServer, Store};
use crate::mission::{MissionItem, ardupilot, command};
use crate::protocol::mav::MavMissionResult::*;
use crate::protocol::mav::{MavMessage, MavMissionResult, MavParamType, PARAM_VALUE_DATA};
use crate::protocol::{List, Transfer};

const ASKS_AGAIN_AFTER: Duration = Duration::from_secs(1);
const GIVES_UP_AFTER: Duration = Duration::from_secs(8);

struct UploadState {
    client: Client,
    list: List,
    count: usize,
    items: Vec<MissionItem>,
    heard_at: Duration,
    asked_at: Duration,
}

/// It takes an upload of each list at once.
#[derive(Default)]
pub(super) struct ArduPilot([Option<UploadState>; 3]);

impl MissionServer for ArduPilot {
    fn answer(&mut self, store: &mut Store, call: ClientMessage) -> Option<Transfer> {
        let ClientMessage { now, client, list, said } = call;
        let (slot, length_before) = (&mut self.0[list as usize], store.lists[MISSION].len());
        let is_anothers = slot.as_ref().is_some_and(|upload| upload.client.1 != client.1);
        let reply = match (said, &mut *slot) {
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
                    heard_at: now,
                    asked_at: now,
                });
                Ok(go_on(slot, store, now))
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
                    Ok(go_on(slot, store, now))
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
            let Some(UploadState { client, list, heard_at, asked_at, .. }) = *slot else { continue };
            if now - heard_at >= GIVES_UP_AFTER {
                *slot = None;
                store.reply(client, list, Transfer::ack(MAV_MISSION_OPERATION_CANCELLED));
            } else if now - asked_at >= ASKS_AGAIN_AFTER {
                let request = go_on(slot, store, now);
                store.reply(client, list, request);
            }
        }
    }
}

fn take(upload: &mut UploadState, store: &mut Store, now: Duration, item: MissionItem) {
    let seq = upload.items.len();
    upload.items.push(item);
    upload.heard_at = now;
    if upload.list as usize == MISSION {
        let stored = if seq == 0 { MissionItem::home(store.home) } else { ardupilot::stored(&item) };
        match store.lists[MISSION].get_mut(seq) {
            Some(old) => *old = stored,
            None => store.lists[MISSION].push(stored),
        }
    }
}

/// Asks for the next item, or ends the upload.
fn go_on(slot: &mut Option<UploadState>, store: &mut Store, now: Duration) -> Transfer {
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

/// A list's length is a parameter, and every port hears of one that is saved.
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
