//! Computes the height, the spacing and the trigger distance from the camera and the overlaps.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::error::{Result, fail};
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::input::settings::ALTITUDES_M;
use crate::survey::input::turn_rule::TurnRule;
use crate::survey::input::warning::WarningKind;
use crate::world::{Camera, FieldOfView, Footprint};

const DEFAULT_CAMERA: &str = "aps-c-20mm";
const DEFAULT_ALTITUDE_M: f64 = 120.0;
const DEFAULT_SIDE_OVERLAP_PCT: f64 = 70.0;
const DEFAULT_FRONT_OVERLAP_PCT: f64 = 75.0;
const MIN_DISTANCE_M: f64 = 0.5;

static PRESETS: LazyLock<BTreeMap<String, Camera>> = LazyLock::new(|| {
    let mut file: BTreeMap<String, _> =
        toml::from_str(include_str!("../../../config/cameras.toml")).expect("the presets are tested");
    file.remove("cameras").unwrap_or_default()
});

/// The photos to take.
#[derive(Debug, Clone)]
pub(crate) struct PhotoGeometry {
    pub camera_name: String,
    pub camera_interval_s: Option<f64>,
    pub footprint: Footprint,
    pub field_of_view: FieldOfView,
    /// Whether `field_of_view` comes from the default overlaps, and not from a camera.
    pub is_overlap_assumed: bool,
    /// The shutter speed that the user gave, as 1000 for 1/1000 s.
    pub shutter_per_s: Option<f64>,
    /// Whether the trigger distance comes from an overlap, and so grows with the height.
    pub follows_overlap: bool,
    /// Whether the mission triggers a camera at all.
    pub has_trigger: bool,
    /// The height above the ground, which sets the size of a photo.
    pub altitude_m: f64,
    pub gsd_cm: f64,
    pub spacing_m: f64,
    pub trigger_distance_m: f64,
    pub advance_m: f64,
    pub altitude_source: String,
    pub spacing_source: String,
}

impl PhotoGeometry {
    /// `level_height_m` is the height above the ground of a survey that stays level.
    pub fn new(inputs: &PlanInputs, level_height_m: Option<f64>) -> Result<Self> {
        let camera_name = inputs.get(|s| s.camera.clone()).unwrap_or_else(|| DEFAULT_CAMERA.into());
        let camera = camera_named(&camera_name, &inputs.cameras)?;
        let pitch_deg = inputs.get(|s| s.camera_pitch_deg).unwrap_or(90.0);
        // This check comes first, because a camera that sees the horizon has no pixel size either.
        camera.footprint(DEFAULT_ALTITUDE_M, pitch_deg)?;
        let pixel_cm_per_m = camera.pixel_cm_per_m(pitch_deg);

        let height = inputs
            .sourced(|s| s.altitude_m.map(|m| (m, "altitude")).or(s.gsd_cm.map(|cm| (cm / pixel_cm_per_m, "gsd"))));
        let level = level_height_m.zip(inputs.level()).map(|(m, (_, origin))| ((m, "altitude"), origin));
        let (altitude_m, altitude_source) = level
            .or(height)
            .map_or((DEFAULT_ALTITUDE_M, "the default".into()), |((m, flag), origin)| (m, origin.describe(flag)));
        if level.is_some() && !ALTITUDES_M.contains(&altitude_m) {
            fail!(
                Setting,
                short: ["The survey is {altitude_m:.0} m above home", "Fix: check the height, or give --terrain"],
                "the survey is {altitude_m:.0} m above home; check its height and the height of home, or give --terrain if the ground there is lower"
            );
        }
        if !ALTITUDES_M.contains(&altitude_m) {
            fail!(
                Setting,
                "that pixel size needs a height of {altitude_m:.0} m with the camera {camera_name}; give the gsd in centimetres"
            );
        }

        let footprint = camera.footprint(altitude_m, pitch_deg)?;
        let across_m = |overlap_pct: f64| footprint.breadth_m * (1.0 - overlap_pct / 100.0);
        let along_m = |overlap_pct: f64| footprint.length_m() * (1.0 - overlap_pct / 100.0);
        let spacing = inputs.sourced(|s| {
            s.spacing_m.map(|m| (m, "spacing")).or(s.side_overlap_pct.map(|pct| (across_m(pct), "side-overlap")))
        });
        let (spacing_m, spacing_source) = spacing.map_or_else(
            || (across_m(DEFAULT_SIDE_OVERLAP_PCT), format!("the default side overlap of {DEFAULT_SIDE_OVERLAP_PCT}%")),
            |((m, flag), origin)| (m, origin.describe(flag)),
        );
        let trigger_distance_m = inputs
            .get(|s| s.trigger_distance_m.or(s.front_overlap_pct.map(along_m)))
            .unwrap_or(along_m(DEFAULT_FRONT_OVERLAP_PCT));
        if spacing_m.min(trigger_distance_m) < MIN_DISTANCE_M {
            fail!(
                Setting,
                "those overlaps put photos {:.2} m apart; lower the overlap or fly higher",
                spacing_m.min(trigger_distance_m)
            );
        }
        // For a camera that is not known, the distances are taken to give the default overlaps.
        let tan_half = |apart_m: f64, overlap_pct: f64| apart_m / (1.0 - overlap_pct / 100.0) / 2.0 / altitude_m;
        // Distances that would leave gaps with the default camera get a warning, which the mapped share must agree with.
        let photos_meet = spacing_m <= footprint.breadth_m && trigger_distance_m <= footprint.length_m();
        let is_overlap_assumed = !inputs.knows_camera() || (inputs.has_distances_without_camera() && photos_meet);
        let field_of_view = match is_overlap_assumed {
            false => camera.field_of_view(pitch_deg),
            true => FieldOfView {
                tan_half_across: tan_half(spacing_m, DEFAULT_SIDE_OVERLAP_PCT),
                tan_half_along: tan_half(trigger_distance_m, DEFAULT_FRONT_OVERLAP_PCT),
                pitch_deg,
            },
        };
        Ok(Self {
            field_of_view,
            is_overlap_assumed,
            shutter_per_s: inputs.get(|s| s.shutter_per_s),
            camera_name,
            camera_interval_s: camera.min_interval_s,
            footprint,
            follows_overlap: inputs
                .get(|s| s.trigger_distance_m.map(|_| false).or(s.front_overlap_pct.map(|_| true)))
                .unwrap_or(true),
            has_trigger: inputs.get(|s| s.trigger_distance_m.or(s.front_overlap_pct).map(|_| !s.has_no_trigger))
                != Some(false),
            altitude_m,
            gsd_cm: altitude_m * pixel_cm_per_m,
            spacing_m,
            trigger_distance_m,
            advance_m: inputs.get(|s| s.advance_m).unwrap_or(match inputs.turn_rule {
                TurnRule::Tight { slack, .. } if inputs.may_omit_advance() => {
                    (1.0 - slack).max(0.0) * footprint.far_edge_m
                }
                _ => footprint.far_edge_m,
            }),
            altitude_source,
            spacing_source,
        })
    }

