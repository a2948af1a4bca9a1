//! The side of the service that works with the vehicle. `Worker` takes requests and gives `WorkerEvent`s.
//! It also watches for the uploads of other clients, and `photo_recorder` stores each reported photo.

mod mission_monitor;
pub(crate) mod photo_recorder;
pub(crate) mod worker;
