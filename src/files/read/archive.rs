//! Reads a zip file: KMZ, or zipped Shapefiles or GeoJSON. Nothing is unpacked to the disk.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::{Contents, read_plain};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::files::limits::{MEGABYTES, ZIP_DIRECTORIES, ZIP_ENTRIES};
use crate::files::text::{name_of, quoted};

const WANTED: [&str; 3] = ["kml", "shp", "geojson"];

pub(in crate::files) fn is_one(bytes: &[u8]) -> bool {
    [b"PK\x03\x04", b"PK\x05\x06"].iter().any(|magic| bytes.starts_with(*magic))
}

pub(super) fn read(bytes: &[u8], contents: &mut Contents) -> Result<()> {
    let mut archive = Archive::open(bytes)?;

    let named = |index| Some((archive.zip.name_for_index(index)?.ok()?.to_lowercase(), index));
    // macOS adds a hidden twin of each file.
    let is_shown = |(name, _): &(String, usize)| !name.rsplit('/').next().is_some_and(|last| last.starts_with("._"));
    let entries = Vec::from_iter((0..archive.zip.len()).filter_map(named).filter(is_shown));
    let index_of: HashMap<&str, usize> = entries.iter().map(|(name, index)| (name.as_str(), *index)).collect();
    let wanted = Vec::from_iter(entries.iter().filter_map(|(name, index)| {
        name.rsplit_once('.').filter(|(_, extension)| WANTED.contains(extension)).map(|(stem, _)| (name, stem, *index))
    }));
    if wanted.is_empty() {
        if ["xl/workbook.xml", "content.xml"].iter().any(|name| index_of.contains_key(name)) {
            fail!(NoArea, "it is a spreadsheet or an office document; save the coordinates as CSV");
        }
        let held = entries.first().map_or("nothing".into(), |(name, _)| quoted(name));
        let more = if entries.len() > 1 { format!(" and {} more", entries.len() - 1) } else { String::new() };
        fail!(
            NoArea,
            "it is a zip file that holds {held}{more}, and no KML, GeoJSON or Shapefile; give the area's own file"
        );
    }
    for (name, stem, index) in wanted {
        let outcome = archive.unpack(index).and_then(|bytes| {
            let mut sidecar = |extension: &str| {
                index_of.get(format!("{stem}.{extension}").as_str()).map(|index| archive.unpack(*index)).transpose()
            };
            read_plain(bytes, &Default::default(), &mut sidecar, contents)
        });
        outcome.map_err(|error| error.within(name_of(name)))?;
    }
    Ok(())
}

/// The first file in it whose name ends so.
pub(in crate::files) fn member(bytes: &[u8], ending: &str) -> Result<Vec<u8>> {
    let mut archive = Archive::open(bytes)?;
    let is_wanted = |name: &str| name.to_lowercase().ends_with(ending) && !name.starts_with("__MACOSX");
    let is_it = |index: &usize| matches!(archive.zip.name_for_index(*index), Some(Ok(name)) if is_wanted(&name));
    match (0..archive.zip.len()).find(is_it) {
        Some(index) => archive.unpack(index),
        None => fail!(File, "it is a zip file with no {ending} file in it; give the right one"),
    }
}

struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// How many more bytes may be unpacked.
    room: usize,
}

impl<'a> Archive<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self> {
        // Opening it takes memory for each entry, and a search for each directory that might be the true one.
        let count = |magic: &[u8; 4]| bytes.windows(4).filter(|window| window == magic).count();
        ZIP_ENTRIES.check(count(b"PK\x01\x02"))?;
        ZIP_DIRECTORIES.check(count(b"PK\x05\x06").saturating_sub(1))?;
        Ok(Self { zip: ZipArchive::new(Cursor::new(bytes)).map_err(unusable)?, room: MEGABYTES << 20 })
    }

    /// The size that an entry claims is not believed.
    fn unpack(&mut self, index: usize) -> Result<Vec<u8>> {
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
    Error::new(
        ErrorKind::File,
        format!("the zip file cannot be unpacked ({cause}); unpack it yourself, or copy it again"),
    )
}
