//! Reads parameters by name, and how each autopilot packs their values.

use super::mav::{MavMessage, MavParamType, PARAM_REQUEST_READ_DATA};
use super::{Address, Exchange, Message, Reaction};
use crate::error::Result;
use crate::world::{Autopilot, Parameters};

/// ArduPilot queues 20 requests, and each parameter may be asked for under two names.
const BATCH: usize = 8;
/// An unknown name gets no reply at all, so only repeated silence tells it from a lost one.
const MOST_ASKS: u32 = 12;

/// PX4 puts an integer's bytes in the float field. ArduPilot converts it.
pub(crate) fn unpack(autopilot: Autopilot, field: f32, kind: MavParamType) -> f64 {
    if is_bytewise(autopilot, kind) { f64::from(field.to_bits() as i32) } else { f64::from(field) }
}

pub(crate) fn pack(autopilot: Autopilot, value: f64, kind: MavParamType) -> f32 {
    if is_bytewise(autopilot, kind) { f32::from_bits(value as i32 as u32) } else { value as f32 }
}

fn is_bytewise(autopilot: Autopilot, kind: MavParamType) -> bool {
    autopilot == Autopilot::Px4 && kind != MavParamType::MAV_PARAM_TYPE_REAL32
}

struct Wanted {
    /// Any one of them will do.
    names: Vec<String>,
    asks: u32,
    is_awaited: bool,
}

/// Ends with the parameters that the vehicle has.
pub(crate) struct ReadParameters {
    peer: Address,
    autopilot: Autopilot,
    wanted: Vec<Wanted>,
    read: Parameters,
}

impl ReadParameters {
    /// Each entry of `names` lists the names that one parameter may have, the likeliest first.
    pub fn new(peer: Address, autopilot: Autopilot, names: impl IntoIterator<Item = Vec<String>>) -> Self {
        let wanted = names.into_iter().map(|names| Wanted { names, asks: 0, is_awaited: false }).collect();
        Self { peer, autopilot, wanted, read: Parameters::default() }
    }
}

impl Exchange for ReadParameters {
    type Output = Parameters;

    fn prompt(&mut self) -> Vec<Message> {
        self.wanted.sort_by_key(|wanted| wanted.asks);
        let mut requests = Vec::new();
        for (index, wanted) in self.wanted.iter_mut().enumerate() {
            wanted.is_awaited = index < BATCH && wanted.asks < MOST_ASKS;
            if wanted.is_awaited {
                wanted.asks += 1;
                requests.extend(wanted.names.iter().take(wanted.asks as usize).map(|name| {
                    Message::from(MavMessage::PARAM_REQUEST_READ(PARAM_REQUEST_READ_DATA {
                        param_index: -1,
                        target_system: self.peer.system,
                        target_component: self.peer.component,
                        param_id: name.as_str().into(),
                    }))
                }));
            }
        }
        requests
    }

    fn hear(&mut self, message: &Message) -> Reaction<Parameters> {
        let Some(MavMessage::PARAM_VALUE(value)) = message.other() else {
            return Reaction::Ignore;
        };
        let name = value.param_id.to_str().unwrap_or_default();
        let Some(index) = self.wanted.iter().position(|wanted| wanted.names.iter().any(|known| known == name)) else {
            return Reaction::Ignore;
        };
        self.wanted.remove(index);
        self.read.set(name, unpack(self.autopilot, value.param_value, value.param_type));
        if self.wanted.is_empty() {
            Reaction::Finish(self.conclude(), None)
        } else if self.wanted.iter().any(|wanted| wanted.is_awaited) {
            Reaction::Progress(Vec::new())
        } else {
            Reaction::Progress(self.prompt())
        }
    }

    fn conclude(&mut self) -> Result<Parameters> {
        Ok(std::mem::take(&mut self.read))
    }
}
