//! Areas, fences and missions from files. The format is told by content.

mod angle;
mod cells;
mod contents;
mod geojson;
mod json;
mod kml;
mod list;
mod nesting;
mod purpose;
mod qgc_landing;
mod qgc_plan;
mod qgc_survey;
mod shapefile;
mod table;
mod tangle;
#[cfg(test)]
mod tests;
mod waypoints;
mod zipped;

use std::path::Path;

use self::contents::Contents;
use self::json::Lenient;
use self::shapefile::Sidecar;
use super::archive;
use super::limits::MEGABYTES;
use super::text::{decode, read_bytes};
use crate::error::{Result, fail};
use crate::survey::{PlanInputs, PlanSource};
use crate::world::{LatLon, Zone};

/// The order of the columns in a list of coordinates.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum CoordinateOrder {
    LatLon,
    LonLat,
}

/// What may settle a list of coordinates that does not speak for itself.
#[derive(Debug, Clone, Copy, Default)]
struct Hints {
    order: Option<CoordinateOrder>,
    home: Option<LatLon>,
    /// A ground station's, which has latitude first.
    is_stations: bool,
    /// A fence, whose first row is its return point.
    is_fen: bool,
}

/// What to plan. All else that the file says is added to `inputs`.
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
    let hints = Hints { order, home, is_stations: ends_in("poly") || ends_in("fen"), is_fen: ends_in("fen") };
    let mut sidecar = |extension: &str| {
        let param_defs =
            [extension.to_owned(), extension.to_uppercase()].map(|extension| path.with_extension(extension));
        param_defs.iter().find(|path| path.is_file()).map(|path| read_bytes(path)).transpose()
    };
    contents_of(read_bytes(path)?, &hints, &mut sidecar).map_err(|error| error.within(path.display()))
}

fn contents_of(bytes: Vec<u8>, hints: &Hints, sidecar: &mut Sidecar) -> Result<Contents> {
    let mut contents = Contents::default();
    if archive::is_one(&bytes) {
        zipped::read(&bytes, &mut contents)?;
    } else {
        read_plain(bytes, hints, sidecar, &mut contents)?;
    }
    Ok(contents)
}

/// Anything but a zip file.
fn read_plain(bytes: Vec<u8>, hints: &Hints, sidecar: &mut Sidecar, contents: &mut Contents) -> Result<()> {
    if shapefile::is_one(&bytes) {
        return shapefile::read(&bytes, sidecar, contents);
    }
    let text = decode(&bytes);
    drop(bytes);
    if text.len() > MEGABYTES << 20 {
        fail!(TooLarge, "its text is over {MEGABYTES} MB, which is the limit; check that it is the right file");
    }
    let start = text.trim_start();
    // Under a title or a comment, their rows of numbers would pass for a list with latitude first.
    let has_early_line = |is_sign: fn(&str) -> bool| start.lines().take(20).map(str::trim).any(is_sign);
    if start.starts_with('<') || has_early_line(|line| line.starts_with("<?xml") || line.starts_with("<kml")) {
        kml::read(&text, contents)
    } else if start.starts_with('{') || has_early_line(|line| line == "{" || line.starts_with("{\"")) {
        let root = json::parse(&text)?;
        if root.at("fileType").is("Plan") { qgc_plan::read(&root, contents) } else { geojson::read(&root, contents) }
    } else if has_early_line(waypoints::is_header) {
        waypoints::read(&text, contents)
    } else if start.is_empty() {
        fail!(NoArea, "it is empty; save the area again");
    } else if ["GEOGC", "PROJC"].iter().any(|word| start.starts_with(word)) {
        fail!(NoArea, "it is a Shapefile's projection; give the .shp file beside it");
    } else if start.bytes().take(1024).any(|byte| (1..=8).contains(&byte)) {
        fail!(
            NoArea,
            "it is a binary file of no format that holds an area; give KML, KMZ, GeoJSON, a .shp, a .plan or a list of coordinates"
        );
    } else {
        list::read(&text, hints, contents)
    }
}

/// Reads any bytes in every way that a file is read. It must end, and without a panic.
#[cfg(any(test, fuzzing))]
pub(crate) fn exercise(bytes: &[u8]) {
    super::terrain::exercise(bytes);
    #[cfg(feature = "upload")]
    super::tlog::flight_in(bytes).ok();
    // A Shapefile's sidecars follow it, each after its extension between two dots.
    let mut sidecar = |extension: &str| {
        let mark = format!(".{extension}.");
        let at = bytes.windows(mark.len()).position(|window| window == mark.as_bytes());
        Ok(at.map(|at| bytes[at + mark.len()..].to_vec()))
    };
    let outcome = contents_of(bytes.to_vec(), &Hints::default(), &mut sidecar);
    let as_fence = outcome.clone().and_then(|contents| contents.into_fence(&mut Vec::new()));
    let mut inputs = PlanInputs::default();
    let as_source = outcome.and_then(|contents| contents.into_source(&[], &mut inputs));
    if let Ok(PlanSource::Area(area)) = &as_source {
        assert!(area.hectares() > 0.0 && area.hectares().is_finite());
    }
    let errors = [as_fence.err(), as_source.err(), super::params::parameters(&decode(bytes)).err()];
    for sentence in errors.iter().flatten().map(ToString::to_string).chain(inputs.warnings) {
        assert!(!sentence.contains(char::is_control) && sentence.len() < 32_000, "{sentence:?}");
    }
}
