//! Splits text for the pilot into STATUSTEXTs. Mission Planner does not join chunks, so each text is a separate
//! message.

use super::mav::{MavMessage, MavSeverity, STATUSTEXT_DATA};
use super::message::Message;

const WIDTH: usize = 50;

/// Breaks lines between words, and uses only ASCII, which every ground station can show.
pub(crate) fn status_texts(severity: MavSeverity, words: &str) -> Vec<Message> {
    let mut lines: Vec<String> = Vec::new();
    for word in words.split_whitespace() {
        let word: String = word.chars().map(|c| if c.is_ascii_graphic() { c } else { '?' }).take(WIDTH).collect();
        match lines.last_mut() {
            Some(line) if line.len() + 1 + word.len() <= WIDTH => *line += &format!(" {word}"),
            _ => lines.push(word),
        }
    }
    let text = |line: &String| {
        MavMessage::STATUSTEXT(STATUSTEXT_DATA { severity, text: line.as_str().into(), id: 0, chunk_seq: 0 }).into()
    };
    lines.iter().map(text).collect()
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
    fn a_long_sentence_is_broken_between_words() {
        let texts = status_texts(
            MavSeverity::MAV_SEVERITY_INFO,
            "the outline crosses itself at 47.00100,9.00200; put Höhe\tin order",
        );
        assert_eq!(
            texts.iter().filter_map(text_of).collect::<Vec<_>>(),
            ["the outline crosses itself at 47.00100,9.00200;", "put H?he in order"]
        );
    }
}
