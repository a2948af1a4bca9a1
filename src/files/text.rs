//! The one decoder for every text file that users give us.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Result, fail};

const LARGEST_FILE_MB: u64 = 32;

/// Decodes a file and hands it to `parse`, whose errors get the file's name.
pub(crate) fn read_text<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let mut bytes = Vec::new();
    let limit = LARGEST_FILE_MB << 20;
    if let Err(error) = std::fs::File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)) {
        fail!(File, "cannot read {}: {error}; check the path", path.display());
    }
    if bytes.len() as u64 > limit {
        fail!(File, "{} is over {LARGEST_FILE_MB} MB; check that it is the right file", path.display());
    }
    parse(&decode(&bytes)).map_err(|error| error.within(path.display()))
}

/// Gives text with plain line ends. The numbers and keys that we read are ASCII, so a wrong guess of code page harms nothing.
fn decode(bytes: &[u8]) -> String {
    let guess: &Encoding = match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    // A byte-order mark overrides the guess.
    let (text, ..) = guess.decode(bytes);
    text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']).replace("\r\n", "\n").replace('\r', "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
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
