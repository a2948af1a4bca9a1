//! Does the service's work with the vehicle. The entry point is `Worker::run`, which takes requests and produces
//! `WorkerEvent`s. The worker also detects the uploads of other clients, and `photo_recorder` stores each reported
//! photo.

mod mission_monitor;
pub(crate) mod photo_recorder;
pub(crate) mod worker;
