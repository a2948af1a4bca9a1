//! Puts a mission together. `MissionBuilder` starts from a takeoff and a landing, or from the pilot's mission,
//! and takes one candidate for each block.

pub(crate) mod existing_surveys;
pub(crate) mod mission_builder;
pub(crate) mod takeoff_landing;
