//! How long an answer takes on a link.
//!
//! An answer to something said once measures it. One to something said again gives only an upper bound, and counts
//! when there has been nothing better for a while. So unlike TCP's estimate this notices a link that has slowed
//! without backing off, which would outwait an autopilot's patience where half of all tries are lost.

use std::collections::VecDeque;
use std::time::Duration;

const SAMPLES: usize = 12;
const UNMEASURED_TIMEOUT: Duration = Duration::from_millis(700);
/// For the jitter of a radio that takes turns to send.
const SLACK: Duration = Duration::from_millis(100);
/// Half of the time after which PX4 drops a transfer.
const LONGEST_TIMEOUT: Duration = Duration::from_millis(2500);

#[derive(Debug, Clone, Default)]
pub(crate) struct RoundTrip {
    /// From the first asking to the answer, and whether that was the only asking.
    samples: VecDeque<(Duration, bool)>,
    timeout: Option<Duration>,
}

impl RoundTrip {
    pub(super) fn record(&mut self, sample: Duration, is_exact: bool) {
        self.samples.truncate(SAMPLES - 1);
        self.samples.push_front((sample, is_exact));
        let mut exact = Vec::from_iter(self.samples.iter().filter(|(_, is_exact)| *is_exact).map(|(time, _)| *time));
        exact.sort_unstable();
        let least_bound = || self.samples.iter().map(|(time, _)| *time).min().filter(|_| self.samples.len() == SAMPLES);
        let usual = exact.get(exact.len() / 2).copied().or_else(least_bound);
        self.timeout = usual.map(|usual| (usual * 3 / 2 + SLACK).min(LONGEST_TIMEOUT));
    }

    /// The silence after which something is said again.
    pub(super) fn timeout(&self) -> Duration {
        self.timeout.unwrap_or(UNMEASURED_TIMEOUT)
    }
}
