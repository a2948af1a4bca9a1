//! One file of the state directory: JSON with a version and a checksum, which is replaced whole or not at all.

use std::fs::File;
use std::io;
use std::io::{Read, Write};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

const FORMAT_VERSION: u64 = 1;
/// The checksum covers the text from here on, so it holds whatever later versions add.
const CONTENT_KEY: &str = "\"content\":";
/// Several times what the longest missions need.
const LARGEST_BYTES: u64 = 64 << 20;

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
    File::open(path)?.take(LARGEST_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// When this returns, the file outlasts a power cut. The draft has a fixed name, so that crashes leave no litter.
pub(super) fn write(folder: &Path, name: &str, text: &str) -> io::Result<()> {
    let draft = folder.join(format!("{name}.draft"));
    let replace = || {
        let mut file = File::create(&draft)?;
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
        std::fs::rename(&draft, folder.join(name))
    };
    replace().inspect_err(|_| drop(std::fs::remove_file(&draft)))?;
    sync_folder(folder)
}

pub(super) fn append(folder: &Path, name: &str, text: &str) -> io::Result<()> {
    let mut file = File::options().create(true).append(true).open(folder.join(name))?;
    let is_new = file.metadata()?.len() == 0;
    file.write_all(text.as_bytes())?;
    file.sync_data()?;
    if is_new { sync_folder(folder) } else { Ok(()) }
}

/// Makes a folder's list of names durable. Windows cannot open a folder, and journals that by itself.
pub(super) fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_cut_or_changed_byte_is_noticed_or_harmless() {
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
    fn a_later_versions_file_is_not_taken_for_damage() {
        assert_eq!(parse::<u8>(br#"{"version":2,"anything":[]}"#), Err(Unreadable::Newer { version: 2 }));
    }
}
