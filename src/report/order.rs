//! Places the numbers and arrows that show the flying order, so that they never overlap.

use super::svg::marker;
use crate::plan::Pose;
use crate::survey::Survey;
use crate::world::{Point, course_deg};

/// About this many numbers fit across the whole map.
const NUMBERS_ACROSS: f64 = 20.0;
/// A straight leg between strips gets an arrow only if it is longer than this.
const ARROW_LEG_M: f64 = 250.0;
const RADIUS_PX: u32 = 9;

pub(super) fn markers(survey: &Survey, home: Point, map_size_m: f64) -> String {
    let numbers = number_places(survey, home, map_size_m / NUMBERS_ACROSS);
    let arrows = arrow_poses(survey);
    let places = Vec::from_iter(arrows.iter().map(|(pose, _)| pose.at));
    let arrows = arrows.iter().zip(room_m(&places)).map(|((pose, sparseness), room_m)| {
        let arrow = format!(r#"<path transform="rotate({:.0})" d="M0-7 5 5 0 2-5 5z"/>"#, course_deg(pose.direction));
        marker("arrow", pose.at, (room_m / sparseness).min(nearest_m(pose.at, &numbers)), &arrow)
    });
    let radius_px = RADIUS_PX + 2 * numbers.len().max(10).ilog10() - 2;
    let badges = numbers.iter().zip(room_m(&numbers)).zip(1..).map(|((at, room_m), number): (_, usize)| {
        let class = if number == 1 { "number first" } else { "number" };
        let badge = format!(r#"<circle r="{radius_px}"/><text>{number}</text>"#);
        marker(class, *at, room_m * f64::from(RADIUS_PX) / f64::from(radius_px), &badge)
    });
    arrows.chain(badges).collect()
}

/// Returns each arrow's pose, and a factor that increases its distance to other arrows so that the route stays visible.
fn arrow_poses(survey: &Survey) -> Vec<(Pose, f64)> {
    let strips = survey.passes().map(|pass| (pass.strip.start, pass.strip.end));
    let between = survey.passes().flat_map(|pass| pass.turn.straights());
    let legs = strips.chain(between.filter(|(from, to)| (to - from).norm() > ARROW_LEG_M));
    // Arrows are placed after the middle of a leg, so that those of opposite strips are not side by side.
    let on_legs = legs.map(|(from, to)| (Pose { at: from + (to - from) * 0.55, direction: to - from }, 1.25));
    let arcs = survey.passes().filter_map(|pass| pass.turn.arcs.iter().find(|arc| arc.sweep_rad > 1.0));
    let on_arcs = arcs.map(|arc| {
        let direction = arc.direction_at(0.5);
        (Pose { at: arc.circle.point_heading(direction), direction }, 2.5)
    });
    on_legs.chain(on_arcs).collect()
}

/// Places each number at its strip's start, or just far enough along to be `apart_m` from other numbers and home.
fn number_places(survey: &Survey, home: Point, apart_m: f64) -> Vec<Point> {
    let mut places = vec![home];
    for strip in survey.passes().map(|pass| &pass.strip) {
        let step = (strip.end - strip.start).cap_magnitude(8.0 * apart_m) / 8.0;
        let choices = [3.0, 2.0, 1.0, 0.0].map(|steps| strip.start + step * steps);
        let rooms = choices.map(|at| (nearest_m(at, &places).min(apart_m), at));
        places.extend(rooms.into_iter().max_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, at)| at));
    }
    places.split_off(1)
}

fn nearest_m(at: Point, others: &[Point]) -> f64 {
    others.iter().map(|other| (other - at).norm_squared()).fold(f64::INFINITY, f64::min).sqrt()
}

/// Orders the points by farthest-point sampling, and returns each point's distance to the nearest earlier one. At any
/// zoom, the visible markers are then evenly spread and include the first.
fn room_m(points: &[Point]) -> Vec<f64> {
    const UNLIMITED_M: f64 = 1e7;
    let mut room_m2 = vec![UNLIMITED_M.powi(2); points.len()];
    let mut hidden = Vec::from_iter((0..points.len()).rev());
    while let Some(next) = (0..hidden.len()).max_by(|a, b| room_m2[hidden[*a]].total_cmp(&room_m2[hidden[*b]])) {
        let shown = points[hidden.swap_remove(next)];
        hidden.iter().for_each(|index| room_m2[*index] = room_m2[*index].min((points[*index] - shown).norm_squared()));
    }
    room_m2.into_iter().map(f64::sqrt).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markers_in_a_row_thin_out_evenly() {
        let row = Vec::from_iter((0..5).map(|step| Point::new(10.0 * f64::from(step), 0.0)));
        assert_eq!(room_m(&row)[1..], [10.0, 20.0, 10.0, 40.0]);
    }
}
