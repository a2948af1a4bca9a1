//! Formats geotags as OpenDroneMap's `geo.txt`, and as a CSV file for Pix4D and Metashape.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::geotag::PhotoEvent;

const DATUM: &str =
    "WGS-84 degrees; heights in metres above mean sea level (not above the ellipsoid); angles in degrees";

pub(crate) struct List<'a> {
    pub text: String,
    /// The photos that it cannot name in the usual way, each with the reason.
    pub notes: Vec<(&'a Path, &'static str)>,
}

/// Mapping programs know a photo by its file name alone. So each list also takes `all` photos of the card, tagged or not.
impl<'a> List<'a> {
    pub fn geo_txt(tags: &[(&'a Path, &PhotoEvent)], all: &[PathBuf]) -> Self {
        let (mut text, mut notes, is_unique) = (
            format!("EPSG:4326\n# name longitude latitude height yaw pitch roll: {DATUM}\n"),
            Vec::new(),
            uniqueness(all),
        );
        for (path, event) in tags {
            let name = path.file_name().and_then(OsStr::to_str);
            match name
                .filter(|name| !name.starts_with('#') && !name.contains(|c: char| c.is_whitespace() || c.is_control()))
            {
                _ if !is_unique(path) => {
                    notes.push((*path, "geo.txt leaves it out, because another photo has the same name; rename one"))
                }
                None => {
                    notes.push((*path, "geo.txt cannot hold its name; rename it with no spaces or special characters"))
                }
                Some(name) => {
                    let mut figures = figures_of(event);
                    figures.swap(0, 1);
                    text += &format!("{name} {}\n", figures.join(" "));
                }
            }
        }
        Self { text, notes }
    }

    pub fn csv(tags: &[(&'a Path, &PhotoEvent)], all: &[PathBuf]) -> Self {
        let (mut text, mut notes, is_unique) =
            (format!("# name,latitude,longitude,height,yaw,pitch,roll: {DATUM}\n"), Vec::new(), uniqueness(all));
        for (path, event) in tags {
            let name = path.file_name().filter(|_| is_unique(path));
            notes.extend(
                name.is_none()
                    .then_some((*path, "the CSV gives its path, because another photo has the same name; rename one")),
            );
            let mut label = name.unwrap_or(path.as_os_str()).to_string_lossy().replace(char::is_control, "?");
            if label.starts_with(['=', '+', '-', '@', '#', ' ']) {
                notes
                    .push((*path, "the CSV has ./ before its name, because a spreadsheet would misread it; rename it"));
                label.insert_str(0, "./");
            }
            if label.contains([',', ';', '"']) {
                label = format!("\"{}\"", label.replace('"', "\"\""));
            }
            text += &format!("{label},{}\n", figures_of(event).join(","));
        }
        Self { text, notes }
    }
}

fn uniqueness(all: &[PathBuf]) -> impl Fn(&Path) -> bool {
    let mut namesakes = HashMap::<_, usize>::new();
    all.iter().filter_map(|path| path.file_name()).for_each(|name| *namesakes.entry(name.to_owned()).or_default() += 1);
    move |path| path.file_name().and_then(|name| namesakes.get(name)) <= Some(&1)
}

/// The latitude, the longitude and the height, and then the angles if they are known.
fn figures_of(PhotoEvent { photo, amsl_m, has_attitude, .. }: &PhotoEvent) -> Vec<String> {
    let angles_deg =
        [photo.yaw_deg.rem_euclid(360.0), photo.pitch_deg, photo.roll_deg].into_iter().filter(|_| *has_attitude);
    let place = [photo.place.lat_deg, photo.place.lon_deg].map(|deg| format!("{deg:.7}"));
    place.into_iter().chain([*amsl_m].into_iter().chain(angles_deg).map(|number| format!("{number:.2}"))).collect()
}
