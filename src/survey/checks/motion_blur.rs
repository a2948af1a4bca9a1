//! Finds the shutter speed at which the ground moves by no more than one pixel during an exposure.

use crate::survey::assembly::mission_builder::Block;
use crate::survey::input::warning::WarningKind;

/// The shutter speed that is assumed if the user gives none. It is the usual advice for mapping.
const DEFAULT_SHUTTER_PER_S: f64 = 1000.0;
/// Cameras offer these speeds, times a power of ten.
const THIRD_STOPS: [f64; 10] = [100.0, 125.0, 160.0, 200.0, 250.0, 320.0, 400.0, 500.0, 640.0, 800.0];

/// How many pixels of ground pass in a second on the quickest strip. `None` if no block's pixel size is known.
fn pixels_per_s(blocks: &[Block]) -> Option<f64> {
    let known = blocks.iter().filter(|block| block.resolved.knows_camera && block.resolved.photos.has_trigger);
    let of_strips = known.flat_map(|Block { resolved, route, .. }| {
        let pixel_m = resolved.photos.gsd_cm / 100.0;
        route.strips.iter().map(move |strip| resolved.turn_model.ground_speed_mps(strip.direction()) / pixel_m)
    });
    of_strips.reduce(f64::max)
}

/// The slowest usual shutter speed that keeps the blur within one pixel, as 1000 for 1/1000 s.
pub(crate) fn needed_shutter_per_s(blocks: &[Block]) -> Option<f64> {
    let needed_per_s = pixels_per_s(blocks)?;
    (0..6).flat_map(|power| THIRD_STOPS.map(|speed| speed * 10.0_f64.powi(power))).find(|speed| *speed >= needed_per_s)
}

pub(crate) fn warning(blocks: &[Block]) -> Option<WarningKind> {
    let shutter_per_s = blocks.first()?.resolved.photos.shutter_per_s.unwrap_or(DEFAULT_SHUTTER_PER_S);
    let (pixels, needed_per_s) = (pixels_per_s(blocks)? / shutter_per_s, needed_shutter_per_s(blocks)?);
    (pixels > 1.0).then_some(WarningKind::MotionBlur {
        pixels: (10.0 * pixels).ceil() / 10.0,
        shutter_per_s,
        needed_per_s,
    })
}
