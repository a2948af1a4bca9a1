//! Chooses the format of an output file, and writes the file atomically.

use std::borrow::Cow;
use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::{geojson, kml, qgc_plan, waypoints};
use crate::error::{Error, Reason, Result, fail};
use crate::report::{Report, page};
use crate::survey::Survey;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Waypoints,
    Plan,
    Kml,
    GeoJson,
    Page,
}

impl Format {
    pub fn from_path(path: &Path) -> Result<Self> {
        Ok(match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("waypoints") => Self::Waypoints,
            Some("plan") => Self::Plan,
            Some("kml") => Self::Kml,
            Some("geojson") => Self::GeoJson,
            Some("html" | "htm") => Self::Page,
            _ => fail!(
                File,
                "the output format of {} is unknown; end its name in .waypoints, .plan, .kml, .geojson or .html",
                path.display()
            ),
        })
    }

    pub fn text(self, report: &Report, survey: &Survey) -> String {
        match self {
            Self::Waypoints => waypoints::text(survey.items(), survey.home, survey.summary().autopilot),
            Self::Plan => qgc_plan::text(survey),
            Self::Kml => kml::text(survey, &report.title),
            Self::GeoJson => geojson::text(survey, &report.title),
            Self::Page => page(report),
        }
    }
}

impl Survey {
    /// Writes a `.waypoints`, `.plan`, `.kml`, `.geojson` or `.html` file, according to the path's extension.
    ///
    /// A job with several flights writes `NAME-1.EXT`, `NAME-2.EXT` and so on, but only one HTML report. An existing
    /// file is replaced.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let title = path.as_ref().file_stem().unwrap_or_default().to_string_lossy().into();
        Report { survey: self, title, comparison: None }.write(&[path])
    }
}

impl Report<'_> {
    /// Returns the files to write. Several flights give `NAME-1.EXT`, `NAME-2.EXT` and so on, but only one HTML report.
    pub fn files(&self, paths: &[impl AsRef<Path>]) -> Result<Vec<(PathBuf, Cow<'_, Survey>)>> {
        let (mut files, flights) = (Vec::new(), self.survey.flights());
        for path in paths.iter().map(AsRef::as_ref) {
            if flights.len() == 1 || Format::from_path(path)? == Format::Page {
                files.push((path.into(), Cow::Borrowed(self.survey)));
                continue;
            }
            files.extend(
                flights
                    .iter()
                    .zip(1..)
                    .map(|(flight, number)| (numbered(path, number), Cow::Owned(flight.clone().into()))),
            );
        }
        Ok(files)
    }

    /// Returns existing files with similar names, which could be mistaken for flights of this plan.
    #[cfg(feature = "cli")]
    pub fn leftovers(&self, paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let own = self.files(paths)?;
        let namesakes = paths.iter().flat_map(|path| {
            (1..).map(|number| numbered(path, number)).take_while(|path| path.exists()).chain([path.clone()])
        });
        Ok(namesakes.filter(|path| path.exists() && own.iter().all(|(written, _)| written != path)).collect())
    }

    /// Writes each file in the format of its extension. No file is replaced until all new files are on the disk.
    pub fn write(&self, paths: &[impl AsRef<Path>]) -> Result<()> {
        let files = self.files(paths)?;
        write_all(files.iter().map(|(path, survey)| Ok((path, Format::from_path(path)?.text(self, survey)))))
    }
}

/// No file is replaced until all new files are on the disk.
pub(crate) fn write_all(files: impl IntoIterator<Item = Result<(impl AsRef<Path>, String)>>) -> Result<()> {
    let pending = files.into_iter().map(|file| file.and_then(|(path, text)| PendingFile::new(path.as_ref(), &text)));
    pending.collect::<Result<Vec<_>>>()?.into_iter().try_for_each(PendingFile::keep)
}

fn numbered(path: &Path, flight: usize) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{flight}."));
    name.push(path.extension().unwrap_or_default());
    path.with_file_name(name)
}

/// A complete temporary file in the folder of the file that it will replace. Dropping it deletes it.
struct PendingFile {
    file: NamedTempFile,
    path: PathBuf,
}

impl PendingFile {
    fn new(path: &Path, text: &str) -> Result<Self> {
        let write = || {
            // For a symbolic link, the target is replaced and the link is kept.
            let path = path.canonicalize().unwrap_or_else(|_| path.into());
            let old = path.metadata().ok();
            if old.as_ref().is_some_and(|old| !old.is_file()) {
                return Err(std::io::Error::other("not a regular file"));
            }
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            // The file gets normal permissions. A default temporary file would be readable only by its owner.
            let mut file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
            // Some file systems of memory cards have no permissions to set.
            old.map(|old| file.as_file().set_permissions(old.permissions()));
            file.as_file_mut().write_all(text.as_bytes())?;
            file.as_file().sync_all()?;
            Ok(Self { file, path })
        };
        write().map_err(|error| write_error(path, &error))
    }

    fn keep(self) -> Result<()> {
        self.file.persist(&self.path).map(drop).map_err(|failure| write_error(&self.path, &failure.error))
    }
}

fn write_error(path: &Path, error: &std::io::Error) -> Error {
    // The error's own message would name the temporary file.
    let cause = match error.kind() {
        std::io::ErrorKind::Other => error.to_string(),
        std::io::ErrorKind::NotFound => "no such folder".into(),
        kind => kind.to_string(),
    };
    let message = format!("cannot write {} ({cause}); check that its folder exists and has free space", path.display());
    Error::new(Reason::File, message)
}
