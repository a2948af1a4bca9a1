//! The companion: hears a polygon, plans for the vehicle on the link, uploads and verifies.

mod commit;
mod hub;
mod inbox;
mod inspect;
mod job;
mod pilot;
mod serve;
mod session;
#[cfg(test)]
mod tests;

pub(crate) use hub::{Hub, Role, SKYLACE_COMPONENT};
pub(crate) use inspect::inspect;
pub(crate) use job::Job;
pub(crate) use serve::serve;
pub(crate) use session::Session;
