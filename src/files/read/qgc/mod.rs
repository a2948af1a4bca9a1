//! Reads the `.plan` files of QGroundControl.

mod landing;
pub(crate) mod plan;
mod position;
mod survey;
