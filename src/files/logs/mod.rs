//! Reads the photos of a flight from a telemetry log, an ArduPilot DataFlash log or a PX4 ULog. The entry point is
//! `read_log`. Each reader streams its file, and uses the readable part of a damaged or truncated one.

mod dataflash;
mod flight_log;
mod load;
mod record;
mod tlog;
mod ulog;

pub(crate) use flight_log::FlightLog;
#[cfg(any(test, fuzzing))]
pub(super) use load::flight_in;
pub(crate) use load::{add_flights, read_log};
