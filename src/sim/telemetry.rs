//! Builds the telemetry messages of the built-in autopilot, such as GLOBAL_POSITION_INT and the photo reports.

use nalgebra::UnitQuaternion;

use crate::flight::State;
use crate::protocol::mav::*;
use crate::world::{Autopilot, Firmware, Home, LocalFrame, Vector, Wind, course_deg};

pub(super) struct Telemetry {
    pub autopilot: Autopilot,
    pub home: Home,
    pub frame: LocalFrame,
    pub uid: u64,
}

fn millis(value: f64) -> i32 {
    (value * 1e3).round() as i32
}

impl Telemetry {
    pub fn motion(&self, state: &State, velocity: Vector) -> [MavMessage; 4] {
        let (lat, lon) = self.frame.to_place(state.at).to_e7();
        let (time_boot_ms, amsl_m, heading_deg) =
            (millis(state.time_s) as u32, self.home.amsl_m + state.height_m, course_deg(state.heading));
        let centi = |value: f64| value * 100.0;
        [
            MavMessage::ATTITUDE(ATTITUDE_DATA {
                time_boot_ms,
                roll: state.roll_deg().to_radians() as f32,
                yaw: state.heading.x.atan2(state.heading.y) as f32,
                ..Default::default()
            }),
            MavMessage::GLOBAL_POSITION_INT(GLOBAL_POSITION_INT_DATA {
                time_boot_ms,
                lat,
                lon,
                alt: millis(amsl_m),
                relative_alt: millis(state.height_m),
                vx: centi(velocity.y) as i16,
                vy: centi(velocity.x) as i16,
                vz: 0,
                hdg: centi(heading_deg) as u16,
            }),
            MavMessage::GPS_RAW_INT(GPS_RAW_INT_DATA {
                lat,
                lon,
                alt: millis(amsl_m),
                eph: 100,
                epv: 100,
                vel: centi(velocity.norm()) as u16,
                fix_type: GpsFixType::GPS_FIX_TYPE_3D_FIX,
                satellites_visible: 12,
                ..Default::default()
            }),
            MavMessage::VFR_HUD(VFR_HUD_DATA {
                airspeed: if velocity.norm() > 0.0 { state.airspeed_mps as f32 } else { 0.0 },
                groundspeed: velocity.norm() as f32,
                alt: amsl_m as f32,
                heading: heading_deg as i16,
                ..Default::default()
            }),
        ]
    }

    pub fn photo(&self, state: &State, index: u32) -> MavMessage {
        let (lat, lon) = self.frame.to_place(state.at).to_e7();
        let (amsl_m, roll_rad, yaw_deg) =
            (self.home.amsl_m + state.height_m, state.roll_deg().to_radians(), course_deg(state.heading));
        match self.autopilot {
            Autopilot::ArduPilot => MavMessage::CAMERA_FEEDBACK(CAMERA_FEEDBACK_DATA {
                time_usec: (state.time_s * 1e6) as u64,
                lat,
                lng: lon,
                alt_msl: amsl_m as f32,
                alt_rel: state.height_m as f32,
                roll: roll_rad.to_degrees() as f32,
                yaw: yaw_deg as f32,
                img_idx: index as u16,
                ..Default::default()
            }),
            Autopilot::Px4 => {
                let attitude = UnitQuaternion::from_euler_angles(roll_rad, 0.0, yaw_deg.to_radians());
                MavMessage::CAMERA_IMAGE_CAPTURED(CAMERA_IMAGE_CAPTURED_DATA {
                    time_boot_ms: millis(state.time_s) as u32,
                    lat,
                    lon,
                    alt: millis(amsl_m),
                    relative_alt: millis(state.height_m),
                    q: [attitude.w, attitude.i, attitude.j, attitude.k].map(|part| part as f32),
                    image_index: index as i32,
                    capture_result: MavBool::MAV_BOOL_TRUE,
                    ..Default::default()
                })
            }
        }
    }

    pub fn wind(&self, wind: Wind) -> MavMessage {
        match self.autopilot {
            Autopilot::ArduPilot => MavMessage::WIND(WIND_DATA {
                direction: wind.blows_from_deg() as f32,
                speed: wind.speed_mps() as f32,
                speed_z: 0.0,
            }),
            Autopilot::Px4 => MavMessage::WIND_COV(WIND_COV_DATA {
                wind_x: wind.velocity().y as f32,
                wind_y: wind.velocity().x as f32,
                ..Default::default()
            }),
        }
    }

    pub fn home(&self) -> MavMessage {
        let (latitude, longitude) = self.home.place.to_e7();
        MavMessage::HOME_POSITION(HOME_POSITION_DATA {
            latitude,
            longitude,
            altitude: millis(self.home.amsl_m),
            q: [1.0, 0.0, 0.0, 0.0],
            ..Default::default()
        })
    }

    /// Reports the firmware version whose behaviour is simulated.
    pub fn version(&self) -> MavMessage {
        const RELEASE: u8 = 255;
        let Firmware(major, minor) = self.autopilot.default_firmware();
        let encoding = match self.autopilot {
            Autopilot::ArduPilot => MavProtocolCapability::MAV_PROTOCOL_CAPABILITY_PARAM_ENCODE_C_CAST,
            Autopilot::Px4 => MavProtocolCapability::MAV_PROTOCOL_CAPABILITY_PARAM_ENCODE_BYTEWISE,
        };
        MavMessage::AUTOPILOT_VERSION(AUTOPILOT_VERSION_DATA {
            capabilities: encoding
                | MavProtocolCapability::MAV_PROTOCOL_CAPABILITY_MAVLINK2
                | MavProtocolCapability::MAV_PROTOCOL_CAPABILITY_MISSION_INT
                | MavProtocolCapability::MAV_PROTOCOL_CAPABILITY_MISSION_FENCE
                | MavProtocolCapability::MAV_PROTOCOL_CAPABILITY_MISSION_RALLY,
            flight_sw_version: u32::from_be_bytes([major, minor, 0, RELEASE]),
            uid: self.uid,
            ..Default::default()
        })
    }

    pub fn health(&self) -> MavMessage {
        let sensors = MavSysStatusSensor::MAV_SYS_STATUS_SENSOR_3D_GYRO
            | MavSysStatusSensor::MAV_SYS_STATUS_SENSOR_3D_ACCEL
            | MavSysStatusSensor::MAV_SYS_STATUS_SENSOR_3D_MAG
            | MavSysStatusSensor::MAV_SYS_STATUS_SENSOR_GPS
            | MavSysStatusSensor::MAV_SYS_STATUS_PREARM_CHECK;
        MavMessage::SYS_STATUS(SYS_STATUS_DATA {
            onboard_control_sensors_present: sensors,
            onboard_control_sensors_enabled: sensors,
            onboard_control_sensors_health: sensors,
            // No battery is modelled. These values mean "unknown".
            voltage_battery: u16::MAX,
            current_battery: -1,
            battery_remaining: -1,
            ..Default::default()
        })
    }
}
