//! Areas, fences and missions from files. The format is told by content.

mod contents;
mod geojson;
mod json;
mod nesting;
mod projection;
mod purpose;
mod qgc_landing;
mod qgc_plan;
mod qgc_survey;
mod waypoints;

use std::path::Path;

use self::contents::Contents;
use self::json::Lenient;
use super::read_text;
use crate::error::{Result, fail};
use crate::survey::{Preferences, Subject};
use crate::world::{Area, Zone};

impl Area {
    /// Reads a file in any format that `skylace plan` takes. All of its outlines together are the area.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        match read_subject(path.as_ref(), &[], &mut Preferences::default())? {
            Subject::Area(area) => Ok(area),
            Subject::Mission => {
                fail!(NoArea, "{} holds a mission and no outline; give an area", path.as_ref().display())
            }
        }
    }
}

/// What to plan. All else that the file says is added to `preferences`.
pub(crate) fn read_subject(path: &Path, picks: &[String], preferences: &mut Preferences) -> Result<Subject> {
    read_text(path, |text| contents_of(text)?.into_subject(picks, preferences))
}

pub(crate) fn read_fence(path: &Path, warnings: &mut Vec<String>) -> Result<Vec<Zone>> {
    read_text(path, |text| contents_of(text)?.into_fence(warnings))
}

fn contents_of(text: &str) -> Result<Contents> {
    let mut contents = Contents::default();
    if text.lines().take(20).any(waypoints::is_header) {
        waypoints::read(text, &mut contents)?;
    } else {
        let root = json::parse(text)?;
        let read = if root.at("fileType").is("Plan") { qgc_plan::read } else { geojson::read };
        read(&root, &mut contents)?;
    }
    Ok(contents)
}
