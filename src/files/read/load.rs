//! Reads the file at a path as an area, a fence or keep-out zones.

use std::path::Path;

use super::contents::{Contents, Sidecar};
use super::coordinates::hints::{Hints, ReadOptions};
use super::detect::read_plain;
use super::zipped;
use crate::error::{Result, fail};
use crate::files::archive;
use crate::files::text::{name_of, read_bytes};
use crate::survey::{PlanInputs, PlanSource};
use crate::world::Zone;

const SIDECARS: [&str; 8] = ["prj", "dbf", "cpg", "shx", "sbn", "sbx", "qix", "qmd"];

/// Returns the plan source. The file's other data is added to `inputs`.
pub(crate) fn read_source(
    path: &Path,
    options: &ReadOptions,
    picks: &[String],
    inputs: &mut PlanInputs,
) -> Result<PlanSource> {
    read_file(path, options, inputs)?.into_source(picks, inputs).map_err(|error| error.within(path.display()))
}

pub(crate) fn read_fence(path: &Path, options: &ReadOptions, inputs: &mut PlanInputs) -> Result<Vec<Zone>> {
    read_file(path, options, inputs)?.into_fence(&mut inputs.warnings).map_err(|error| error.within(path.display()))
}

/// Returns every outline of the file as an exclusion zone.
pub(crate) fn read_keep_out(path: &Path, options: &ReadOptions, inputs: &mut PlanInputs) -> Result<Vec<Zone>> {
    read_file(path, options, inputs)?.into_keep_out(&mut inputs.warnings).map_err(|error| error.within(path.display()))
}

fn read_file(path: &Path, options: &ReadOptions, inputs: &PlanInputs) -> Result<Contents> {
    let mut sidecar = |extension: &str| {
        let variants = [extension.to_owned(), extension.to_uppercase()].map(|extension| path.with_extension(extension));
        variants.iter().find(|path| path.is_file()).map(|path| read_bytes(path)).transpose()
    };
    contents_of(read_bytes(path)?, &hints_for(path, options, inputs), &mut sidecar)
        .map_err(|error| error.within(path.display()))
}

/// Reads one file that is in memory, with its sidecar files in any order. Each is a name and its bytes.
pub(crate) fn read_in_memory(
    mut files: Vec<(String, Vec<u8>)>,
    options: &ReadOptions,
    inputs: &PlanInputs,
) -> Result<Contents> {
    let ends_in = |name: &str, extension: &str| {
        Path::new(name).extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
    };
    let is_sidecar = |name: &str| files.len() > 1 && SIDECARS.iter().any(|extension| ends_in(name, extension));
    let [main] = Vec::from_iter((0..files.len()).filter(|index| !is_sidecar(&files[*index].0)))[..] else {
        fail!(File, "there must be one file; give one file, or all files of one Shapefile");
    };
    let (name, bytes) = files.swap_remove(main);
    let mut sidecar =
        |extension: &str| Ok(files.iter().find(|(name, _)| ends_in(name, extension)).map(|(_, bytes)| bytes.clone()));
    contents_of(bytes, &hints_for(Path::new(&name), options, inputs), &mut sidecar)
        .map_err(|error| error.within(name_of(&name)))
}

fn hints_for(path: &Path, options: &ReadOptions, inputs: &PlanInputs) -> Hints {
    let ends_in = |extension: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
    let home = inputs.get(|s| s.home).map(|home| home.place);
    Hints { options: options.clone(), home, is_from_gcs: ends_in("poly") || ends_in("fen"), is_fen: ends_in("fen") }
}

pub(super) fn contents_of(bytes: Vec<u8>, hints: &Hints, sidecar: &mut Sidecar) -> Result<Contents> {
    let mut contents = Contents::default();
    if archive::is_zip(&bytes) {
        zipped::read(&bytes, hints, &mut contents)?;
    } else {
        read_plain(bytes, hints, sidecar, &mut contents)?;
    }
    Ok(contents)
}
