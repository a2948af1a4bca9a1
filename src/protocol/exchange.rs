//! What all exchanges share: saying it again after a silence, and giving up only for lack of progress.

use std::time::Duration;

use super::message::Message;
use super::round_trip::RoundTrip;
use crate::error::{Error, Reason, Result};

const TIMEOUT: Duration = Duration::from_secs(10);

/// A conversation with one peer. It knows nothing of time: its [`Driver`] does.
pub(crate) trait Exchange {
    type Output;

    /// What to say at the start, and again after each silence. Nothing means that it has asked enough.
    fn prompt(&mut self) -> Vec<Message>;

    fn hear(&mut self, message: &Message) -> Reaction<Self::Output>;

    /// The outcome when the peer has stopped answering.
    fn conclude(&mut self) -> Result<Self::Output> {
        Err(unanswered())
    }

    /// What frees the peer when the exchange is given up.
    fn farewell(&self) -> Option<Message> {
        None
    }

    /// Whether the next progress will be the answer to what it has just said, and so measure a round trip.
    fn is_answered_next(&self) -> bool {
        true
    }

    /// Items done and items in all, where there is such a thing.
    fn progress(&self) -> Option<(usize, usize)> {
        None
    }
}

pub(super) fn unanswered() -> Error {
    Error::new(Reason::Link, "the vehicle stopped answering; check the link and try again")
}

pub(crate) enum Reaction<T> {
    Ignore,
    /// The peer is there and has not moved on. This ends a silence, but is no progress.
    Repeat(Vec<Message>),
    Progress(Vec<Message>),
    Finish(Result<T>, Option<Message>),
}

/// Runs an exchange. Times count from any fixed moment.
pub(crate) struct Driver<E> {
    pub exchange: E,
    pub round_trip: RoundTrip,
    outbox: Vec<Message>,
    progress_at: Duration,
    silent_since: Duration,
    /// When the question was first put, if its answer will measure a round trip.
    asked_at: Option<Duration>,
    has_repeated: bool,
}

impl<E: Exchange> Driver<E> {
    pub fn start(mut exchange: E, round_trip: RoundTrip, now: Duration) -> Self {
        let (outbox, asked_at) = (exchange.prompt(), exchange.is_answered_next().then_some(now));
        Self { outbox, exchange, round_trip, progress_at: now, silent_since: now, asked_at, has_repeated: false }
    }

    pub fn handle_message(&mut self, now: Duration, message: &Message) -> Option<Result<E::Output>> {
        let (said, outcome) = match self.exchange.hear(message) {
            Reaction::Ignore => return None,
            Reaction::Repeat(_) if self.is_stalled(now) => return Some(self.give_up()),
            Reaction::Repeat(again) => {
                (self.silent_since, self.has_repeated) = (now, true);
                self.outbox.extend(again);
                return None;
            }
            Reaction::Progress(next) => (next, None),
            Reaction::Finish(outcome, last_word) => (Vec::from_iter(last_word), Some(outcome)),
        };
        if let Some(asked_at) = self.asked_at {
            self.round_trip.record(now.saturating_sub(asked_at), !self.has_repeated);
        }
        self.asked_at = (!said.is_empty() && self.exchange.is_answered_next()).then_some(now);
        (self.progress_at, self.silent_since, self.has_repeated) = (now, now, false);
        self.outbox.extend(said);
        outcome
    }

    pub fn handle_timeout(&mut self, now: Duration) -> Option<Result<E::Output>> {
        let again = if self.is_stalled(now) { Vec::new() } else { self.exchange.prompt() };
        if again.is_empty() {
            return Some(self.give_up());
        }
        (self.silent_since, self.has_repeated) = (now, true);
        self.outbox.extend(again);
        None
    }

    /// Ends the exchange, with its farewell in place of anything that it had yet to say.
    pub fn give_up(&mut self) -> Result<E::Output> {
        self.outbox = Vec::from_iter(self.exchange.farewell());
        self.exchange.conclude()
    }

    pub fn poll_transmit(&mut self) -> Vec<Message> {
        std::mem::take(&mut self.outbox)
    }

    pub fn poll_timeout(&self) -> Duration {
        self.silent_since + self.round_trip.timeout()
    }

    fn is_stalled(&self, now: Duration) -> bool {
        now.saturating_sub(self.progress_at) >= TIMEOUT
    }
}
