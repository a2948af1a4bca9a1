//! Estimates a link's round-trip time, and derives the retransmission timeout from it.
//!
//! A reply to a message that was sent once is an exact sample. A reply to a retransmitted message is only an upper
//! bound, and is used when there is no recent exact sample. Unlike TCP's estimate, this detects a slower link without
//! exponential backoff. At 50% loss, backoff would exceed the autopilot's own timeout.

use std::collections::VecDeque;
use std::time::Duration;

const SAMPLES: usize = 12;
const UNMEASURED_TIMEOUT: Duration = Duration::from_millis(700);
/// This margin covers the jitter of a half-duplex radio.
const SLACK: Duration = Duration::from_millis(100);
/// This is half of the time after which PX4 drops a transfer.
const MAX_TIMEOUT: Duration = Duration::from_millis(2500);

#[derive(Debug, Clone, Default)]
pub(crate) struct RoundTrip {
    /// The time from the first request to the reply, and whether the request was sent only once.
    samples: VecDeque<(Duration, bool)>,
    timeout: Option<Duration>,
}

impl RoundTrip {
    pub(super) fn record(&mut self, sample: Duration, is_exact: bool) {
        self.samples.truncate(SAMPLES - 1);
        self.samples.push_front((sample, is_exact));
        let mut exact = Vec::from_iter(self.samples.iter().filter(|(_, is_exact)| *is_exact).map(|(time, _)| *time));
        exact.sort_unstable();
        let min_bound = || self.samples.iter().map(|(time, _)| *time).min().filter(|_| self.samples.len() == SAMPLES);
        let usual = exact.get(exact.len() / 2).copied().or_else(min_bound);
        self.timeout = usual.map(|usual| (usual * 3 / 2 + SLACK).min(MAX_TIMEOUT));
    }

    /// Returns the time without a reply after which a message is sent again.
    pub(super) fn timeout(&self) -> Duration {
        self.timeout.unwrap_or(UNMEASURED_TIMEOUT)
    }
}
