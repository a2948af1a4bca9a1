//! One reader or writer per file format.

mod geojson_area;
mod geojson_route;
mod params;
mod qgc_plan;
mod text;
pub(crate) mod waypoints;

use std::io::Write;
use std::path::Path;

pub(crate) use params::read_parameters;
pub(crate) use text::read_text;

use crate::error::{Error, ErrorKind, Result, fail};
use crate::survey::Survey;
use crate::world::Area;

impl Area {
    /// Reads a GeoJSON file. All of its polygons together are the area.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        read_text(path.as_ref(), |text| Self::from_polygons(&geojson_area::polygons(text)?))
    }
}

impl Survey {
    /// Writes a `.waypoints`, `.plan` or `.geojson` file, as the path's extension says.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        write_whole(path, &writer_for(path)?(self))
    }
}

pub(crate) fn writer_for(path: &Path) -> Result<fn(&Survey) -> String> {
    Ok(match path.extension().and_then(|extension| extension.to_str()).map(str::to_ascii_lowercase).as_deref() {
        Some("waypoints") => |survey| waypoints::text(survey.items(), survey.home, survey.summary().autopilot),
        Some("plan") => qgc_plan::text,
        Some("geojson") => geojson_route::text,
        _ => fail!(
            File,
            "cannot tell what to write to {}; end its name in .waypoints, .plan or .geojson",
            path.display()
        ),
    })
}

/// Replaces the file in one step, so that a failure leaves what was there.
pub(crate) fn write_whole(path: &Path, text: &str) -> Result<()> {
    let write = || -> std::io::Result<()> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Made like any other file, since a temporary one is readable by its owner alone.
        let mut file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        file.write_all(text.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| {
        Error::new(
            ErrorKind::File,
            format!("cannot write {} ({}); check that its folder exists and has room", path.display(), error.kind()),
        )
    })
}
