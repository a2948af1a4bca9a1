//! Interprets the messages that a vehicle sends without a request. `VehicleStatus::observe` derives the vehicle's
//! state, wind and airspeed. `TransferMonitor` tracks the transfers of other clients, and `photo_in` reads photo
//! reports. `CameraMonitor` notices a camera that stops.

pub(crate) mod airspeed_estimate;
pub(crate) mod camera_monitor;
pub(crate) mod photo;
pub(crate) mod status;
pub(crate) mod transfer_monitor;
mod wind_estimate;
