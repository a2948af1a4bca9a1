//! Provides the logic that all exchanges share: retransmit after a timeout, and give up only when progress stops.

use std::time::Duration;

use super::message::Message;
use super::round_trip::RoundTrip;
use crate::error::{Error, Reason, Result};

const TIMEOUT: Duration = Duration::from_secs(10);

/// A sequence of requests and replies with one peer. Its [`Driver`] handles all timing.
pub(crate) trait Exchange {
    type Output;

    /// Returns the messages to send at the start and after each timeout. An empty list ends the exchange.
    fn prompt(&mut self) -> Vec<Message>;

    fn handle_reply(&mut self, message: &Message) -> Reaction<Self::Output>;

    /// Returns the outcome when the peer has stopped replying.
    fn conclude(&mut self) -> Result<Self::Output> {
        Err(unanswered())
    }

    /// Returns the message that releases the peer when the exchange is abandoned.
    fn cancel_message(&self) -> Option<Message> {
        None
    }

    /// Returns whether the next progress will be the reply to the last message sent, and so measures a round trip.
    fn is_answered_next(&self) -> bool {
        true
    }

    /// Returns the number of items done and the total, if the exchange transfers items.
    fn progress(&self) -> Option<(usize, usize)> {
        None
    }
}

pub(super) fn unanswered() -> Error {
    Error::new(Reason::Link, "the vehicle stopped answering; check the link and try again")
}

pub(crate) enum Reaction<T> {
    Ignore,
    /// The peer replied but has not advanced. This restarts the retransmission timer, but is not progress.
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
    /// When the request was first sent, if its reply will measure a round trip.
    asked_at: Option<Duration>,
    has_repeated: bool,
}

impl<E: Exchange> Driver<E> {
    pub fn start(mut exchange: E, round_trip: RoundTrip, now: Duration) -> Self {
        let (outbox, asked_at) = (exchange.prompt(), exchange.is_answered_next().then_some(now));
        Self { outbox, exchange, round_trip, progress_at: now, silent_since: now, asked_at, has_repeated: false }
    }

    pub fn handle_message(&mut self, now: Duration, message: &Message) -> Option<Result<E::Output>> {
        let (sent, outcome) = match self.exchange.handle_reply(message) {
            Reaction::Ignore => return None,
            Reaction::Repeat(_) if self.is_stalled(now) => return Some(self.give_up()),
            Reaction::Repeat(again) => {
                (self.silent_since, self.has_repeated) = (now, true);
                self.outbox.extend(again);
                return None;
            }
            Reaction::Progress(next) => (next, None),
            Reaction::Finish(outcome, last_message) => (Vec::from_iter(last_message), Some(outcome)),
        };
        if let Some(asked_at) = self.asked_at {
            self.round_trip.record(now.saturating_sub(asked_at), !self.has_repeated);
        }
        self.asked_at = (!sent.is_empty() && self.exchange.is_answered_next()).then_some(now);
        (self.progress_at, self.silent_since, self.has_repeated) = (now, now, false);
        self.outbox.extend(sent);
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

    /// Ends the exchange, and replaces any queued messages with its cancel message.
    pub fn give_up(&mut self) -> Result<E::Output> {
        self.outbox = Vec::from_iter(self.exchange.cancel_message());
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
