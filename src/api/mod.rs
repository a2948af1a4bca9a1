//! The public entry points of the library.
//!
//! A program builds a `Job` from an area or a file. `Job::plan` plans it offline, and `Job::upload` plans and uploads
//! it over a `Connection`. Both return a `Survey`.

#[cfg(feature = "upload")]
mod connection;
mod job;

#[cfg(feature = "upload")]
pub use connection::Connection;
pub use job::Job;
pub(crate) use job::order_costs;
