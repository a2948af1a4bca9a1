//! Unpacks zip files in memory, within the size limits.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::limits::{MAX_MEGABYTES, ZIP_DIRECTORIES, ZIP_ENTRIES};
use super::text::name_of;
use crate::error::{Error, Reason, Result, fail};

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    [b"PK\x03\x04", b"PK\x05\x06"].iter().any(|magic| bytes.starts_with(*magic))
}

/// Unpacks the first file whose name has this ending.
pub(super) fn member(bytes: &[u8], ending: &str) -> Result<Vec<u8>> {
    let mut archive = Archive::open(bytes)?;
    let is_wanted = |name: &str| name.to_lowercase().ends_with(ending) && !name.starts_with("__MACOSX");
    let is_it = |index: &usize| archive.name(*index).is_some_and(|name| is_wanted(&name));
    match (0..archive.file_count()).find(is_it) {
        Some(index) => archive.unpack(index),
        None => fail!(File, "the zip file contains no {ending} file; check that it is the right file"),
    }
}

pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// How many more bytes may be unpacked.
    remaining_bytes: usize,
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        // Opening allocates memory for each entry, and searches each candidate central directory, so both are limited.
        let count = |magic: &[u8; 4]| bytes.windows(4).filter(|window| window == magic).count();
        ZIP_ENTRIES.check(count(b"PK\x01\x02"))?;
        ZIP_DIRECTORIES.check(count(b"PK\x05\x06").saturating_sub(1))?;
        Ok(Self { zip: ZipArchive::new(Cursor::new(bytes)).map_err(unusable)?, remaining_bytes: MAX_MEGABYTES << 20 })
    }

    pub fn file_count(&self) -> usize {
        self.zip.len()
    }

    pub fn name(&self, index: usize) -> Option<String> {
        Some(self.zip.name_for_index(index)?.ok()?.into())
    }

    /// Limits the bytes actually read, because the size that an entry declares may be false.
    pub fn unpack(&mut self, index: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let entry = self.zip.by_index(index).map_err(unusable)?;
        entry.take(self.remaining_bytes as u64 + 1).read_to_end(&mut bytes).map_err(unusable)?;
        let Some(remaining_bytes) = self.remaining_bytes.checked_sub(bytes.len()) else {
            fail!(
                TooLarge,
                "the file unpacks to over {MAX_MEGABYTES} MB, which is the limit; save only what is to be flown"
            );
        };
        self.remaining_bytes = remaining_bytes;
        Ok(bytes)
    }
}

fn unusable(cause: impl ToString) -> Error {
    let cause = name_of(&cause.to_string());
    Error::new(Reason::File, format!("the zip file cannot be unpacked ({cause}); unpack it yourself, or copy it again"))
}
