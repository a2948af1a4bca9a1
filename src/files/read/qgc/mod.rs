//! Reads the `.plan` and `.mission` files of QGroundControl. The entry point is `plan::read`, which fills `Contents` from parsed JSON.

mod landing;
pub(crate) mod old_mission;
pub(crate) mod plan;
mod position;
mod survey;
