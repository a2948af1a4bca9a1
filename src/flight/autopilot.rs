//! Chooses the guidance of an autopilot.

use super::guidance::Guidance;
use super::{ardupilot, px4};
use crate::world::Autopilot;

pub(crate) fn guidance_of(autopilot: Autopilot) -> &'static dyn Guidance {
    match autopilot {
        Autopilot::ArduPilot => &ardupilot::L1,
        Autopilot::Px4 => &px4::Npfg,
    }
}

/// How late a photo triggered by distance is, on average.
pub(crate) fn trigger_delay_s(autopilot: crate::world::Autopilot) -> f64 {
    guidance_of(autopilot).camera_poll_s() / 2.0
}
