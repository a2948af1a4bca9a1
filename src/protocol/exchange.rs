//! What all exchanges share: saying it again after a silence, and giving up only for lack of progress.

use std::time::Duration;

use super::Message;
use crate::error::{Error, ErrorKind, Result};

/// Longer than ArduPilot holds on to another party's broken upload, which is 8 s.
const PATIENCE: Duration = Duration::from_secs(10);

/// A conversation with one peer. It knows nothing of time: its [`Driver`] does.
pub(crate) trait Exchange {
    type Output;

    /// What to say at the start, and again after each silence. Nothing means that it has asked enough.
    fn prompt(&mut self) -> Vec<Message>;

    fn hear(&mut self, message: &Message) -> Reaction<Self::Output>;

    /// The outcome when the peer has stopped answering.
    fn conclude(&mut self) -> Result<Self::Output> {
        Err(Error::new(ErrorKind::Link, "the vehicle stopped answering; check the link and try again"))
    }

    /// Items done and items in all, where there is such a thing.
    fn progress(&self) -> Option<(usize, usize)> {
        None
    }
}

pub(crate) enum Reaction<T> {
    Ignore,
    /// The peer asked for something again, which is no progress.
    Repeat(Message),
    Progress(Vec<Message>),
    Finish(Result<T>, Option<Message>),
}

/// A link's round trip, smoothed as TCP does it.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct RoundTrip {
    mean_and_spread: Option<(Duration, Duration)>,
}

impl RoundTrip {
    fn record(&mut self, sample: Duration) {
        self.mean_and_spread = Some(match self.mean_and_spread {
            None => (sample, sample / 2),
            Some((mean, spread)) => ((mean * 7 + sample) / 8, (spread * 3 + mean.abs_diff(sample)) / 4),
        });
    }

    fn timeout(self) -> Duration {
        let (unmeasured, least_slack) = (Duration::from_millis(700), Duration::from_millis(100));
        self.mean_and_spread.map_or(unmeasured, |(mean, spread)| mean + least_slack.max(spread * 4)).min(PATIENCE / 4)
    }
}

/// Runs an exchange. Times count from any fixed moment.
pub(crate) struct Driver<E> {
    pub exchange: E,
    pub round_trip: RoundTrip,
    outbox: Vec<Message>,
    progress_at: Duration,
    spoke_at: Duration,
    /// An answer to something said twice measures no round trip.
    has_repeated: bool,
}

impl<E: Exchange> Driver<E> {
    pub fn start(mut exchange: E, round_trip: RoundTrip, now: Duration) -> Self {
        Self { outbox: exchange.prompt(), exchange, round_trip, progress_at: now, spoke_at: now, has_repeated: false }
    }

    pub fn handle_message(&mut self, now: Duration, message: &Message) -> Option<Result<E::Output>> {
        let (said, outcome) = match self.exchange.hear(message) {
            Reaction::Ignore => return None,
            Reaction::Repeat(again) => {
                self.has_repeated = true;
                self.outbox.push(again);
                return None;
            }
            Reaction::Progress(next) => (next, None),
            Reaction::Finish(outcome, last_word) => (Vec::from_iter(last_word), Some(outcome)),
        };
        if !self.has_repeated {
            self.round_trip.record(now.saturating_sub(self.spoke_at));
        }
        self.progress_at = now;
        if !said.is_empty() {
            (self.spoke_at, self.has_repeated) = (now, false);
        }
        self.outbox.extend(said);
        outcome
    }

    pub fn handle_timeout(&mut self, now: Duration) -> Option<Result<E::Output>> {
        let again = if now.saturating_sub(self.progress_at) < PATIENCE { self.exchange.prompt() } else { Vec::new() };
        if again.is_empty() {
            return Some(self.exchange.conclude());
        }
        (self.spoke_at, self.has_repeated) = (now, true);
        self.outbox.extend(again);
        None
    }

    pub fn poll_transmit(&mut self) -> Vec<Message> {
        std::mem::take(&mut self.outbox)
    }

    pub fn poll_timeout(&self) -> Duration {
        self.spoke_at.max(self.progress_at) + self.round_trip.timeout()
    }
}
