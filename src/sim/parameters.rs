//! Serves the built-in autopilot's parameters: the factory values, with the changes that a mapping aircraft needs.

use crate::protocol::mav::{FILE_TRANSFER_PROTOCOL_DATA, MavMessage, MavParamType, PARAM_VALUE_DATA};
use crate::protocol::parameters::{pack, unpack};
use crate::protocol::{Address, Message};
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

/// QGroundControl opens an error dialog unless these show a calibrated aircraft. They do not affect the flight.
const ARDUPLANE_CALIBRATION: &[(&str, f64)] = &[
    ("COMPASS_DEV_ID", 0.0),
    ("COMPASS_DEV_ID2", 0.0),
    ("COMPASS_DEV_ID3", 0.0),
    ("INS_ACCOFFS_X", 0.001),
    ("INS_ACCOFFS_Y", 0.001),
    ("INS_ACCOFFS_Z", 0.001),
    ("RCMAP_ROLL", 1.0),
    ("RCMAP_PITCH", 2.0),
    ("RCMAP_THROTTLE", 3.0),
    ("RCMAP_YAW", 4.0),
    ("RC1_MIN", 1000.0),
    ("RC1_MAX", 2000.0),
    ("RC1_TRIM", 1500.0),
    ("RC2_MIN", 1000.0),
    ("RC2_MAX", 2000.0),
    ("RC2_TRIM", 1500.0),
    ("RC3_MIN", 1000.0),
    ("RC3_MAX", 2000.0),
    ("RC3_TRIM", 1000.0),
    ("RC4_MIN", 1000.0),
    ("RC4_MAX", 2000.0),
    ("RC4_TRIM", 1500.0),
];
/// All of these are integers.
const PX4_CALIBRATION: &[(&str, f64)] = &[
    ("SYS_AUTOSTART", 2100.0),
    ("SYS_HAS_MAG", 0.0),
    ("SYS_HAS_NUM_ASPD", 0.0),
    ("CAL_ACC0_ID", 1.0),
    ("CAL_GYRO0_ID", 1.0),
    ("COM_RC_IN_MODE", 1.0),
];

/// The layout and the codes of a MAVLink FTP message.
const FTP_OPCODE_AT: usize = 3;
const FTP_SIZE_AT: usize = 4;
const FTP_REQUEST_AT: usize = 5;
const FTP_DATA_AT: usize = 12;
const FTP_NAK: u8 = 129;
const FTP_FILE_NOT_FOUND: u8 = 10;

/// Ground stations first ask ArduPlane for the parameters as a file. This reply makes them ask for the list.
pub(super) fn no_such_file(request: &FILE_TRANSFER_PROTOCOL_DATA, Address { system, component }: Address) -> Message {
    let mut reply =
        FILE_TRANSFER_PROTOCOL_DATA { target_system: system, target_component: component, ..Default::default() };
    let seq = u16::from_le_bytes([request.payload[0], request.payload[1]]).wrapping_add(1);
    reply.payload[..2].copy_from_slice(&seq.to_le_bytes());
    reply.payload[FTP_OPCODE_AT] = FTP_NAK;
    reply.payload[FTP_SIZE_AT] = 1;
    reply.payload[FTP_REQUEST_AT] = request.payload[FTP_OPCODE_AT];
    reply.payload[FTP_DATA_AT] = FTP_FILE_NOT_FOUND;
    MavMessage::FILE_TRANSFER_PROTOCOL(reply).into()
}

pub(super) struct ParameterServer {
    autopilot: Autopilot,
    pub values: Parameters,
}

impl ParameterServer {
    pub fn new(autopilot: Autopilot, overrides: &Parameters) -> Self {
        let setup = match autopilot {
            Autopilot::ArduPilot => [ARDUPLANE_SETUP, ARDUPLANE_CALIBRATION].concat(),
            Autopilot::Px4 => [PX4_SETUP, PX4_CALIBRATION].concat(),
        };
        let mut values: Parameters = autopilot
            .param_defs()
            .iter()
            .map(|param_def| (param_def.name, overrides.factory_value(autopilot, param_def)))
            .chain(setup)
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
            self.autopilot.param_defs().iter().any(|param_def| param_def.name == name && param_def.is_integer)
                || PX4_CALIBRATION.iter().any(|(known, _)| *known == name);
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
