//! Makes a block follow the terrain. The entry point is `follow`. It takes level items, sets their heights, and adds
//! the few waypoints that are needed.
//!
//! The block is first simulated level, which gives a timeline. The profile is the lowest one on it that is never below
//! the requested height, nor steeper than the aircraft can fly. So climbs start early, and valleys are bridged.

mod follow;
mod legs;
mod rates;
mod timeline;

pub(super) use follow::follow;
pub(super) use rates::{SETTLE_S, TOLERANCE_SHARE, rates};
