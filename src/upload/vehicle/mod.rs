//! The exchanges that come before and after a write. `VehicleDownload::read` reads the vehicle, `arming` tests that
//! it may be written to, and `current_item` sends it to the start of its mission.

pub(crate) mod arming;
pub(crate) mod current_item;
pub(crate) mod download;
