//! vehicle

pub(crate) mod arming;
pub(crate) mod current_item;
pub(crate) mod download;
