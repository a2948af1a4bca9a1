//! Finds the photos in a card's folders, and puts those of each camera in the order taken.

use std::collections::{BTreeMap, BTreeSet};
use std::io::BufReader;
use std::path::{Path, PathBuf};

use super::exif_time::{Stamp, stamp_in};
use crate::error::{Result, fail};
use crate::files::limits::PHOTOS;

const EXTENSIONS: [&str; 14] =
    ["jpg", "jpeg", "tif", "tiff", "dng", "arw", "nef", "cr2", "cr3", "raf", "rw2", "orf", "heic", "iiq"];
/// A file counter goes from this number back to 1.
const LAST_NUMBER: u32 = 9999;

/// The photos of one camera.
#[derive(Default)]
pub(crate) struct Roll {
    /// Each shot's files, such as a JPEG and a raw file.
    pub shots: Vec<Vec<PathBuf>>,
    /// The middle of the interval in which each shot was taken, on the camera's clock.
    pub times_s: Vec<f64>,
    pub resolution_s: f64,
}

/// Lists the photo files in and below the folders. It leaves out hidden files, and those in `skipped`.
pub(crate) fn find_photos(roots: &[PathBuf], skipped: Option<&Path>) -> Result<Vec<PathBuf>> {
    let (mut paths, mut seen, skipped) =
        (Vec::new(), BTreeSet::new(), skipped.and_then(|path| path.canonicalize().ok()));
    for root in roots {
        let is_wanted = |entry: &walkdir::DirEntry| {
            let is_skipped =
                entry.file_type().is_dir() && skipped.is_some() && entry.path().canonicalize().ok() == skipped;
            entry.depth() == 0 || !(is_skipped || entry.file_name().as_encoded_bytes().starts_with(b"."))
        };
        for entry in walkdir::WalkDir::new(root).sort_by_file_name().into_iter().filter_entry(is_wanted) {
            let path = match entry {
                Ok(entry) => entry.into_path(),
                Err(error) if error.depth() == 0 => fail!(File, "cannot read the photos ({error}); check the path"),
                // It is listed as a photo that cannot be read.
                Err(error) => {
                    paths.extend(error.path().map(Into::into));
                    continue;
                }
            };
            let is_photo =
                path.extension().is_some_and(|own| EXTENSIONS.iter().any(|known| own.eq_ignore_ascii_case(known)));
            if is_photo && !path.is_dir() && seen.insert(path.canonicalize().unwrap_or(path.clone())) {
                paths.push(path);
            }
            PHOTOS.check(paths.len())?;
        }
    }
    if paths.is_empty() {
        fail!(File, "there is no JPEG, TIFF or raw photo in the folder; give the folder of the camera's card");
    }
    Ok(paths)
}

/// Also returns each file that cannot be read, with the cause.
pub(crate) fn read_rolls(paths: impl Iterator<Item = PathBuf>) -> (Vec<Roll>, Vec<(PathBuf, String)>) {
    let (mut by_camera, mut unreadable) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for path in paths {
        // Opening a pipe would wait for ever.
        let file = if path.is_file() { std::fs::File::open(&path) } else { Err(std::io::Error::other("not a file")) };
        match file
            .map_err(|error| format!("it cannot be opened ({error})"))
            .and_then(|file| stamp_in(BufReader::new(file)))
        {
            Ok(stamp) => by_camera.entry(stamp.camera.clone()).or_default().push((stamp, path)),
            Err(cause) => unreadable.push((path, cause)),
        }
    }
    (by_camera.into_values().map(roll_of).collect(), unreadable)
}

fn roll_of(mut files: Vec<(Stamp, PathBuf)>) -> Roll {
    // Some cameras write a fraction that is always 0.
    let has_fractions = files.iter().any(|(stamp, _)| stamp.time_s.fract() != 0.0);
    let resolution_s =
        if has_fractions { files.iter().map(|(stamp, _)| stamp.resolution_s).fold(1.0, f64::min) } else { 1.0 };
    files.sort_by(|a, b| a.0.time_s.total_cmp(&b.0.time_s));
    let mut roll = Roll { resolution_s, ..Roll::default() };
    for same_time in files.chunk_by_mut(|a, b| a.0.time_s == b.0.time_s) {
        let highest = same_time.iter().map(|(_, path)| number_of(path)).max().unwrap_or(0);
        let has_rolled_over = |path: &Path| number_of(path) + LAST_NUMBER / 2 < highest;
        same_time.sort_by_cached_key(|(_, path)| {
            (has_rolled_over(path), number_of(path), path.file_stem().map(ToOwned::to_owned))
        });
        for shot in same_time.chunk_by(|a, b| a.1.file_stem() == b.1.file_stem()) {
            roll.times_s.push(shot[0].0.time_s + resolution_s / 2.0);
            roll.shots.push(shot.iter().map(|(_, path)| path.clone()).collect());
        }
    }
    roll
}

/// The last four digits of the name, which cameras use as their counter.
fn number_of(path: &Path) -> u32 {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let digits = stem.chars().rev().skip_while(|c| !c.is_ascii_digit()).map_while(|c| c.to_digit(10));
    digits.zip([1, 10, 100, 1000]).map(|(digit, weight)| digit * weight).sum()
}
