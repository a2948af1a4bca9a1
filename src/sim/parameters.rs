//! Serves the built-in autopilot's parameters: the factory values, with the changes that a mapping aircraft needs.

use crate::protocol::Message;
use crate::protocol::mav::{MavMessage, MavParamType, PARAM_VALUE_DATA};
use crate::protocol::parameters::{pack, unpack};
use crate::world::{Autopilot, Parameters};

const ARDUPLANE_SETUP: &[(&str, f64)] = &[
    ("AIRSPEED_CRUISE", 20.0),
    ("AIRSPEED_MIN", 12.0),
    ("AIRSPEED_MAX", 28.0),
    ("ROLL_LIMIT_DEG", 40.0),
    ("WP_LOITER_RAD", 80.0),
    ("NAVL1_PERIOD", 15.0),
    ("RLL2SRV_TCONST", 0.25),
    ("ARSPD_USE", 1.0),
    ("RTL_AUTOLAND", 1.0),
    ("CAM1_TYPE", 2.0),
    ("FENCE_ENABLE", 0.0),
];
const PX4_SETUP: &[(&str, f64)] = &[
    ("FW_AIRSPD_TRIM", 20.0),
    ("FW_AIRSPD_MIN", 12.0),
    ("FW_AIRSPD_MAX", 28.0),
    ("FW_R_LIM", 40.0),
    ("TRIG_MODE", 4.0),
];

pub(super) struct ParameterServer {
    autopilot: Autopilot,
    pub values: Parameters,
}

impl ParameterServer {
    pub fn new(autopilot: Autopilot, overrides: &Parameters) -> Self {
        let setup = match autopilot {
            Autopilot::ArduPilot => ARDUPLANE_SETUP,
            Autopilot::Px4 => PX4_SETUP,
        };
        let mut values: Parameters = autopilot
            .param_defs()
            .iter()
            .map(|param_def| (param_def.name, overrides.factory_value(autopilot, param_def)))
            .chain(setup.iter().copied())
            .chain(overrides.iter())
            .collect();
        // A value given under an older name must override the factory value of the newer name.
        for param_def in autopilot.param_defs() {
            if let Some((_, value)) = overrides.find(autopilot, param_def.key) {
                values.set(param_def.name, value / param_def.scale);
            }
        }
        Self { autopilot, values }
    }

    /// An unknown name gets no reply at all.
    pub fn answer(&mut self, message: &MavMessage) -> Vec<Message> {
        let index_of = |name: Result<&str, _>| self.values.iter().position(|(known, _)| Ok(known) == name);
        let indices = match message {
            MavMessage::PARAM_REQUEST_LIST(_) => (0..self.values.iter().len()).collect(),
            MavMessage::PARAM_REQUEST_READ(read) => {
                Vec::from_iter(usize::try_from(read.param_index).ok().or(index_of(read.param_id.to_str())))
            }
            MavMessage::PARAM_SET(set) => {
                let (index, name) = (index_of(set.param_id.to_str()), set.param_id.to_str().unwrap_or_default());
                // PX4 insists on the parameter's own type.
                let index =
                    index.filter(|_| self.autopilot == Autopilot::ArduPilot || set.param_type == self.kind_of(name));
                if index.is_some() {
                    self.values.set(name, unpack(self.autopilot, set.param_value, set.param_type));
                }
                Vec::from_iter(index)
            }
            _ => Vec::new(),
        };
        indices.into_iter().filter_map(|index| self.value_at(index)).collect()
    }

    fn kind_of(&self, name: &str) -> MavParamType {
        let is_integer =
            self.autopilot.param_defs().iter().any(|param_def| param_def.name == name && param_def.is_integer);
        if is_integer { MavParamType::MAV_PARAM_TYPE_INT32 } else { MavParamType::MAV_PARAM_TYPE_REAL32 }
    }

    fn value_at(&self, index: usize) -> Option<Message> {
        let (name, value) = self.values.iter().nth(index)?;
        let param_type = self.kind_of(name);
        let value = PARAM_VALUE_DATA {
            param_value: pack(self.autopilot, value, param_type),
            param_count: self.values.iter().len() as u16,
            param_index: index as u16,
            param_id: name.into(),
            param_type,
        };
        Some(MavMessage::PARAM_VALUE(value).into())
    }
}
