//! Defines a mission item, with the fields of MAVLink's MISSION_ITEM_INT.

use crate::world::{Autopilot, Home, LatLon};

/// MAV_CMD numbers. They are plain numbers so that an unknown command passes through unchanged.
pub(crate) mod command {
    pub const WAYPOINT: u16 = 16;
    pub const LOITER_UNLIMITED: u16 = 17;
    pub const LOITER_TURNS: u16 = 18;
    pub const LOITER_TIME: u16 = 19;
    pub const RETURN_TO_LAUNCH: u16 = 20;
    pub const LAND: u16 = 21;
    pub const TAKEOFF: u16 = 22;
    pub const LOITER_TO_ALT: u16 = 31;
    pub const SPLINE_WAYPOINT: u16 = 82;
    pub const VTOL_TAKEOFF: u16 = 84;
    pub const VTOL_LAND: u16 = 85;
    pub const JUMP: u16 = 177;
    pub const CHANGE_SPEED: u16 = 178;
    pub const SET_HOME: u16 = 179;
    pub const RETURN_PATH_START: u16 = 188;
    pub const LAND_START: u16 = 189;
    pub const DIGICAM_CONTROL: u16 = 203;
    pub const TRIGGER_DISTANCE: u16 = 206;
    pub const PARACHUTE: u16 = 208;
    pub const TRIGGER_INTERVAL: u16 = 214;
    pub const IMAGE_START_CAPTURE: u16 = 2000;
    pub const IMAGE_STOP_CAPTURE: u16 = 2001;
    pub const VTOL_TRANSITION: u16 = 3000;
    pub const GATE: u16 = 4501;
    pub const FENCE_RETURN_POINT: u16 = 5000;
    pub const FENCE_INCLUSION_VERTEX: u16 = 5001;
    pub const FENCE_EXCLUSION_VERTEX: u16 = 5002;
    pub const FENCE_INCLUSION_CIRCLE: u16 = 5003;
    pub const FENCE_EXCLUSION_CIRCLE: u16 = 5004;
    pub const RALLY_POINT: u16 = 5100;
    /// Not a MAVLink command. It marks the place of a `.plan`'s Survey until that is planned, and param1 is its index.
    pub const SURVEY_MARKER: u16 = u16::MAX;
}

/// MAV_FRAME numbers.
pub(crate) mod frame {
    pub const ABOVE_SEA: u8 = 0;
    pub const NONE: u8 = 2;
    pub const ABOVE_HOME: u8 = 3;
    pub const ABOVE_TERRAIN: u8 = 10;

    /// Maps a global frame's `_INT` variant to its plain number, because an autopilot may answer with either.
    pub fn plain(frame: u8) -> u8 {
        match frame {
            5 => ABOVE_SEA,
            6 => ABOVE_HOME,
            11 => ABOVE_TERRAIN,
            other => other,
        }
    }
}

/// MAV_VTOL_STATE_FW, as the parameter of a transition.
const TO_FIXED_WING: f32 = 4.0;

/// One item of a mission.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct MissionItem {
    /// The MAV_CMD.
    pub command: u16,
    /// The MAV_FRAME.
    pub frame: u8,
    /// Parameters 1 to 4.
    pub params: [f32; 4],
    /// Latitude in degrees times 10^7, or parameter 5.
    pub x: i32,
    /// Longitude in degrees times 10^7, or parameter 6.
    pub y: i32,
    /// Height in metres, or parameter 7.
    pub z: f32,
    /// Whether the mission goes on by itself after this item.
    pub autocontinue: bool,
}

impl MissionItem {
    /// An item with no place.
    pub(crate) fn action(command: u16, params: [f32; 4]) -> Self {
        Self { command, frame: frame::NONE, params, x: 0, y: 0, z: 0.0, autocontinue: true }
    }

    /// An item that does nothing. It keeps the sequence numbers of later items, and is never uploaded.
    pub(crate) fn filler() -> Self {
        Self::action(0, [0.0; 4])
    }

    pub(crate) fn placed(command: u16, params: [f32; 4], place: LatLon, above_home_m: f64) -> Self {
        let (x, y) = place.to_e7();
        // ArduPilot stores whole centimetres.
        let z = ((above_home_m * 100.0).round() / 100.0) as f32;
        Self { frame: frame::ABOVE_HOME, x, y, z, ..Self::action(command, params) }
    }

