//! Chooses the item encoding of an autopilot.

use super::ardupilot::ArduPlane;
use super::encode::AutopilotEncoding;
use super::px4::Px4;
use crate::world::Autopilot;

pub(crate) fn encoding_of(autopilot: Autopilot) -> &'static dyn AutopilotEncoding {
    match autopilot {
        Autopilot::ArduPilot => &ArduPlane,
        Autopilot::Px4 => &Px4,
    }
}
