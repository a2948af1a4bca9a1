//! The library's front: what a program builds, to have a survey planned or uploaded.

#[cfg(feature = "upload")]
mod connection;
mod job;

#[cfg(feature = "upload")]
pub use connection::Connection;
pub use job::Job;
pub(crate) use job::order_costs;