    pub(crate) fn home(home: Home) -> Self {
        Self { frame: frame::ABOVE_SEA, ..Self::placed(command::WAYPOINT, [0.0; 4], home.place, home.amsl_m) }
    }

    /// Starts the camera, or stops it with a distance of 0. Either way it takes a photo at once.
    pub(crate) fn trigger(distance_m: f64) -> Self {
        Self::action(command::TRIGGER_DISTANCE, [distance_m as f32, 0.0, 1.0, 0.0])
    }

    pub(crate) fn change_airspeed(airspeed_mps: f64) -> Self {
        Self::action(command::CHANGE_SPEED, [0.0, airspeed_mps as f32, -1.0, 0.0])
    }

    pub(crate) fn transition_to_wing_flight() -> Self {
        Self::action(command::VTOL_TRANSITION, [TO_FIXED_WING, 0.0, 0.0, 0.0])
    }

    pub(crate) fn starts_wing_flight(&self) -> bool {
        self.command == command::VTOL_TRANSITION && self.params[0] == TO_FIXED_WING
    }

    /// The airspeed that this item asks for, if it does. The autopilot may fly another.
    pub(crate) fn airspeed_mps(&self) -> Option<f64> {
        let [kind, speed_mps, ..] = self.params;
        (self.command == command::CHANGE_SPEED && kind == 0.0 && (3.0..=150.0).contains(&speed_mps))
            .then_some(speed_mps.into())
    }

    /// The item's position. Ground stations and autopilots use 0, 0 for "no position", which gives `None`.
    pub(crate) fn place(&self) -> Option<LatLon> {
        LatLon::from_e7(self.x, self.y).ok().filter(|_| self.frame != frame::NONE && (self.x, self.y) != (0, 0))
    }

    /// The item's height above home. For a height above terrain, the ground is assumed to be as high as home.
    pub(crate) fn above_home_m(&self, home_amsl_m: f64) -> f64 {
        let z_m = if self.z.is_finite() { f64::from(self.z) } else { 0.0 };
        if frame::plain(self.frame) == frame::ABOVE_SEA { z_m - home_amsl_m } else { z_m }
    }

    /// Converts a height above home to one above sea level. `reference` is one height in both frames, which stays exact.
    pub(crate) fn convert_to_amsl(&mut self, (above_home_m, amsl_m): (f64, f32)) {
        if self.frame == frame::ABOVE_HOME {
            let above_reference_m = ((f64::from(self.z) - above_home_m) * 10.0).round() / 10.0;
            (self.frame, self.z) = (frame::ABOVE_SEA, amsl_m + above_reference_m as f32);
        }
    }

    /// The index of the Survey that this item stands for, if it is a marker.
    pub(crate) fn marked_survey(&self) -> Option<usize> {
        (self.command == command::SURVEY_MARKER).then_some(self.params[0] as usize)
    }

    pub(crate) fn is_takeoff(&self) -> bool {
        matches!(self.command, command::TAKEOFF | command::VTOL_TAKEOFF)
    }

    pub(crate) fn is_landing(&self) -> bool {
        matches!(self.command, command::LAND | command::VTOL_LAND)
    }

    /// Whether the flight ends here, on wheels, rotors or a parachute.
    pub(crate) fn ends_flight(&self) -> bool {
        const RELEASE: f32 = 2.0;
        self.is_landing() || (self.command == command::PARACHUTE && self.params[0] == RELEASE)
    }

    /// Whether the aircraft flies to this item's place.
    pub(crate) fn is_destination(&self) -> bool {
        use command::*;
        self.is_takeoff()
            || self.is_landing()
            || matches!(
                self.command,
                WAYPOINT
                    | SPLINE_WAYPOINT
                    | LOITER_UNLIMITED
                    | LOITER_TURNS
                    | LOITER_TIME
                    | LOITER_TO_ALT
                    | SURVEY_MARKER
            )
    }

    pub(crate) fn is_camera_command(&self) -> bool {
        use command::*;
        matches!(
            self.command,
            DIGICAM_CONTROL
                | TRIGGER_DISTANCE
                | TRIGGER_INTERVAL
                | IMAGE_START_CAPTURE
                | IMAGE_STOP_CAPTURE
                | SURVEY_MARKER
        )
    }
}

/// The sequence number of a mission's first item, on the link and as a DO_JUMP target.
pub(crate) fn first_seq(autopilot: Autopilot) -> usize {
    match autopilot {
        Autopilot::ArduPilot => 1,
        Autopilot::Px4 => 0,
    }
}
