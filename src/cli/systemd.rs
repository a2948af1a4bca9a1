//! Sends readiness and watchdog notifications to systemd (`sd_notify`). Without systemd or Linux, it does nothing.

#[cfg(target_os = "linux")]
use sd_notify::{NotifyState, notify, watchdog_enabled};

pub(super) fn notify_ready() {
    #[cfg(target_os = "linux")]
    if let Err(error) = notify(&[NotifyState::Ready]) {
        tracing::warn!("cannot tell systemd that the service is ready: {error}");
    }
}

pub(super) fn notify_watchdog() {
    #[cfg(target_os = "linux")]
    if watchdog_enabled().is_some() {
        notify(&[NotifyState::Watchdog]).ok();
    }
}
