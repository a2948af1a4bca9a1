//! resolve

mod airspeeds;
pub(crate) mod home;
pub(crate) mod local_terrain;
mod photo_geometry;
pub(crate) mod resolved_inputs;
pub(crate) mod trigger_interval;
pub(crate) mod wind_margin;
