//! Reads the outline and the camera settings of a Survey item in a QGroundControl `.plan`.

use serde_json::Value;

use super::position::place;
use crate::error::Result;
use crate::files::read::contents::{Contents, FileCameraSettings};
use crate::files::read::json::Lenient;
use crate::files::text::name_of;
use crate::mission::MissionItem;
use crate::survey::{LevelHeight, Settings};
use crate::world::Camera;

const DISTANCE_ABOVE_SEA: u64 = 2;
/// In a Survey with no camera, the coverage is measured at points this far apart.
const COVERAGE_SAMPLE_M: f64 = 20.0;
const DISTANCE_ABOVE_GROUND: [u64; 2] = [3, 4];

/// Returns the marker that stands in the Survey's place.
pub(crate) fn read(survey: &Value, contents: &mut Contents) -> Result<MissionItem> {
    let outline = contents.ring(survey.at("polygon").list().iter().map(place))?;
    let (mut photography, index) = (photography(survey), contents.outlines.len() as f32);
    // QGroundControl calls every custom camera "Custom Camera", so two Surveys may mean different ones.
    let mut earlier = contents.outlines.iter().filter_map(|outline| outline.photography.as_deref());
    if earlier.any(|other| other.settings.camera == photography.settings.camera && other.camera != photography.camera) {
        photography.settings.camera.iter_mut().for_each(|name| *name += &format!(" of Survey {}", index + 1.0));
    }
    contents.add_survey(outline, photography)
}

fn photography(survey: &Value) -> FileCameraSettings {
    let transects = survey.at("TransectStyleComplexItem");
    let calc = transects.at("CameraCalc");
    // Up to version 3, the same values are stored under other keys.
    let (grid, lens) = (survey.at("grid"), survey.at("camera"));
    let either = |key: &str, old: &Value| Some(calc.at(key)).filter(|value| !value.is_null()).unwrap_or(old).clone();
    let size = |key: &str, old: &Value| either(key, old).number().filter(|size| *size > 0.0);

    let camera = || {
        let width_px = size("ImageWidth", lens.at("resolutionWidth"))?;
        let height_px = size("ImageHeight", lens.at("resolutionHeight"))?;
        // QGroundControl takes the footprint's aspect ratio from the pixel counts, and ignores the sensor height.
        let pixel_mm = size("SensorWidth", lens.at("sensorWidth"))? / width_px;
        let is_portrait = either("Landscape", lens.at("orientationLandscape")) == false;
        let (across_px, along_px) = if is_portrait { (height_px, width_px) } else { (width_px, height_px) };
        Some(Camera {
            sensor_width_mm: across_px * pixel_mm,
            sensor_height_mm: along_px * pixel_mm,
            focal_length_mm: size("FocalLength", lens.at("focalLength"))?,
            image_width_px: across_px as u32,
            min_interval_s: size("MinTriggerInterval", lens.at("minTriggerInterval")),
        })
    };
    let camera = camera().filter(|camera| camera.check().is_ok() && survey.at("manualGrid") != true);

    let mode = calc.at("DistanceMode").integer();
    let follows_ground =
        transects.at("FollowTerrain") == true || mode.is_some_and(|mode| DISTANCE_ABOVE_GROUND.contains(&mode));
    let is_above_sea =
        mode == Some(DISTANCE_ABOVE_SEA) || either("DistanceToSurfaceRelative", grid.at("relativeAltitude")) == false;
    let (altitude_m, level) = match either("DistanceToSurface", grid.at("altitude")).number() {
        Some(amsl_m) if is_above_sea && !follows_ground => (None, Some(LevelHeight::Amsl(amsl_m))),
        // A height below home can only be meant as level.
        Some(height_m) if height_m < 0.0 && !follows_ground => (None, Some(LevelHeight::AboveHome(height_m))),
        height_m => (height_m.filter(|height_m| *height_m > 0.0), None),
    };

    let crosshatch = (*transects.at("Refly90Degrees") == true || *survey.at("refly90Degrees") == true).then_some(true);
    let mut settings = Settings { altitude_m, level, crosshatch, ..Settings::default() };
    if camera.is_some() {
        let name = name_of(either("CameraName", lens.at("name")).as_str().unwrap_or_default());
        settings.camera = Some(if name.is_empty() { "the plan's camera".into() } else { name });
        settings.side_overlap_pct = either("SideOverlap", lens.at("imageSideOverlap")).number();
        settings.front_overlap_pct = either("FrontalOverlap", lens.at("imageFrontalOverlap")).number();
    } else {
        settings.spacing_m = size("AdjustedFootprintSide", grid.at("spacing"));
        settings.trigger_distance_m = size("AdjustedFootprintFrontal", survey.at("cameraTriggerDistance"));
        let distance_m = either("AdjustedFootprintFrontal", survey.at("cameraTriggerDistance")).number();
        if distance_m == Some(0.0) || survey.at("cameraTrigger") == false {
            (settings.has_no_trigger, settings.advance_m) = (true, Some(0.0));
            settings.trigger_distance_m = Some(COVERAGE_SAMPLE_M);
        }
    }
    FileCameraSettings { settings, camera, follows_ground }
}
