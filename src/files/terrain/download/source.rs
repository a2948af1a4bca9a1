//! Downloads and checks one tile from a server that has one SRTM file for each tile, plain or zipped.

use std::collections::BTreeSet;

use super::http::Client;
use crate::files::archive;
use crate::files::terrain::hgt::samples_of;
use crate::world::TileName;

/// Land covers more tiles than this between 60 degrees south and north. A shorter index is cut off or incomplete.
const MIN_INDEX_TILES: usize = 14_000;
/// A damaged download is tried once more.
const DOWNLOADS: u32 = 2;
const SUFFIX: &str = ".hgt";
pub(super) const TILE: &str = "{tile}";

pub(super) enum Download {
    /// The file, which has been checked.
    Land(Vec<u8>),
    Sea,
}

pub(super) fn url_of(template: &str, name: TileName) -> String {
    template.replace(TILE, &name.to_string())
}

/// The error is the cause, as a few words.
pub(super) fn download(
    client: &Client,
    template: &str,
    name: TileName,
    on_progress: &dyn Fn(usize),
) -> Result<Download, String> {
    for _ in 0..DOWNLOADS {
        let Some(bytes) = client.get(&url_of(template, name), on_progress)? else {
            return sea_or_missing(client, template, name);
        };
        // Unpacking tests the checksum, and the name inside shows that it is the right tile.
        let plain = if archive::is_zip(&bytes) {
            archive::member(&bytes, &format!("{name}.hgt").to_lowercase())
        } else {
            Ok(bytes.clone())
        };
        if plain.and_then(samples_of).is_ok() {
            return Ok(Download::Land(bytes));
        }
    }
    Err("the reply is not that tile".into())
}

/// A server has no tiles for the open sea. But a tile may also be missing by mistake, so only a full index decides.
fn sea_or_missing(client: &Client, template: &str, name: TileName) -> Result<Download, String> {
    let folder_url = template.split(TILE).next().unwrap_or_default().trim_end_matches(|c| c != '/');
    let index = client.get(folder_url, &drop)?.unwrap_or_default();
    let index = String::from_utf8_lossy(&index);
    let listed =
        BTreeSet::from_iter(index.match_indices(SUFFIX).filter_map(|(at, _)| index.get(at.checked_sub(7)?..at)));
    let own = name.to_string();
    // The index is sorted by name, so a cut-off one lacks the last latitudes. Some sources also omit the far north.
    let has_latitude = listed.iter().any(|other| other.get(..3) == own.get(..3));
    let is_whole = index.to_ascii_lowercase().contains("</html>") && listed.len() >= MIN_INDEX_TILES;
    if is_whole && has_latitude && !listed.contains(own.as_str()) {
        Ok(Download::Sea)
    } else {
        Err("the server does not have it, and its index does not show that it is sea".into())
    }
}
