//! Builds and reads STATUSTEXTs.
//!
//! Each text must make sense alone. Mission Planner does not join chunks, and QGroundControl lists the newest text on
//! top, so a sentence that is split over several texts would read backwards.

use super::mav::{MavMessage, MavSeverity, STATUSTEXT_DATA};
use super::message::Message;
use crate::format::STATUS_TEXT_WIDTH;

/// Uses only ASCII, which every ground station can show. A text that is too long is cut, and ends in `...`.
pub(crate) fn status_text(severity: MavSeverity, words: &str) -> Message {
    let mut text: String = words.chars().map(|c| if c.is_ascii_graphic() || c == ' ' { c } else { '?' }).collect();
    if text.len() > STATUS_TEXT_WIDTH {
        text.replace_range(STATUS_TEXT_WIDTH - 3.., "...");
    }
    MavMessage::STATUSTEXT(STATUSTEXT_DATA { severity, text: text.as_str().into(), id: 0, chunk_seq: 0 }).into()
}

pub(crate) fn text_of(message: &Message) -> Option<&str> {
    match message.other()? {
        MavMessage::STATUSTEXT(status) => status.text.to_str().ok(),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_users_long_name_is_cut_and_made_ascii() {
        let text = status_text(MavSeverity::MAV_SEVERITY_INFO, &format!("Camera 101 is H\u{f6}he\t{}", "x".repeat(60)));
        assert_eq!(text_of(&text), Some(format!("Camera 101 is H?he?{}...", "x".repeat(28)).as_str()));
    }
}
