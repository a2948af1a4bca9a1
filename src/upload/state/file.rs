//! Reads and atomically replaces the files of the state directory. They are JSON with a version and a CRC-32.

use std::fs::File;
use std::io;
use std::io::{Read, Write};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

const FORMAT_VERSION: u64 = 1;
/// The checksum covers all text after this key, including any fields that later versions add.
const CONTENT_KEY: &str = "\"content\":";
/// This is several times the size that the longest missions need.
const MAX_FILE_BYTES: u64 = 64 << 20;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Unreadable {
    Damaged,
    Newer { version: u64 },
}

pub(super) fn text_of(content: &impl Serialize) -> io::Result<String> {
    let rest = serde_json::to_string_pretty(content)? + "}\n";
    Ok(format!("{{\"version\":{FORMAT_VERSION},\"crc32\":{},{CONTENT_KEY}{rest}", crc32fast::hash(rest.as_bytes())))
}

pub(super) fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Unreadable> {
    #[derive(serde::Deserialize)]
    struct Head {
        version: u64,
        crc32: Option<u32>,
    }
    #[derive(serde::Deserialize)]
    struct Body<T> {
        content: T,
    }
    let text = std::str::from_utf8(bytes).map_err(|_| Unreadable::Damaged)?;
    let Head { version, crc32 } = serde_json::from_str(text).map_err(|_| Unreadable::Damaged)?;
    if version > FORMAT_VERSION {
        return Err(Unreadable::Newer { version });
    }
    let is_intact =
        text.split_once(CONTENT_KEY).is_some_and(|(_, rest)| Some(crc32fast::hash(rest.as_bytes())) == crc32);
    let body = serde_json::from_str::<Body<T>>(text).ok().filter(|_| is_intact);
    body.map(|body| body.content).ok_or(Unreadable::Damaged)
}

pub(super) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_FILE_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Replaces a file so that it survives a power cut. The temporary file has a fixed name, so crashes do not pile up
/// files.
pub(super) fn write(folder: &Path, name: &str, text: &str) -> io::Result<()> {
    let temporary = folder.join(format!("{name}.draft"));
    let replace = || {
        let mut file = File::create(&temporary)?;
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
        std::fs::rename(&temporary, folder.join(name))
    };
    replace().inspect_err(|_| drop(std::fs::remove_file(&temporary)))?;
    sync_folder(folder)
}

pub(super) fn append(folder: &Path, name: &str, text: &str) -> io::Result<()> {
    let mut file = File::options().create(true).append(true).open(folder.join(name))?;
    let is_new = file.metadata()?.len() == 0;
    file.write_all(text.as_bytes())?;
    file.sync_data()?;
    if is_new { sync_folder(folder) } else { Ok(()) }
}

/// Flushes a directory's entries to disk. Windows cannot open a directory, and journals the entries itself.
pub(super) fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn corruption_is_detected_or_harmless() {
        let content = vec!["3 16 0 0 0 NaN 472500000 91000000 120 1".to_owned(); 3];
        let text = text_of(&content).unwrap().into_bytes();
        assert_eq!(parse(&text), Ok(content.clone()));
        for at in 0..text.len() {
            assert_eq!(parse::<Vec<String>>(&text[..at]), Err(Unreadable::Damaged));
            let mut changed = text.clone();
            changed[at] ^= 1;
            assert!(parse::<Vec<String>>(&changed).ok().is_none_or(|read| read == content));
        }
    }

    #[test]
    fn newer_file_version_is_not_reported_as_damage() {
        assert_eq!(parse::<u8>(br#"{"version":2,"anything":[]}"#), Err(Unreadable::Newer { version: 2 }));
    }
}
