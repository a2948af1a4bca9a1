//! Defines the size limits for input files. Each limit is checked before the memory that it protects is allocated.

use crate::error::{Result, fail};

pub(super) struct Limit {
    pub max: usize,
    what: &'static str,
}

/// The maximum size of a file, of its text as UTF-8, and of everything that is unpacked from one zip file.
pub(super) const MAX_MEGABYTES: usize = 32;
pub(super) const POINTS: Limit = Limit { max: 200_000, what: "points" };
pub(super) const OUTLINES: Limit = Limit { max: 10_000, what: "outlines" };
pub(super) const CROSSINGS: Limit = Limit { max: 100_000, what: "crossings of its outlines" };
pub(super) const SWEEP_EDGES: Limit = Limit { max: 10_000, what: "edges across one north-south line" };
pub(super) const NESTING: Limit = Limit { max: 64, what: "levels of nesting" };
/// Counts JSON keys and values, XML elements, the cells of a list, or the lines of a mission.
pub(super) const VALUES: Limit = Limit { max: 1_000_000, what: "values" };
pub(super) const JSON_LISTS: Limit = Limit { max: 300_000, what: "lists" };
pub(super) const JSON_OBJECTS: Limit = Limit { max: 50_000, what: "objects" };
pub(super) const ZIP_ENTRIES: Limit = Limit { max: 10_000, what: "files in it" };
pub(super) const ZIP_DIRECTORIES: Limit = Limit { max: 15, what: "zip files in it" };
#[cfg(feature = "geopackage")]
pub(super) const LAYERS: Limit = Limit { max: 1000, what: "layers" };
pub(super) const PHOTOS: Limit = Limit { max: 200_000, what: "photos" };
pub(super) const MISSION_ITEMS: Limit = Limit { max: u16::MAX as usize, what: "mission items" };

impl Limit {
    pub fn check(&self, count: usize) -> Result<()> {
        if count > self.max {
            fail!(
                TooLarge,
                "the file has more than {} {}, which is the limit; save only what is to be flown, or simplify it",
                self.max,
                self.what
            );
        }
        Ok(())
    }
}
