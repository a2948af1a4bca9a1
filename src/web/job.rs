//! Reads the job and the files that the page sends. Drawn shapes go through the file readers too, so they have their limits.

use base64::Engine;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::error::{Result, fail};
use crate::files::{Crs, ReadOptions, read_in_memory};
use crate::survey::{PlanInputs, SettingSource, Settings};
use crate::upload::Task;
use crate::world::{Home, LatLon, Polygon};

/// The page stores its job in the browser, and sends it with each change.
const MAX_EDITED_POINTS: usize = 50_000;

#[derive(Deserialize, Default, Clone, Copy)]
#[serde(rename_all = "snake_case")]
enum Source {
    #[default]
    Area,
    Files,
    VehicleMission,
    VehicleFence,
    Gaps,
    NextFlight,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SentFile {
    name: String,
    base64: String,
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Job {
    source: Source,
    area: Option<Box<serde_json::value::RawValue>>,
    keep_out: Option<Box<serde_json::value::RawValue>>,
    files: Vec<SentFile>,
    /// It is used only when no vehicle is connected.
    home: Option<Home>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Import {
    files: Vec<SentFile>,
    #[serde(default)]
    as_keep_out: bool,
    crs: Option<String>,
}

impl Job {
    /// Returns the task, and adds the job's other data to `inputs`.
    pub fn into_task(self, reading: &ReadOptions, has_vehicle: bool, inputs: &mut PlanInputs) -> Result<Task> {
        if let Some(home) = self.home.filter(|_| !has_vehicle) {
            *inputs = inputs.with_layer(SettingSource::Flag, Settings { home: Some(home), ..Settings::default() });
        }
        let geojson = |name: &str, shape: &serde_json::value::RawValue, inputs: &PlanInputs| {
            read_in_memory(vec![(name.into(), shape.get().into())], &ReadOptions::default(), inputs)
        };
        if let Some(zones) = self.keep_out {
            let zones = geojson("keep_out", &zones, inputs)?.into_keep_out(&mut Vec::new());
            inputs.fences.push(zones.map_err(|error| error.within("the keep-out zones"))?);
        }
        Ok(match (self.source, self.area) {
            (Source::Area, None) => fail!(NoArea, "the job has no area; draw one, or import a file"),
            // The reader's warnings are about files, and several drawn areas need none.
            (Source::Area, Some(area)) => {
                Task::Survey(geojson("area", &area, inputs)?.into_source(&[], &mut inputs.clone())?)
            }
            (Source::Files, _) => {
                Task::Survey(read_in_memory(decoded(self.files)?, reading, inputs)?.into_source(&[], inputs)?)
            }
            (_, _) if !has_vehicle => fail!(Link, "no vehicle is connected; connect it, or draw an area"),
            (Source::VehicleMission, _) => Task::Survey(crate::survey::PlanSource::Mission),
            (Source::VehicleFence, _) => Task::SurveyFence,
            (Source::Gaps, _) => Task::Gaps,
            (Source::NextFlight, _) => Task::NextFlight,
        })
    }
}

impl Import {
    /// The reply's `shape` is null for a file that has more than outlines. Such a file is planned whole, so nothing is lost.
    pub fn read(self, reading: &ReadOptions, inputs: &PlanInputs) -> Result<Value> {
        // Only a code is taken, because a path would let the page read this computer's files.
        let crs = self.crs.as_deref().map(Crs::from_code).transpose()?.or(reading.crs.clone());
        let contents = read_in_memory(decoded(self.files)?, &ReadOptions { crs, ..reading.clone() }, inputs)?;
        let outlines = if self.as_keep_out {
            let mut warnings = Vec::new();
            let zones = contents.into_keep_out(&mut warnings)?;
            Some((
                zones.iter().map(|zone| Polygon { outline: zone.shape.ring(), holes: Vec::new() }).collect(),
                warnings,
            ))
        } else {
            contents.into_polygons()?
        };
        let (polygons, warnings): (Option<Vec<Polygon>>, _) = outlines.unzip();
        if polygons.iter().flatten().flat_map(rings_of).map(Vec::len).sum::<usize>() > MAX_EDITED_POINTS {
            fail!(
                TooLarge,
                "the page takes at most {MAX_EDITED_POINTS} points; simplify the outline, or use `skylace plan`"
            );
        }
        Ok(
            json!({"shape": polygons.map(|polygons| multi_polygon(&polygons)), "warnings": warnings.unwrap_or_default()}),
        )
    }
}

fn decoded(files: Vec<SentFile>) -> Result<Vec<(String, Vec<u8>)>> {
    let decode = |SentFile { name, base64 }| match base64::engine::general_purpose::STANDARD.decode(base64) {
        Ok(bytes) => Ok((name, bytes)),
        Err(error) => fail!(File, "a file is not in Base64 ({error}); encode it again"),
    };
    files.into_iter().map(decode).collect()
}

fn rings_of(polygon: &Polygon) -> impl Iterator<Item = &Vec<LatLon>> {
    std::iter::once(&polygon.outline).chain(&polygon.holes)
}

/// The polygons as GeoJSON, in which a ring ends with its first point.
pub(super) fn multi_polygon(polygons: &[Polygon]) -> Value {
    let ring = |ring: &Vec<LatLon>| {
        let closing = ring.first().filter(|first| ring.last() != Some(first));
        Vec::from_iter(ring.iter().chain(closing).map(|place| [place.lon_deg, place.lat_deg]))
    };
    json!({"type": "MultiPolygon", "coordinates": Vec::from_iter(polygons.iter().map(|polygon| Vec::from_iter(rings_of(polygon).map(ring))))})
}
