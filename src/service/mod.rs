//! Runs the companion service. It receives the requests of ground stations, carries them out on the vehicle, and
//! reports each result in STATUSTEXTs. The entry point is [`serve()`].
//!
//! A part imports only from the parts above it in this table.
//!
//! | Part | Job |
//! |---|---|
//! | `request` | The requests, and the limits on them. |
//! | `gcs` | Answers ground stations at once. |
//! | `remote` | Connects the web page to the service. |
//! | `vehicle` | Does the work that needs the vehicle, one task at a time. |
//! | `serve` | Runs both, and passes events between them. |
//! | `fuzz` | Feeds any bytes to the service. |

#[cfg(any(test, fuzzing))]
mod fuzz;
mod gcs;
mod remote;
mod request;
mod serve;
#[cfg(test)]
mod tests;
mod vehicle;

#[cfg(any(test, fuzzing))]
pub(crate) use fuzz::fuzz_target;
pub(crate) use gcs::param_table::{NOT_SET, ParamTable};
pub(crate) use remote::{Remote, RemotePort, ServiceView};
pub(crate) use request::Request;
pub(crate) use serve::{Service, serve};
