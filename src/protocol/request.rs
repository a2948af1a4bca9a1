//! Repeats one request, such as MAV_CMD_REQUEST_MESSAGE, until the expected message arrives.

use super::exchange::{Exchange, Reaction};
use super::mav::{COMMAND_LONG_DATA, MavCmd, MavMessage};
use super::message::{Address, Message};
use crate::error::Result;

pub(crate) fn command(to: Address, command: MavCmd, [param1, param2, param3]: [f32; 3]) -> Message {
    let (target_system, target_component) = (to.system, to.component);
    MavMessage::COMMAND_LONG(COMMAND_LONG_DATA {
        param1,
        param2,
        param3,
        command,
        target_system,
        target_component,
        ..Default::default()
    })
    .into()
}

pub(crate) fn request_message(to: Address, id: u32) -> Message {
    command(to, MavCmd::MAV_CMD_REQUEST_MESSAGE, [id as f32, 0.0, 0.0])
}

/// The exchange ends with `None` if no reply arrives.
pub(crate) struct RetriedRequest<F> {
    question: Message,
    tries_left: u32,
    answer_in: F,
}

impl<T, F: Fn(&MavMessage) -> Option<T>> RetriedRequest<F> {
    /// Limits the attempts, for a message that the vehicle may not support.
    pub fn optional(question: Message, answer_in: F) -> Self {
        Self { question, tries_left: 8, answer_in }
    }

    pub fn required(question: Message, answer_in: F) -> Self {
        Self { question, tries_left: u32::MAX, answer_in }
    }
}

impl<T, F: Fn(&MavMessage) -> Option<T>> Exchange for RetriedRequest<F> {
    type Output = Option<T>;

    fn prompt(&mut self) -> Vec<Message> {
        let question = (self.tries_left > 0).then(|| self.question.clone());
        self.tries_left = self.tries_left.saturating_sub(1);
        // The command protocol numbers each repeat.
        if let Message::Other(other) = &mut self.question
            && let MavMessage::COMMAND_LONG(command) = &mut **other
        {
            command.confirmation = command.confirmation.saturating_add(1);
        }
        Vec::from_iter(question)
    }

    fn handle_reply(&mut self, message: &Message) -> Reaction<Option<T>> {
        message
            .other()
            .and_then(&self.answer_in)
            .map_or(Reaction::Ignore, |answer| Reaction::Finish(Ok(Some(answer)), None))
    }

    fn conclude(&mut self) -> Result<Option<T>> {
        Ok(None)
    }

    /// The vehicle may also stream the message, so its arrival does not measure a round trip.
    fn is_answered_next(&self) -> bool {
        false
    }
}
