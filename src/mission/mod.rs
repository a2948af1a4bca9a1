//! Converts between planned routes and MAVLink mission items.
//!
//! [`Encoder`] takes strips and turns, and returns [`MissionItem`]s. [`decode`] converts items to the [`Step`]s that
//! the flight model flies, and [`detect`] finds surveys in an existing mission. Each autopilot's special cases are in
//! its own file.
//!
//! A mission here never contains a home item. ArduPilot's item 0 is added on output and removed on input.

pub(crate) mod ardupilot;
mod autopilot;
mod command_names;
pub(crate) mod detect;
mod encode;
mod fence;
mod item;
mod preserved_items;
pub(crate) mod px4;
pub(crate) mod sorties;
mod speed;
mod splice;
mod step;
pub(crate) mod storage;

pub(crate) use autopilot::encoding_of;
pub(crate) use command_names::command_name;
pub(crate) use encode::Encoder;
pub(crate) use fence::{area_of_zones, fence_items, zones_of};
pub use item::MissionItem;
pub(crate) use item::{command, first_seq, frame};
pub(crate) use preserved_items::PreservedItems;
pub(crate) use splice::{move_jumps, remove_items, splice, splice_numbered};
pub(crate) use step::{Dwell, Landing, Loiter, Step, decode};
pub(crate) use storage::{first_difference, for_upload};
