//! Draws a flight's height profile: the aircraft and the ground along the simulated track.

use super::map::round_length_m;
use super::svg;
use crate::survey::FlightPlan;
use crate::world::Point;

/// The width and height of the SVG. It is stretched to fit the page, so its labels are outside the SVG.
const SIZE: f64 = 1000.0;

/// Returns an empty string if there is no terrain.
pub(super) fn figure(flight: &FlightPlan, caption: &str) -> String {
    let profile = &flight.map_data.profile;
    let Some(length_m) = profile.last().map(|point| point.distance_m.max(1.0)) else {
        return String::new();
    };
    let heights = profile.iter().flat_map(|point| [point.ground_m, point.height_m]);
    let (low_m, high_m) = heights.fold((0.0_f64, 1.0_f64), |(low_m, high_m), at_m| (low_m.min(at_m), high_m.max(at_m)));
    let step_m = round_length_m((high_m - low_m) / 2.5);
    let (first, last) = ((low_m / step_m - 0.1).floor() as i32, (high_m / step_m).ceil() as i32);
    let share = |height_m: f64| (height_m / step_m - f64::from(first)) / f64::from(last - first);
    let at = |distance_m: f64, height_m| Point::new(distance_m / length_m, share(height_m)) * SIZE;
    let ground = svg::line(profile.iter().map(|point| at(point.distance_m, point.ground_m)));
    let flown = svg::line(profile.iter().map(|point| at(point.distance_m, point.height_m)));

    let levels = (first..=last).map(|step| f64::from(step) * step_m);
    let levels = levels.map(|level_m| {
        format!(r#"<span class="level" style="bottom:{:.1}%">{level_m} m</span>"#, 100.0 * share(level_m))
    });
    let mark_m = round_length_m(length_m / 3.0);
    let marks = (0..=(0.96 * length_m / mark_m) as u32).map(|step| f64::from(step) * mark_m);
    let marks = marks.map(|at_m| {
        format!(r#"<span class="mark" style="left:{:.1}%">{} km</span>"#, 100.0 * at_m / length_m, at_m / 1e3)
    });
    format!(
        "<figure><figcaption>{caption}</figcaption><div class=\"plot\">{}\
         <svg viewBox=\"0 -{SIZE} {SIZE} {SIZE}\" preserveAspectRatio=\"none\" role=\"img\" aria-label=\"Height profile\">\
         <path class=\"ground\" d=\"{ground}V0H0Z\"/><path class=\"aloft\" d=\"{flown}\"/></svg></div></figure>\n",
        String::from_iter(levels.chain(marks))
    )
}
