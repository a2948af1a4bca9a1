//! How much a file may hold. Each limit is checked before the memory that it guards is taken.

use crate::error::{Result, fail};

pub(super) struct Limit {
    pub most: usize,
    what: &'static str,
}

/// Of a file, of its text as UTF-8, and of all that is unpacked from a zip file.
pub(super) const MEGABYTES: usize = 32;
pub(super) const POINTS: Limit = Limit { most: 200_000, what: "points" };
pub(super) const OUTLINES: Limit = Limit { most: 10_000, what: "outlines" };
pub(super) const CROSSINGS: Limit = Limit { most: 100_000, what: "crossings of its outlines" };
pub(super) const EDGES_ABREAST: Limit = Limit { most: 10_000, what: "edges across one north-south line" };
pub(super) const NESTING: Limit = Limit { most: 64, what: "levels of nesting" };
/// The keys and values of JSON, the elements of XML, the cells of a list, the lines of a mission.
pub(super) const VALUES: Limit = Limit { most: 1_000_000, what: "values" };
pub(super) const JSON_LISTS: Limit = Limit { most: 300_000, what: "lists" };
pub(super) const JSON_OBJECTS: Limit = Limit { most: 50_000, what: "objects" };
pub(super) const ZIP_ENTRIES: Limit = Limit { most: 10_000, what: "files in it" };
pub(super) const ZIP_DIRECTORIES: Limit = Limit { most: 15, what: "zip files in it" };
pub(super) const PHOTOS: Limit = Limit { most: 200_000, what: "photos" };
pub(super) const MISSION_ITEMS: Limit = Limit { most: u16::MAX as usize, what: "mission items" };

impl Limit {
    pub fn check(&self, count: usize) -> Result<()> {
        if count > self.most {
            fail!(
                TooLarge,
                "it has more than {} {}, which is the limit; save only what is to be flown, or simplify it",
                self.most,
                self.what
            );
        }
        Ok(())
    }
}
