//! Reads and decodes every input text file, and makes names from files safe to print.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::limits::MAX_MEGABYTES;
use crate::error::{Result, fail};

const MAX_NAME_CHARS: usize = 80;

pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let limit = MAX_MEGABYTES << 20;
    if let Err(error) = std::fs::File::open(path).and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes)) {
        fail!(File, "cannot read {}: {error}; check the path", path.display());
    }
    if bytes.len() > limit {
        fail!(
            File,
            "{} is over {MAX_MEGABYTES} MB, which is the limit; check that it is the right file",
            path.display()
        );
    }
    Ok(bytes)
}

/// Decodes a file and passes it to `parse`. Errors are prefixed with the file's name.
pub(crate) fn read_text<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let text = decode(&read_bytes(path)?);
    parse(&text).map_err(|error| error.within(path.display()))
}

/// Decodes text and converts line ends to LF. Numbers and keys are ASCII, so a wrong code page affects only names.
pub(crate) fn decode(bytes: &[u8]) -> String {
    decode_as(bytes, declared_encoding(bytes).unwrap_or(WINDOWS_1252))
}

/// `code_page` is used if the text is not Unicode.
pub(super) fn decode_as(bytes: &[u8], code_page: &'static Encoding) -> String {
    let guess = match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => code_page,
    };
    // A byte-order mark overrides the guess.
    let (text, ..) = guess.decode(bytes);
    let mut bytes = text.into_owned().into_bytes();
    // Line ends are converted in place, because the text may be large.
    let mut follows_return = false;
    bytes.retain_mut(|byte| {
        let ends_pair = std::mem::replace(&mut follows_return, *byte == b'\r') && *byte == b'\n';
        if follows_return {
            *byte = b'\n';
        }
        !ends_pair
    });
    let mut text = String::from_utf8(bytes).unwrap_or_default();
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    text
}

/// Returns the code page in an XML declaration. It is used only for text that is not Unicode, so a declaration of
/// Unicode is wrong and is ignored.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let mut parts = bytes.strip_prefix(b"<?xml")?.split(|byte| b"\"'".contains(byte)).take(6);
    parts.find(|part| part.ends_with(b"encoding="))?;
    Encoding::for_label_no_replacement(parts.next()?).filter(|encoding| encoding.output_encoding() != UTF_8)
}

/// Shortens a name from a file to one line, without control characters that could affect a terminal.
pub(super) fn name_of(text: &str) -> String {
    let is_control = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let start: String = text.trim_start().chars().take(MAX_NAME_CHARS).collect();
    let words = start.split(|c: char| c.is_whitespace() || is_control(c)).filter(|word| !word.is_empty());
    Vec::from_iter(words).join(" ")
}

/// Quotes text from a file for use in a message.
pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", name_of(text))
}

/// Ranks how likely an attribute is to contain the feature's name. 0 is the most likely.
pub(super) fn name_rank(key: &str) -> Option<usize> {
    let key = key.to_lowercase();
    let is_exactly = |words: &[&str]| words.contains(&key.as_str());
    let ranks = [
        is_exactly(&["name"]),
        key.contains("name"),
        is_exactly(&["title", "label", "field", "nom", "nombre", "nome", "naam", "parcel"]),
        is_exactly(&["id", "fid"]) || key.ends_with("_id"),
    ];
    ranks.iter().position(|fits| *fits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decodes_every_common_encoding() {
        let utf16 =
            |text: &str, to_bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>();
        let saved = [
            "Höhe\r\n1".as_bytes().to_vec(),
            "\u{feff}Höhe\r1".as_bytes().to_vec(),
            b"H\xf6he\n1\x1a".to_vec(),
            utf16("\u{feff}Höhe\r\n1", u16::to_le_bytes),
            utf16("Höhe\n1", u16::to_le_bytes),
            utf16("Höhe\n1", u16::to_be_bytes),
        ];
        saved.iter().for_each(|bytes| assert_eq!(decode(bytes), "Höhe\n1"));
    }
}
