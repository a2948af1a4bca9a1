//! A survey as files. A write is all or nothing.

mod geojson;
mod qgc_plan;
pub(crate) mod waypoints;

use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, ErrorKind, Result, fail};
use crate::survey::Survey;

impl Survey {
    /// Writes a `.waypoints`, `.plan` or `.geojson` file, as the path's extension says.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        self.write_all(&[path.as_ref().into()])
    }

    /// No file is replaced until all of them are on the disk.
    pub(crate) fn write_all(&self, paths: &[PathBuf]) -> Result<()> {
        let drafts = paths.iter().map(|path| Draft::new(path, &writer_for(path)?(self)));
        drafts.collect::<Result<Vec<_>>>()?.into_iter().try_for_each(Draft::keep)
    }
}

pub(crate) fn writer_for(path: &Path) -> Result<fn(&Survey) -> String> {
    Ok(match path.extension().and_then(|extension| extension.to_str()).map(str::to_ascii_lowercase).as_deref() {
        Some("waypoints") => |survey| waypoints::text(survey.items(), survey.home, survey.summary().autopilot),
        Some("plan") => qgc_plan::text,
        Some("geojson") => geojson::text,
        _ => fail!(
            File,
            "cannot tell what to write to {}; end its name in .waypoints, .plan or .geojson",
            path.display()
        ),
    })
}

/// Replaces the file in one step, so that a failure leaves what was there.
pub(crate) fn write_whole(path: &Path, text: &str) -> Result<()> {
    Draft::new(path, text)?.keep()
}

/// A whole file beside the one that it is to replace. Dropped, it is deleted.
struct Draft {
    file: NamedTempFile,
    path: PathBuf,
}

impl Draft {
    fn new(path: &Path, text: &str) -> Result<Self> {
        let write = || {
            // A link stays a link, and its target is replaced.
            let path = path.canonicalize().unwrap_or_else(|_| path.into());
            let old = path.metadata().ok();
            if old.as_ref().is_some_and(|old| !old.is_file()) {
                return Err(std::io::Error::other("it is not a plain file"));
            }
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            // Made like any other file, since a temporary one is readable by its owner alone.
            let mut file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
            // Some file systems of memory cards have no permissions to set.
            old.map(|old| file.as_file().set_permissions(old.permissions()));
            file.as_file_mut().write_all(text.as_bytes())?;
            file.as_file().sync_all()?;
            Ok(Self { file, path })
        };
        write().map_err(|error| unwritten(path, &error))
    }

    fn keep(self) -> Result<()> {
        self.file.persist(&self.path).map(drop).map_err(|failure| unwritten(&self.path, &failure.error))
    }
}

fn unwritten(path: &Path, error: &std::io::Error) -> Error {
    let cause = if error.kind() == std::io::ErrorKind::Other { error.to_string() } else { error.kind().to_string() };
    let sentence = format!("cannot write {} ({cause}); check that its folder exists and has room", path.display());
    Error::new(ErrorKind::File, sentence)
}
