//! Defines the requests of ground stations, drops repeated requests, and limits their rate.

use std::sync::Arc;
use std::time::Duration;

use crate::error::{Error, Reason};
use crate::mission::MissionItem;
use crate::upload::{Preview, Task};

/// Ground stations retry, so the same request within this time counts once.
const RETRY_WINDOW: Duration = Duration::from_secs(3);
/// The rate is limited because each request causes several texts, and possibly a disk write.
const MAX_PER_SECOND: u32 = 50;
const MAX_AT_ONCE: u32 = 200;

#[derive(Debug, Clone)]
pub(crate) enum Request {
    Polygon(Vec<MissionItem>),
    Replan,
    SurveyFence,
    Undo,
    Gaps,
    NextFlight,
    Previewed(Task, Arc<Preview>),
    /// An action that this version does not have.
    Unknown(f32),
}

impl Request {
    /// The number is the first parameter of MAV_CMD_USER_1, or the value of SL_ACTION.
    pub fn from_action(number: f32) -> Self {
        match number {
            1.0 => Self::Replan,
            2.0 => Self::SurveyFence,
            3.0 => Self::Undo,
            4.0 => Self::Gaps,
            5.0 => Self::NextFlight,
            other => Self::Unknown(other),
        }
    }

    fn is_same(&self, other: &Self) -> bool {
        // Ground stations put NaN in the parameters that a fence does not use, and NaN is not equal to itself.
        let meaning = |item: &MissionItem| (item.command, item.params[0].to_bits(), item.x, item.y);
        match (self, other) {
            (Self::Polygon(one), Self::Polygon(other)) => one.iter().map(meaning).eq(other.iter().map(meaning)),
            (Self::Previewed(_, one), Self::Previewed(_, other)) => Arc::ptr_eq(one, other),
            (Self::Unknown(one), Self::Unknown(other)) => one.to_bits() == other.to_bits(),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

pub(super) fn unknown_action(number: f32) -> Error {
    Error::new(Reason::UnknownAction, format!("there is no action {number}; give 1 to 5"))
}

pub(super) fn busy() -> Error {
    Error::new(Reason::Busy, "the previous request is still running; send this request again when it has ended")
        .with_short_texts(["Fix: wait for the result, and try again"])
}

#[derive(Debug)]
#[cfg_attr(test, derive(PartialEq))]
pub(super) enum Admission {
    Start,
    /// The same request is running, or has just started.
    Repeat,
    /// `reason` is `None` if the same refusal has just been reported.
    Refused {
        kind: Reason,
        reason: Option<Error>,
    },
}

/// Admits one request at a time.
#[derive(Default)]
pub(super) struct RequestLimiter {
    running: Option<Request>,
    /// Whether a client is waiting for the result of the running request.
    is_awaited: bool,
    last_started: Option<(Request, Duration)>,
    last_refused: Option<(Request, Duration)>,
    /// The time that the requests so far would have needed at the maximum rate, as in a leaky bucket.
    bucket_empty_at: Duration,
}

impl RequestLimiter {
    /// Returns whether the rate limit allows one more request, and counts the request if so.
    pub fn has_room(&mut self, now: Duration) -> bool {
        let cost = Duration::from_secs(1) / MAX_PER_SECOND;
        let has_room = self.bucket_empty_at < now + cost * MAX_AT_ONCE;
        self.bucket_empty_at = self.bucket_empty_at.max(now) + cost * u32::from(has_room);
        has_room
    }

    pub fn admit(&mut self, now: Duration, request: &Request) -> Admission {
        let repeats = |last: &Option<(Request, Duration)>| {
            last.as_ref().is_some_and(|(last, at)| last.is_same(request) && now - *at < RETRY_WINDOW)
        };
        let is_running = self.running.as_ref().is_some_and(|running| running.is_same(request));
        let reason = match (request, &self.running) {
            _ if is_running || repeats(&self.last_started) => {
                self.is_awaited |= is_running;
                return Admission::Repeat;
            }
            (Request::Unknown(number), _) => unknown_action(*number),
            (_, Some(_)) => busy(),
            (_, None) => {
                (self.running, self.is_awaited) = (Some(request.clone()), true);
                self.last_started = Some((request.clone(), now));
                return Admission::Start;
            }
        };
        let is_first_refusal = !repeats(&self.last_refused);
        if is_first_refusal {
            self.last_refused = Some((request.clone(), now));
        }
        Admission::Refused { kind: reason.reason(), reason: is_first_refusal.then_some(reason) }
    }

    /// Admits a hands-free request, but only if no other request is running.
    pub fn admit_hands_free(&mut self, request: &Request) -> bool {
        let is_free = self.running.is_none();
        if is_free {
            (self.running, self.is_awaited, self.last_started) = (Some(request.clone()), false, None);
        }
        is_free
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// Ends the running request. Returns whether a client is waiting for its result.
    pub fn end(&mut self) -> bool {
        self.running = None;
        self.is_awaited
    }
}
