//! A model of an aeroplane and its autopilot's guidance, which flies mission steps and takes photos.

mod airframe;
mod ardupilot;
mod camera_trigger;
mod guidance;
mod height;
mod px4;
mod return_route;
mod sequence;
#[cfg(test)]
mod tests;

pub(crate) use airframe::{Airframe, Conditions, State};
pub(crate) use camera_trigger::Photo;
pub(crate) use height::{HEIGHT_LAG_S, height_after, height_lead_s, height_on_leg};
pub(crate) use return_route::{RallyPoint, ReturnRoute, ReturnTarget, return_height_m, return_targets};
pub(crate) use sequence::{Flight, Phase};

/// ArduPlane navigates at this rate, and it is fine enough for the roll.
pub(crate) const TICK_S: f64 = 0.1;

/// How late a photo triggered by distance is, on average.
pub(crate) fn trigger_delay_s(autopilot: crate::world::Autopilot) -> f64 {
    guidance::of(autopilot).camera_poll_s() / 2.0
}
