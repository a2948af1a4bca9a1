//! vehicle

mod mission_monitor;
pub(crate) mod photo_recorder;
pub(crate) mod worker;
