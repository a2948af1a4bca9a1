//! Stores the data that must survive a restart: each vehicle's pending and last write, the photos, and the service's
//! settings. The entry point is `StateDir::open`.

mod file;
pub(crate) mod locked_dir;
mod photo_log;
pub(crate) mod state_dir;
#[cfg(test)]
mod tests;
