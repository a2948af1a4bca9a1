//! Encodes and decodes MAVLink messages, with Skylace's own types for those of the mission protocol.
//!
//! The `mavlink` crate rejects an item with an unknown command or frame, which would look like packet loss. Those two
//! fields are therefore replaced in the payload before the crate parses it, and put back after the crate writes it.

// ArduPilot and older ground stations still use the deprecated MISSION_REQUEST and MISSION_ITEM.
#![allow(deprecated)]

use mavlink::{MavlinkVersion, Message as _, MessageData};

use super::mav::*;
use super::mav::{COMMAND_ACK_DATA, COMMAND_LONG_DATA, MavCmd, MavMessage, MavResult};
use crate::mission::{MissionItem, command, frame};

pub(crate) type List = MavMissionType;

/// These payload offsets are the same in MISSION_ITEM_INT and MISSION_ITEM.
const COMMAND_AT: usize = 30;
const FRAME_AT: usize = 34;
/// The payload offset of the command in both COMMAND_LONG and COMMAND_INT. The target follows it.
const COMMAND_ID_AT: usize = 28;
const MAX_PAYLOAD_BYTES: usize = 255;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Address {
    pub system: u8,
    pub component: u8,
}

impl Address {
    /// Returns whether a message sent to this address is for `receiver`. An id of 0 matches any.
    pub fn includes(self, receiver: Self) -> bool {
        [0, receiver.system].contains(&self.system) && [0, receiver.component].contains(&self.component)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Transfer {
    RequestList,
    Count { count: u16, id: u32 },
    Request { seq: u16, is_legacy: bool },
    Item { seq: u16, item: MissionItem, is_current: bool },
    Ack { result: MavMissionResult, id: u32 },
    ClearAll,
}

impl Transfer {
    pub fn ack(result: MavMissionResult) -> Self {
        Self::Ack { result, id: 0 }
    }

    pub fn to(self, to: Address, list: List) -> Message {
        Message::Transfer { to, list, transfer: self }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Message {
    Transfer {
        to: Address,
        list: List,
        transfer: Transfer,
    },
    /// A COMMAND_LONG or COMMAND_INT that the crate cannot parse. It still needs a reply.
    UnknownCommand {
        to: Address,
        command: u16,
    },
    /// The COMMAND_ACK that rejects such a command.
    Unsupported {
        to: Address,
        command: u16,
    },
    Other(Box<MavMessage>),
}

impl From<MavMessage> for Message {
    fn from(message: MavMessage) -> Self {
        Self::Other(Box::new(message))
    }
}

impl Message {
    pub fn other(&self) -> Option<&MavMessage> {
        match self {
            Self::Other(message) => Some(message),
            _ => None,
        }
    }

    pub fn transfer_of(&self, wanted: List) -> Option<Transfer> {
        match *self {
            Self::Transfer { list, transfer, .. } if list == wanted => Some(transfer),
            _ => None,
        }
    }

    /// Returns the target address. A message without a target is a broadcast.
    pub fn target(&self) -> Address {
        match self {
            Self::Transfer { to, .. } | Self::UnknownCommand { to, .. } | Self::Unsupported { to, .. } => *to,
            Self::Other(message) => Address {
                system: message.target_system_id().unwrap_or(0),
                component: message.target_component_id().unwrap_or(0),
            },
        }
    }

    pub fn decode(id: u32, payload: &[u8]) -> Option<Self> {
        let mut padded = [0; MAX_PAYLOAD_BYTES];
        padded.get_mut(..payload.len())?.copy_from_slice(payload);
        let (command, frame) = (u16::from_le_bytes([padded[COMMAND_AT], padded[COMMAND_AT + 1]]), padded[FRAME_AT]);
        if [MISSION_ITEM_INT_DATA::ID, MISSION_ITEM_DATA::ID].contains(&id) {
            put_kind(&mut padded, command::WAYPOINT, frame::ABOVE_SEA);
        }
        let Ok(message) = MavMessage::parse(MavlinkVersion::V2, id, &padded) else {
            let [low, high, system, component] = [0, 1, 2, 3].map(|offset| padded[COMMAND_ID_AT + offset]);
            let (to, command) = (Address { system, component }, u16::from_le_bytes([low, high]));
            return [COMMAND_LONG_DATA::ID, COMMAND_INT_DATA::ID]
                .contains(&id)
                .then_some(Self::UnknownCommand { to, command });
        };
        let item = |params, x, y, z, autocontinue: u8| MissionItem {
            command,
            frame,
            params,
            x,
            y,
            z,
            autocontinue: autocontinue != 0,
        };
        let (list, transfer) = match &message {
            MavMessage::MISSION_REQUEST_LIST(m) => (m.mission_type, Transfer::RequestList),
            MavMessage::MISSION_COUNT(m) => (m.mission_type, Transfer::Count { count: m.count, id: m.opaque_id }),
            MavMessage::MISSION_REQUEST(m) => (m.mission_type, Transfer::Request { seq: m.seq, is_legacy: true }),
            MavMessage::MISSION_REQUEST_INT(m) => (m.mission_type, Transfer::Request { seq: m.seq, is_legacy: false }),
            MavMessage::MISSION_ACK(m) => (m.mission_type, Transfer::Ack { result: m.mavtype, id: m.opaque_id }),
            MavMessage::MISSION_CLEAR_ALL(m) => (m.mission_type, Transfer::ClearAll),
            MavMessage::MISSION_ITEM_INT(m) => {
                let item = item([m.param1, m.param2, m.param3, m.param4], m.x, m.y, m.z, m.autocontinue);
                (m.mission_type, Transfer::Item { seq: m.seq, item, is_current: m.current != 0 })
            }
            MavMessage::MISSION_ITEM(m) => {
                let scale = if frame == frame::NONE { 1.0 } else { 1e7 };
                // INT32_MAX is MAVLink's "no value". It is out of range wherever a position is required.
                let whole = |degrees: f32| {
                    if degrees.is_nan() { i32::MAX } else { (f64::from(degrees) * scale).round() as i32 }
                };
                let item = item([m.param1, m.param2, m.param3, m.param4], whole(m.x), whole(m.y), m.z, m.autocontinue);
                (m.mission_type, Transfer::Item { seq: m.seq, item, is_current: m.current != 0 })
            }
            _ => return Some(message.into()),
        };
        Some(transfer.to(Self::from(message).target(), list))
    }

    /// Returns the message's id and its MAVLink 2 payload.
    pub fn encode(&self) -> (u32, Vec<u8>) {
        let typed = match *self {
            Self::Transfer { to, list, transfer } => &typed(to, list, transfer),
            Self::UnknownCommand { to: Address { system: target_system, component: target_component }, .. } => {
                &MavMessage::COMMAND_LONG(COMMAND_LONG_DATA { target_system, target_component, ..Default::default() })
            }
            Self::Unsupported { to, .. } => &acknowledgement(to, MavCmd::default(), MavResult::MAV_RESULT_UNSUPPORTED),
            Self::Other(ref message) => &**message,
        };
        let mut payload = [0; MAX_PAYLOAD_BYTES];
        typed.ser(MavlinkVersion::V2, &mut payload);
        match self {
            Self::Transfer { transfer: Transfer::Item { item, .. }, .. } => {
                put_kind(&mut payload, item.command, item.frame)
            }
            Self::UnknownCommand { command, .. } => {
                payload[COMMAND_ID_AT..][..2].copy_from_slice(&command.to_le_bytes())
            }
            Self::Unsupported { command, .. } => payload[..2].copy_from_slice(&command.to_le_bytes()),
            _ => {}
        }
        let length = payload.iter().rposition(|byte| *byte != 0).map_or(1, |last| last + 1);
        (typed.message_id(), payload[..length].to_vec())
    }
}

fn put_kind(payload: &mut [u8; MAX_PAYLOAD_BYTES], command: u16, frame: u8) {
    payload[COMMAND_AT..COMMAND_AT + 2].copy_from_slice(&command.to_le_bytes());
    payload[FRAME_AT] = frame;
}

fn typed(to: Address, mission_type: List, transfer: Transfer) -> MavMessage {
    let Address { system: target_system, component: target_component } = to;
    match transfer {
        Transfer::RequestList => MavMessage::MISSION_REQUEST_LIST(MISSION_REQUEST_LIST_DATA {
            target_system,
            target_component,
            mission_type,
        }),
        Transfer::ClearAll => {
            MavMessage::MISSION_CLEAR_ALL(MISSION_CLEAR_ALL_DATA { target_system, target_component, mission_type })
        }
        Transfer::Count { count, id } => MavMessage::MISSION_COUNT(MISSION_COUNT_DATA {
            count,
            target_system,
            target_component,
            mission_type,
            opaque_id: id,
        }),
        Transfer::Request { seq, is_legacy: true } => {
            MavMessage::MISSION_REQUEST(MISSION_REQUEST_DATA { seq, target_system, target_component, mission_type })
        }
        Transfer::Request { seq, is_legacy: false } => MavMessage::MISSION_REQUEST_INT(MISSION_REQUEST_INT_DATA {
            seq,
            target_system,
            target_component,
            mission_type,
        }),
        Transfer::Ack { result, id } => MavMessage::MISSION_ACK(MISSION_ACK_DATA {
            target_system,
            target_component,
            mavtype: result,
            mission_type,
            opaque_id: id,
        }),
        Transfer::Item { seq, item, is_current } => {
            let MissionItem { params: [param1, param2, param3, param4], x, y, z, .. } = item;
            MavMessage::MISSION_ITEM_INT(MISSION_ITEM_INT_DATA {
                param1,
                param2,
                param3,
                param4,
                x,
                y,
                z,
                seq,
                target_system,
                target_component,
                current: is_current.into(),
                autocontinue: item.autocontinue.into(),
                mission_type,
                ..Default::default()
            })
        }
    }
}

pub(crate) fn acknowledgement(to: Address, command: MavCmd, result: MavResult) -> MavMessage {
    let (target_system, target_component) = (to.system, to.component);
    MavMessage::COMMAND_ACK(COMMAND_ACK_DATA { command, result, target_system, target_component, ..Default::default() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_item_with_an_unknown_command_and_frame_passes_unchanged() {
        let item = MissionItem { frame: 200, x: -5, ..MissionItem::action(64_999, [1.0, 2.0, 3.0, 4.0]) };
        let message = Transfer::Item { seq: 7, item, is_current: false }
            .to(Address { system: 3, component: 1 }, List::MAV_MISSION_TYPE_FENCE);
        let (id, payload) = message.encode();
        assert_eq!(Message::decode(id, &payload), Some(message));
    }
}
