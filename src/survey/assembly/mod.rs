//! assembly

pub(crate) mod existing_surveys;
pub(crate) mod mission_builder;
pub(crate) mod takeoff_landing;
