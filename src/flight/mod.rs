//! Simulates an aircraft and its autopilot's guidance. This is the flight model.
//!
//! The input is a list of mission steps, with the [`Conditions`]: the aircraft, the wind and home. The output is a
//! [`State`] for each time step, and the [`Photo`]s. Create a [`Flight`], and call [`Flight::advance`] until it is
//! over.

mod airframe;
mod ardupilot;
mod autopilot;
mod camera_trigger;
mod guidance;
mod height;
mod px4;
mod return_route;
mod sequence;
#[cfg(test)]
mod tests;

pub(crate) use airframe::{Airframe, Conditions, RallyPoint, State, TICK_S};
pub(crate) use autopilot::trigger_delay_s;
pub(crate) use camera_trigger::Photo;
pub(crate) use height::{HEIGHT_LAG_S, height_after, height_lead_s, height_on_leg};
pub(crate) use return_route::{ReturnRoute, ReturnTarget, return_height_m, return_targets};
pub(crate) use sequence::flight::{Flight, Phase};
