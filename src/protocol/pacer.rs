//! Spaces out the messages that nobody has asked for, so that they do not overflow a buffer on the way.
//!
//! PX4 forwards messages through a buffer of 583 bytes, and small ArduPilot boards have 512. The longest paced message
//! is a signed STATUSTEXT of 79 bytes. A 57,600 baud link that telemetry half fills sends that in 28 ms.

use std::collections::VecDeque;
use std::time::Duration;

use super::mav::MavMessage;
use super::message::Message;

const GAP: Duration = Duration::from_millis(50);
/// A radio loses frames in bursts, so the reminder does not follow its verdict at once.
const REMINDER_DELAY: Duration = Duration::from_secs(2);
/// Only a flood of requests fills the queue.
const MAX_QUEUED: usize = 256;

#[derive(Debug)]
pub(crate) struct Paced {
    /// `None` means all links.
    pub link: Option<usize>,
    pub message: Message,
    /// A full queue drops the other messages first.
    pub is_essential: bool,
}

/// Sends messages in the order in which they were queued, with a gap after each.
#[derive(Default)]
pub(crate) struct Pacer {
    queue: VecDeque<Paced>,
    reminder: Option<Message>,
    next_at: Duration,
    reminder_at: Duration,
}

impl Pacer {
    pub fn push(&mut self, paced: Paced) {
        self.update(&paced.message);
        let index = parameter_index(&paced.message);
        let is_repeat = |queued: &Paced| queued.link == paced.link && parameter_index(&queued.message) == index;
        if index.is_some() && self.queue.iter().any(is_repeat) {
            return;
        }
        if self.queue.len() == MAX_QUEUED {
            self.queue.remove(self.queue.iter().position(|queued| !queued.is_essential).unwrap_or(0));
        }
        self.queue.push_back(paced);
    }

    /// Gives queued copies of a parameter its newer value, so that the old value never arrives last.
    pub fn update(&mut self, message: &Message) {
        let Some(index) = parameter_index(message) else { return };
        for queued in self.queue.iter_mut().filter(|queued| parameter_index(&queued.message) == Some(index)) {
            queued.message = message.clone();
        }
    }

    /// Sets the message that follows the queue after a pause. It replaces an earlier reminder, which is out of date.
    pub fn set_reminder(&mut self, now: Duration, reminder: Option<Message>) {
        (self.reminder, self.reminder_at) = (reminder, now + GAP * self.queue.len() as u32 + REMINDER_DELAY);
    }

    /// Sends the reminder with no pause, because the program is about to exit.
    pub fn hurry(&mut self) {
        self.reminder_at = Duration::ZERO;
    }

    /// Returns `None` if there is nothing to send.
    pub fn poll_timeout(&self) -> Option<Duration> {
        match self.queue.front() {
            Some(_) => Some(self.next_at),
            None => self.reminder.as_ref().map(|_| self.next_at.max(self.reminder_at)),
        }
    }

    pub fn poll_transmit(&mut self, now: Duration) -> Option<(Option<usize>, Message)> {
        self.poll_timeout().filter(|at| *at <= now)?;
        self.next_at = now + GAP;
        let queued = self.queue.pop_front().map(|paced| (paced.link, paced.message));
        queued.or_else(|| Some((None, self.reminder.take()?)))
    }
}

fn parameter_index(message: &Message) -> Option<u16> {
    match message.other()? {
        MavMessage::PARAM_VALUE(value) => Some(value.param_index),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::mav::{MavSeverity, PARAM_VALUE_DATA};
    use crate::protocol::text::{status_text, text_of};

    fn text(words: &str, is_essential: bool) -> Paced {
        Paced { link: None, message: status_text(MavSeverity::MAV_SEVERITY_INFO, words), is_essential }
    }

    fn send_all(mut pacer: Pacer) -> Vec<Message> {
        std::iter::from_fn(|| pacer.poll_transmit(pacer.poll_timeout()?)).map(|(_, message)| message).collect()
    }

    #[test]
    fn a_queued_parameter_is_sent_once_with_its_newest_value() {
        let value = |param_value| -> Message {
            MavMessage::PARAM_VALUE(PARAM_VALUE_DATA { param_value, param_index: 3, ..Default::default() }).into()
        };
        let mut pacer = Pacer::default();
        [1.0, 2.0].into_iter().for_each(|n| pacer.push(Paced { link: None, message: value(n), is_essential: false }));
        pacer.update(&value(3.0));
        assert_eq!(send_all(pacer), [value(3.0)]);
    }

    #[test]
    fn a_flood_does_not_push_out_an_essential_message() {
        let mut pacer = Pacer::default();
        pacer.push(text("danger", true));
        (0..10 * MAX_QUEUED).for_each(|_| pacer.push(text("hint", false)));
        let sent = send_all(pacer);
        assert_eq!((text_of(&sent[0]), sent.len()), (Some("danger"), MAX_QUEUED));
    }
}
