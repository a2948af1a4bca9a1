//! Gives a block's items the heights that follow the ground, and adds the few waypoints that this takes.
//!
//! The block is first rehearsed level. That gives a timeline, on which the lowest profile is found that is nowhere
//! below the height asked for, nor steeper than the aircraft can fly. So climbs start early, and valleys are bridged.

mod follow;
mod legs;
mod rates;
mod timeline;

pub(super) use follow::follow;
pub(super) use rates::{SETTLE_S, TOLERANCE_SHARE, rates};