    /// The side and front overlaps, in percent. Below 0 the photos do not meet.
    pub fn overlaps_pct(&self) -> [f64; 2] {
        [self.spacing_m / self.footprint.breadth_m, self.trigger_distance_m / self.footprint.length_m()]
            .map(|share| (1000.0 * (1.0 - share)).round() / 10.0)
    }

    /// Warns if the photos do not meet. Clean coverage would not show this, because it counts cells of the requested
    /// size.
    pub fn gap_warning(&self) -> Option<WarningKind> {
        let (across_m, along_m) = (self.footprint.breadth_m, self.footprint.length_m());
        (self.has_trigger && (self.spacing_m > across_m || self.trigger_distance_m > along_m))
            .then(|| WarningKind::PhotosLeaveGaps { across_m, along_m, camera: self.camera_name.clone() })
    }
}

fn camera_named(name: &str, defined: &BTreeMap<String, Camera>) -> Result<Camera> {
    let known = || defined.iter().chain(PRESETS.iter());
    match known().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
        Some((_, camera)) => Ok(*camera),
        None => {
            let names: Vec<&str> = known().map(|(name, _)| name.as_str()).collect();
            fail!(
                Setting,
                "there is no camera named {name:?}; define it in the config file, or pick one of {}",
                names.join(", ")
            )
        }
    }
}

impl PlanInputs {
    /// Finds every fault that can be detected without an area or a vehicle.
    pub fn check(&self) -> Result<()> {
        self.layers.iter().try_for_each(|(_, settings)| settings.check())?;
        for (name, camera) in &self.cameras {
            camera.check().map_err(|error| error.within(format_args!("camera {name:?}")))?;
        }
        PhotoGeometry::new(self, None).map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::survey::{SettingSource, Settings};
    use crate::testing::inputs_with;

    #[test]
    fn camera_presets_are_valid() {
        assert!(PRESETS.len() > 10);
        PRESETS.values().for_each(|camera| camera.check().unwrap());
    }

    #[test]
    fn overlaps_give_the_spacing_and_the_trigger_distance() {
        let settings = Settings { side_overlap_pct: Some(60.0), front_overlap_pct: Some(80.0), ..Settings::default() };
        let photos = PhotoGeometry::new(&inputs_with(settings), None).unwrap();
        assert!((photos.spacing_m - 141.0 * 0.4).abs() < 1e-9);
        assert!((photos.trigger_distance_m - 93.6 * 0.2).abs() < 1e-9);
        assert!((photos.advance_m - 46.8).abs() < 1e-9);
    }

    #[test]
    fn flag_overrides_an_equivalent_config_setting() {
        let config =
            Settings { altitude_m: Some(80.0), spacing_m: Some(10.0), advance_m: Some(5.0), ..Settings::default() };
        let flags = Settings { gsd_cm: Some(4.7), side_overlap_pct: Some(50.0), ..Settings::default() };
        let photos = PhotoGeometry::new(
            &PlanInputs::default().with_layer(SettingSource::Config, config).with_layer(SettingSource::Flag, flags),
            None,
        )
        .unwrap();
        assert!((photos.altitude_m - 240.0).abs() < 1e-9 && (photos.spacing_m - 141.0).abs() < 1e-9);
        assert_eq!((photos.advance_m, photos.altitude_source.as_str()), (5.0, "--gsd"));
    }
}
