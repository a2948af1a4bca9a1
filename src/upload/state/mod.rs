//! What outlasts the process: for each vehicle the write in hand and the last one, the photos, and the
//! service's own settings.

mod file;
pub(crate) mod locked_dir;
mod photo_log;
pub(crate) mod state_dir;
#[cfg(test)]
mod tests;
