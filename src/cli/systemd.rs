//! Readiness and the watchdog. Without systemd, and on other systems than Linux, they do nothing.

#[cfg(target_os = "linux")]
use sd_notify::{NotifyState, notify, watchdog_enabled};

pub(super) fn tell_ready() {
    #[cfg(target_os = "linux")]
    if let Err(error) = notify(&[NotifyState::Ready]) {
        tracing::warn!("cannot tell systemd that the service is ready: {error}");
    }
}

pub(super) fn feed_watchdog() {
    #[cfg(target_os = "linux")]
    if watchdog_enabled().is_some() {
        notify(&[NotifyState::Watchdog]).ok();
    }
}
