//! From a route to mission items and back. Each autopilot's quirks are in its own file.
//!
//! A mission here never holds a home item. ArduPilot's row 0 is added and taken off at the edges.

pub(crate) mod ardupilot;
pub(crate) mod drawn;
mod encode;
mod fence;
mod item;
mod kept;
pub(crate) mod px4;
mod splice;
mod step;
mod verify;

pub(crate) use encode::Encoder;
pub(crate) use fence::{area_of_zones, fence_items, zones_of};
pub use item::MissionItem;
pub(crate) use item::{command, frame};
pub(crate) use kept::PreservedItems;
pub(crate) use splice::{move_jumps, splice};
pub(crate) use step::{Dwell, Landing, Loiter, Step, decode};
pub(crate) use verify::{first_difference, to_be_sent};

use crate::world::Autopilot;

/// The sequence number of a mission's first item, on the link and as a DO_JUMP target.
pub(crate) fn first_seq(autopilot: Autopilot) -> usize {
    match autopilot {
        Autopilot::ArduPilot => 1,
        Autopilot::Px4 => 0,
    }
}
