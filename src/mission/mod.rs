//! From a route to mission items and back. Each autopilot's quirks are in its own file.
//!
//! A mission here never holds a home item. ArduPilot's row 0 is added and taken off at the edges.

pub(crate) mod ardupilot;
mod autopilot;
pub(crate) mod detect;
mod encode;
mod fence;
mod item;
mod preserved_items;
pub(crate) mod px4;
mod splice;
mod step;
mod verify;

pub(crate) use autopilot::encoding_of;
pub(crate) use encode::Encoder;
pub(crate) use fence::{area_of_zones, fence_items, zones_of};
pub use item::MissionItem;
pub(crate) use item::{command, first_seq, frame};
pub(crate) use preserved_items::PreservedItems;
pub(crate) use splice::{move_jumps, splice};
pub(crate) use step::{Dwell, Landing, Loiter, Step, decode};
pub(crate) use verify::{first_difference, to_be_sent};
