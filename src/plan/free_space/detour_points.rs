//! Places detour points near the fence's corners, and joins them in a visibility graph.
//!
//! Each point has a direction along the fence, one way or the other, so that no detour has a corner too sharp to fly.

use std::f64::consts::{FRAC_PI_4, TAU};

use nalgebra::Rotation2;

use super::clearance::{FreeSpace, simplified};
use super::detour_graph::DetourGraph;
use crate::plan::turn::Pose;
use crate::world::{Point, Shape, Vector, angle_between, left_of};

/// The number of points is limited, because finding the routes between them takes cubic time.
const MAX_DETOUR_POINTS: usize = 128;
/// The cosine of the largest angle between a leg and a detour point's direction. A corner is at most twice that angle.
const MIN_ALIGNMENT: f64 = 0.82;
/// Fence features smaller than this get no detour point.
const DETAIL_M: f64 = 8.0;

pub(super) fn detour_graph(free_space: &FreeSpace) -> DetourGraph {
    DetourGraph::new(places(free_space), |from, to| {
        let is_clear = (to.at - from.at).try_normalize(1e-9).map_or(from == to, |leg| {
            is_aligned(from, leg) && is_aligned(to, leg) && free_space.is_leg_clear(from.at, to.at)
        });
        if is_clear { free_space.turn_model.straight_time_s(from.at, to.at) } else { f64::INFINITY }
    })
}

pub(super) fn is_aligned(detour_point: &Pose, leg: Vector) -> bool {
    detour_point.direction.dot(&leg) >= MIN_ALIGNMENT
}

/// The detour points. They lie well clear of a corner where there is room, because a wide corner is flown more exactly.
fn places(free_space: &FreeSpace) -> Vec<Pose> {
    let min_m = free_space.turn_margin_m + DETAIL_M + 2.0;
    let stand_offs_m = [min_m + free_space.turn_model.radius_m / 2.0, min_m];
    let mut places = Vec::new();
    for zone in simplified(&free_space.fence, DETAIL_M).zones() {
        for (centre, radius_m, outward) in rays(&zone.shape) {
            let place = |stand_off_m: f64| centre + outward * (radius_m + stand_off_m);
            let has_room =
                |stand_off_m: &f64| free_space.fence.clearance_m(place(*stand_off_m)) > stand_off_m - DETAIL_M - 1.0;
            let along = left_of(outward.normalize());
            let both_ways = |at| [along, -along].map(|direction| Pose { at, direction });
            places.extend(stand_offs_m.into_iter().find(has_room).map(place).into_iter().flat_map(both_ways));
        }
    }
    // The points nearest to the frame's origin are kept, because that is the middle of the area.
    places.sort_by(|a, b| a.at.coords.norm().total_cmp(&b.at.coords.norm()));
    places.truncate(MAX_DETOUR_POINTS);
    places
}

/// The corners of a polygon drawn around each bend of a shape's edge.
/// Each is given as a centre, a radius, and the outward vector for one metre of offset.
fn rays(shape: &Shape<Point>) -> Vec<(Point, f64, Vector)> {
    let fan = |centre: Point, radius_m: f64, from: Vector, turn_rad: f64| {
        let count = (turn_rad.abs() / FRAC_PI_4).ceil().max(1.0);
        let step_rad = turn_rad / count;
        (0..count as u32).map(move |step| {
            (centre, radius_m, Rotation2::new(step_rad * (f64::from(step) + 0.5)) * from / (step_rad / 2.0).cos())
        })
    };
    match shape {
        Shape::Circle { centre, radius_m } => fan(*centre, *radius_m, Vector::x(), TAU).collect(),
        Shape::Polygon(ring) => {
            let corner = |index: usize| {
                let [before, at, after] = [0, 1, 2].map(|step| ring[(index + step) % ring.len()]);
                let (edge, turn_rad) = ((at - before).try_normalize(1e-9)?, angle_between(at - before, after - at));
                Some(fan(at, 0.0, -left_of(edge) * turn_rad.signum(), turn_rad))
            };
            (0..ring.len()).filter_map(corner).flatten().collect()
        }
    }
}
