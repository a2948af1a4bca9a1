//! Checks the photo rate against the camera's minimum interval, and lengthens strips for a camera with such an
//! interval.

use super::resolved_inputs::ResolvedInputs;
use crate::error::{Result, fail};
use crate::plan::Strip;
use crate::survey::input::warning::WarningKind;

/// How far a strip's last photo may be from where it is expected: a fixed part, and a share of the strip.
const LAST_PHOTO_ERROR_M: f64 = 2.0;
const LAST_PHOTO_ERROR_SHARE: f64 = 0.005;

impl ResolvedInputs<'_> {
    /// The longer of the camera's own interval and the autopilot's setting, if either is known.
    pub fn camera_interval_s(&self) -> Option<f64> {
        Some(self.photos.camera_interval_s.unwrap_or(0.0).max(self.aircraft().camera_interval_s))
            .filter(|interval_s| *interval_s > 0.0 && self.photos.has_trigger)
    }

    pub fn fastest_for_camera_mps(&self) -> f64 {
        self.camera_interval_s().map_or(f64::INFINITY, |interval_s| self.photos.trigger_distance_m / interval_s)
    }
}

pub(crate) fn check(resolved: &ResolvedInputs, strips: &[Strip]) -> Result<()> {
    let (photos, turn_model, allowed_mps) = (&resolved.photos, &resolved.turn_model, resolved.fastest_for_camera_mps());
    let fastest_mps = strips.iter().map(|strip| turn_model.ground_speed_mps(strip.direction())).fold(0.0, f64::max);
    let Some(interval_s) = resolved.camera_interval_s().filter(|_| fastest_mps > allowed_mps) else {
        return Ok(());
    };
    // Each fix must work directly downwind, because it may change the best course. One percent is added for thinner air
    // higher up.
    let wind_mps = turn_model.wind.speed_mps();
    let needed_m = 1.01 * interval_s * (turn_model.true_airspeed_mps + wind_mps);
    let airspeed_mps =
        ((allowed_mps - wind_mps) * resolved.aircraft().airspeed_mps / turn_model.true_airspeed_mps).floor();
    let overlap_pct = (100.0 * (1.0 - needed_m / photos.footprint.length_m())).floor();
    let fixes = [
        (airspeed_mps >= resolved.aircraft().min_airspeed_mps && airspeed_mps > 2.0 * wind_mps)
            .then(|| format!("--airspeed {airspeed_mps}")),
        photos
            .follows_overlap
            .then(|| format!("--altitude {}", (photos.altitude_m * needed_m / photos.trigger_distance_m).ceil())),
        (photos.follows_overlap && overlap_pct >= 0.0).then(|| format!("--front-overlap {overlap_pct}")),
        (!photos.follows_overlap).then(|| format!("--trigger-distance {}", needed_m.ceil())),
    ];
    fail!(
        Camera,
        short: ["The camera is too slow: it needs {interval_s:.1} s per photo", "Fix: fly higher, or lower the front overlap"],
        "at {fastest_mps:.1} m/s over the ground a photo is needed every {:.2} s, and the camera needs {interval_s:.2} s; use {}",
        photos.trigger_distance_m / fastest_mps,
        fixes.into_iter().flatten().collect::<Vec<_>>().join(", or ")
    )
}

/// Warns if the camera is fast enough in the expected wind, but not in every wind of the margin.
pub(crate) fn slow_camera_warning(resolved: &ResolvedInputs, strips: &[Strip], margin_mps: f64) -> Option<WarningKind> {
    let (turn_model, allowed_mps) = (&resolved.turn_model, resolved.fastest_for_camera_mps());
    let tailwind_mps = |strip: &Strip| turn_model.wind.velocity().dot(&strip.direction()) + margin_mps;
    let limit_mps = ((allowed_mps - turn_model.true_airspeed_mps) * 10.0).floor() / 10.0;
    strips
        .iter()
        .any(|strip| tailwind_mps(strip) > limit_mps)
        .then_some(WarningKind::CameraTooSlow { tailwind_mps: limit_mps })
}

/// A camera with a minimum interval gets no photo at the stop command, which could follow the previous photo too soon.
/// Instead, each strip is lengthened until its last regular photo falls at or beyond the old end.
pub(crate) fn lengthen(resolved: &ResolvedInputs, strips: &mut [Strip]) {
    for strip in strips.iter_mut().filter(|_| resolved.camera_interval_s().is_some()) {
        let late_m = crate::flight::trigger_delay_s(resolved.aircraft().autopilot)
            * resolved.turn_model.ground_speed_mps(strip.direction());
        let apart_m = resolved.photos.trigger_distance_m + late_m;
        let error_m = (LAST_PHOTO_ERROR_M + LAST_PHOTO_ERROR_SHARE * strip.length_m()).min(apart_m / 2.0);
        strip.end = strip.entry().advanced((strip.length_m() / apart_m).ceil() * apart_m + error_m).at;
    }
}
