//! Runs slow work away from the async runtime.

use crate::error::{Error, Result};

/// Runs slow work on its own thread, so that the relay and the heartbeat continue.
pub(crate) async fn run_blocking<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(Error::internal)?
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    #[tokio::test]
    async fn a_panic_is_an_internal_error() {
        let error = run_blocking::<()>(|| panic!("a bug")).await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Internal);
    }
}
