//! Runs the exchanges that come before and after a write. `VehicleDownload::read` reads the vehicle, `arming` checks
//! that a write is allowed, and `current_item` sets the vehicle to the start of its mission.

pub(crate) mod arming;
pub(crate) mod current_item;
pub(crate) mod download;
