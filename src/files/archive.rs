//! A zip file, within the limits. Nothing is unpacked to the disk.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::limits::{MEGABYTES, ZIP_DIRECTORIES, ZIP_ENTRIES};
use super::text::name_of;
use crate::error::{Error, Reason, Result, fail};

pub(super) fn is_one(bytes: &[u8]) -> bool {
    [b"PK\x03\x04", b"PK\x05\x06"].iter().any(|magic| bytes.starts_with(*magic))
}

/// The first file in it whose name ends so.
pub(super) fn member(bytes: &[u8], ending: &str) -> Result<Vec<u8>> {
    let mut archive = Archive::open(bytes)?;
    let is_wanted = |name: &str| name.to_lowercase().ends_with(ending) && !name.starts_with("__MACOSX");
    let is_it = |index: &usize| archive.name(*index).is_some_and(|name| is_wanted(&name));
    match (0..archive.file_count()).find(is_it) {
        Some(index) => archive.unpack(index),
        None => fail!(File, "it is a zip file with no {ending} file in it; give the right one"),
    }
}

pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// How many more bytes may be unpacked.
    room: usize,
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        // Opening it takes memory for each entry, and a search for each directory that might be the true one.
        let count = |magic: &[u8; 4]| bytes.windows(4).filter(|window| window == magic).count();
        ZIP_ENTRIES.check(count(b"PK\x01\x02"))?;
        ZIP_DIRECTORIES.check(count(b"PK\x05\x06").saturating_sub(1))?;
        Ok(Self { zip: ZipArchive::new(Cursor::new(bytes)).map_err(unusable)?, room: MEGABYTES << 20 })
    }

    pub fn file_count(&self) -> usize {
        self.zip.len()
    }

    pub fn name(&self, index: usize) -> Option<String> {
        Some(self.zip.name_for_index(index)?.ok()?.into())
    }

    /// The size that an entry claims is not believed.
    pub fn unpack(&mut self, index: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let entry = self.zip.by_index(index).map_err(unusable)?;
        entry.take(self.room as u64 + 1).read_to_end(&mut bytes).map_err(unusable)?;
        let Some(room) = self.room.checked_sub(bytes.len()) else {
            fail!(TooLarge, "it unpacks to over {MEGABYTES} MB, which is the limit; save only what is to be flown");
        };
        self.room = room;
        Ok(bytes)
    }
}

fn unusable(cause: impl ToString) -> Error {
    let cause = name_of(&cause.to_string());
    Error::new(Reason::File, format!("the zip file cannot be unpacked ({cause}); unpack it yourself, or copy it again"))
}
