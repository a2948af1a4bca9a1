//! Splits a concave area into parts, by cutting along either edge at each of its deepest reflex corners.

use geo::{Area as _, BooleanOps, BoundingRect, ConvexHull, MultiPolygon, Simplify};

use crate::world::{Point, Shape, Vector, left_of, points_of, polygon_of};

const MAX_CORNERS: usize = 4;

/// The candidate cuts, each as the connected pieces that it leaves.
/// An area that is already in pieces gives one candidate. Features smaller than `detail_m` do not count as corners.
pub(super) fn cuts(shape: &MultiPolygon, detail_m: f64) -> Vec<Vec<MultiPolygon>> {
    let [polygon] = &shape.0[..] else {
        return vec![shape.iter().cloned().map(MultiPolygon::from).collect()];
    };
    let corners_of = |ring| Vec::from_iter(points_of(ring).skip(1));
    let (simple, hull) = (polygon.exterior().simplify(detail_m), polygon.convex_hull());
    let (outline, hull) = (corners_of(&simple), Shape::Polygon(corners_of(hull.exterior())));
    let mut corners: Vec<(f64, Point, [Vector; 2])> = (0..outline.len())
        .map(|index| [0, 1, 2].map(|step| outline[(index + step) % outline.len()]))
        .filter(|[before, at, after]| (at - before).perp(&(after - at)) * polygon.signed_area() < 0.0)
        .map(|[before, at, after]| (hull.depth_m(at), at, [(at - before).normalize(), (after - at).normalize()]))
        .collect();
    corners.sort_by(|a, b| b.0.total_cmp(&a.0));

    let reach_m = shape.bounding_rect().map_or(0.0, |bounds| 2.0 * (bounds.width() + bounds.height()));
    let stand_off_m = |at: Point, along: Vector| {
        let outward = -polygon.signed_area().signum();
        let offsets_m = points_of(polygon.exterior()).map(|point| outward * along.perp(&(point - at)));
        -outward * (offsets_m.filter(|offset_m| *offset_m <= detail_m).fold(0.0, f64::max) + 0.01)
    };
    let pieces = |at: Point, along: Vector| {
        // The cut is offset from the simplified edge, because cutting into the real outline would leave slivers.
        let (at, across) = (at - left_of(along) * stand_off_m(at, along), left_of(along) * reach_m);
        let corners =
            [at - along * reach_m, at + along * reach_m, at + along * reach_m + across, at - along * reach_m + across];
        let half_plane = polygon_of(corners);
        let sides = polygon.intersection(&half_plane).into_iter().chain(polygon.difference(&half_plane));
        sides.map(MultiPolygon::from).collect()
    };
    corners.iter().take(MAX_CORNERS).flat_map(|(_, at, edges)| edges.map(|along| pieces(*at, along))).collect()
}
