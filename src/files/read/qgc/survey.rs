//! Reads the outline and the camera settings of a Survey item in a QGroundControl `.plan`.

use serde_json::Value;

use super::position::place;
use crate::error::{Result, fail};
use crate::files::read::contents::{Contents, FileCameraSettings};
use crate::files::read::json::Lenient;
use crate::files::text::name_of;
use crate::mission::{MissionItem, command};
use crate::survey::Settings;
use crate::world::{Camera, Polygon};

const DISTANCE_ABOVE_SEA: u64 = 2;
const DISTANCE_ABOVE_GROUND: [u64; 2] = [3, 4];

/// Returns placeholder items for the Survey, which separate the takeoff items from the landing items.
pub(crate) fn read(survey: &Value, contents: &mut Contents) -> Result<Vec<MissionItem>> {
    let outline = contents.ring(survey.at("polygon").list().iter().map(place))?;
    let Some(&corner) = outline.first() else {
        fail!(TooFewPoints, "the Survey has no outline; draw it in QGroundControl, or delete it");
    };
    let photography = photography(survey, contents.home.map_or(0.0, |home| home.amsl_m));
    let height_m = photography.settings.altitude_m.unwrap_or_default();
    contents.add_polygon("", Polygon { outline, holes: Vec::new() }).photography = Some(Box::new(photography));
    Ok(vec![MissionItem::placed(command::WAYPOINT, [0.0; 4], corner, height_m), MissionItem::trigger(0.0)])
}

fn photography(survey: &Value, home_amsl_m: f64) -> FileCameraSettings {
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
    let base_m = if is_above_sea && !follows_ground { home_amsl_m } else { 0.0 };
    let altitude_m = size("DistanceToSurface", grid.at("altitude")).map(|height_m| height_m - base_m);

    let crosshatch = (*transects.at("Refly90Degrees") == true || *survey.at("refly90Degrees") == true).then_some(true);
    let mut settings = Settings { altitude_m, crosshatch, ..Settings::default() };
    if camera.is_some() {
        let name = name_of(either("CameraName", lens.at("name")).as_str().unwrap_or_default());
        settings.camera = Some(if name.is_empty() { "the plan's camera".into() } else { name });
        settings.side_overlap_pct = either("SideOverlap", lens.at("imageSideOverlap")).number();
        settings.front_overlap_pct = either("FrontalOverlap", lens.at("imageFrontalOverlap")).number();
    } else {
        settings.spacing_m = size("AdjustedFootprintSide", grid.at("spacing"));
        settings.trigger_distance_m = size("AdjustedFootprintFrontal", survey.at("cameraTriggerDistance"));
    }
    FileCameraSettings { settings, camera, follows_ground }
}
