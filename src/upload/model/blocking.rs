//! Runs slow work away from the async runtime.

use crate::error::{Result, fail};

/// Does slow work on a thread of its own, so that the relay and the heartbeat carry on.
pub(crate) async fn run_blocking<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    match tokio::task::spawn_blocking(work).await {
        Ok(outcome) => outcome,
        Err(error) => fail!(Unflyable, "Skylace failed within itself ({error}); please report this"),
    }
}
