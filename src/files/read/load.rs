//! Reads the file at a path as an area or as a fence.

use std::path::Path;

use super::contents::Contents;
use super::coordinates::hints::{CoordinateOrder, Hints};
use super::detect::read_plain;
use super::shapefile::Sidecar;
use super::zipped;
use crate::error::Result;
use crate::files::archive;
use crate::files::text::read_bytes;
use crate::survey::{PlanInputs, PlanSource};
use crate::world::Zone;

/// Returns the plan source. The file's other data is added to `inputs`.
pub(crate) fn read_source(
    path: &Path,
    order: Option<CoordinateOrder>,
    picks: &[String],
    inputs: &mut PlanInputs,
) -> Result<PlanSource> {
    read_file(path, order, inputs)?.into_source(picks, inputs).map_err(|error| error.within(path.display()))
}

pub(crate) fn read_fence(path: &Path, order: Option<CoordinateOrder>, inputs: &mut PlanInputs) -> Result<Vec<Zone>> {
    read_file(path, order, inputs)?.into_fence(&mut inputs.warnings).map_err(|error| error.within(path.display()))
}

fn read_file(path: &Path, order: Option<CoordinateOrder>, inputs: &PlanInputs) -> Result<Contents> {
    let ends_in = |extension: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
    let home = inputs.get(|s| s.home).map(|home| home.place);
    let hints = Hints { order, home, is_from_gcs: ends_in("poly") || ends_in("fen"), is_fen: ends_in("fen") };
    let mut sidecar = |extension: &str| {
        let variants = [extension.to_owned(), extension.to_uppercase()].map(|extension| path.with_extension(extension));
        variants.iter().find(|path| path.is_file()).map(|path| read_bytes(path)).transpose()
    };
    contents_of(read_bytes(path)?, &hints, &mut sidecar).map_err(|error| error.within(path.display()))
}

pub(super) fn contents_of(bytes: Vec<u8>, hints: &Hints, sidecar: &mut Sidecar) -> Result<Contents> {
    let mut contents = Contents::default();
    if archive::is_zip(&bytes) {
        zipped::read(&bytes, &mut contents)?;
    } else {
        read_plain(bytes, hints, sidecar, &mut contents)?;
    }
    Ok(contents)
}
