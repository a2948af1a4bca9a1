//! Reads parameters by name with PARAM_REQUEST_READ, and converts the value encoding of each autopilot.

use super::exchange::{Exchange, Reaction, unanswered};
use super::mav::{MavMessage, MavParamType, PARAM_REQUEST_READ_DATA};
use super::message::{Address, Message};
use crate::error::Result;
use crate::world::{Autopilot, Parameters};

/// ArduPilot queues 20 requests, and each parameter may be asked for under two names.
const BATCH: usize = 8;
/// An unknown name gets no reply, so only repeated misses distinguish it from packet loss.
const MAX_MISSES: u32 = 12;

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
    /// A reply for any one of these names is enough.
    names: Vec<String>,
    misses: u32,
    is_awaited: bool,
}

/// Reads those of the named parameters that the vehicle has.
///
/// A link outage must not look like a missing fence limit. Each round of requests therefore ends with a probe: a
/// request for a parameter that was already read. Missing replies count only if the probe is answered.
pub(crate) struct ReadParameters {
    peer: Address,
    autopilot: Autopilot,
    wanted: Vec<Wanted>,
    read: Parameters,
    probe: Option<String>,
}

impl ReadParameters {
    /// Each entry of `names` lists the names that one parameter may have, the likeliest first.
    pub fn new(peer: Address, autopilot: Autopilot, names: impl IntoIterator<Item = Vec<String>>) -> Self {
        let wanted = names.into_iter().map(|names| Wanted { names, misses: 0, is_awaited: false }).collect();
        Self { peer, autopilot, wanted, read: Parameters::default(), probe: None }
    }

    fn count_misses(&mut self) {
        self.wanted.iter_mut().for_each(|wanted| wanted.misses += u32::from(std::mem::take(&mut wanted.is_awaited)));
        self.wanted.retain(|wanted| wanted.misses < MAX_MISSES);
    }
}

impl Exchange for ReadParameters {
    type Output = Parameters;

    fn prompt(&mut self) -> Vec<Message> {
        if self.probe.is_none() {
            self.count_misses();
        }
        self.wanted.sort_by_key(|wanted| wanted.misses);
        self.wanted.iter_mut().enumerate().for_each(|(index, wanted)| wanted.is_awaited = index < BATCH);
        let names =
            self.wanted.iter().take(BATCH).flat_map(|wanted| wanted.names.iter().take(1 + wanted.misses as usize));
        let request = |name: &String| {
            Message::from(MavMessage::PARAM_REQUEST_READ(PARAM_REQUEST_READ_DATA {
                param_index: -1,
                target_system: self.peer.system,
                target_component: self.peer.component,
                param_id: name.as_str().into(),
            }))
        };
        names.chain(&self.probe).map(request).collect()
    }

    fn handle_reply(&mut self, message: &Message) -> Reaction<Parameters> {
        let Some(MavMessage::PARAM_VALUE(value)) = message.other() else {
            return Reaction::Ignore;
        };
        let name = value.param_id.to_str().unwrap_or_default();
        let is_round_over = match self.wanted.iter().position(|wanted| wanted.names.iter().any(|known| known == name)) {
            Some(index) => {
                self.wanted.remove(index);
                self.read.set(name, unpack(self.autopilot, value.param_value, value.param_type));
                // The first round has no probe to wait for.
                let is_first = self.probe.is_none();
                self.probe.get_or_insert_with(|| name.into());
                is_first
            }
            None if self.probe.as_deref() == Some(name) => {
                self.count_misses();
                true
            }
            None => return Reaction::Ignore,
        };
        if self.wanted.is_empty() {
            Reaction::Finish(self.conclude(), None)
        } else {
            Reaction::Progress(if is_round_over { self.prompt() } else { Vec::new() })
        }
    }

    fn conclude(&mut self) -> Result<Parameters> {
        if self.probe.is_some() && !self.wanted.is_empty() {
            return Err(unanswered());
        }
        Ok(std::mem::take(&mut self.read))
    }

    fn is_answered_next(&self) -> bool {
        false
    }
}
