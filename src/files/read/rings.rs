//! Sorts a flat list of rings into outlines and holes, and repairs a ring that was recorded on foot.

use std::cell::OnceCell;

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{Area, BooleanOps, BoundingRect, Contains, Coord, Intersects, Rect};

use super::complexity_limit;
use super::contents::Contents;
use crate::error::Result;
use crate::world::{LatLon, LocalFrame, Polygon, Zone, intersections, points_of, polygon_of};

/// The loops of a recorded track are noise if together they are smaller than this share of its area.
const MAX_LOOP_SHARE: f64 = 0.02;

/// A ring projected to local metres.
struct ProjectedRing {
    polygon: geo::Polygon,
    bounds: Rect,
    index: OnceCell<IntervalTreeMultiPolygon<f64>>,
}

impl ProjectedRing {
    fn all(rings: &[Vec<LatLon>]) -> Vec<Self> {
        let frame = LocalFrame::around(rings.iter().flatten().copied());
        let flat = |ring: &Vec<LatLon>| {
            let polygon = polygon_of(ring.iter().map(|place| frame.to_local(*place)));
            let bounds = polygon.bounding_rect().unwrap_or(Rect::new(Coord::zero(), Coord::zero()));
            Self { polygon, bounds, index: OnceCell::new() }
        };
        rings.iter().map(flat).collect()
    }

    /// Tests three sample points and takes the majority, because a hole may touch its outline.
    fn surrounds(&self, other: &Self) -> bool {
        let points = &other.polygon.exterior().0;
        let index = || self.index.get_or_init(|| IntervalTreeMultiPolygon::new(&self.polygon.clone().into()));
        let samples = (0..3).filter_map(|third| points.get(third * points.len() / 3));
        self.bounds.contains(&other.bounds) && samples.filter(|point| index().contains(*point)).count() >= 2
    }
}

/// A ring directly inside an outline is its hole, and a ring inside a hole is another outline. Winding is ignored.
pub(super) fn nested(mut rings: Vec<Vec<LatLon>>) -> Vec<Polygon> {
    let flats = ProjectedRing::all(&rings);
    let sizes = Vec::from_iter(flats.iter().map(|flat| flat.polygon.unsigned_area()));
    let mut largest_first = Vec::from_iter(0..rings.len());
    largest_first.sort_by(|one, other| sizes[*other].total_cmp(&sizes[*one]));
    let mut polygons: Vec<Option<Polygon>> = vec![None; rings.len()];
    for (rank, &index) in largest_first.iter().enumerate() {
        let around = largest_first[..rank].iter().rev().find(|larger| flats[**larger].surrounds(&flats[index]));
        let ring = std::mem::take(&mut rings[index]);
        match around.and_then(|around| polygons[*around].as_mut()) {
            Some(polygon) => polygon.holes.push(ring),
            None => polygons[index] = Some(Polygon { outline: ring, holes: Vec::new() }),
        }
    }
    polygons.into_iter().flatten().collect()
}

/// Returns a polygon for each inclusion zone. Its holes are the exclusion zones whose bounding boxes overlap its own.
pub(super) fn with_holes(zones: &[Zone], contents: &mut Contents) -> Result<Vec<Polygon>> {
    let rings = Vec::from_iter(zones.iter().map(|zone| zone.shape.ring()));
    let flats = ProjectedRing::all(&rings);
    let (inclusions, exclusions): (Vec<usize>, Vec<usize>) = (0..zones.len()).partition(|at| zones[*at].is_inclusion);
    let mut polygons = Vec::new();
    for outline in inclusions {
        let reaching = exclusions.iter().filter(|hole| flats[**hole].bounds.intersects(&flats[outline].bounds));
        let holes = Vec::from_iter(reaching.map(|hole| rings[*hole].clone()));
        // A hole is copied into every outline that it overlaps, so its points count towards the limit each time.
        contents.count_points(holes.iter().map(Vec::len).sum())?;
        polygons.push(Polygon { outline: rings[outline].clone(), holes });
    }
    Ok(polygons)
}

/// A recorded track crosses itself where the walker stood still, or went on past the start. This removes those loops. A
/// ring with large loops is returned as it is, to be refused later.
pub(super) fn without_small_loops(ring: Vec<LatLon>) -> Result<Vec<LatLon>> {
    if ring.len() < 4 {
        return Ok(ring);
    }
    complexity_limit::check_with_own_crossings(&[Polygon { outline: ring.clone(), holes: Vec::new() }])?;
    let frame = LocalFrame::around(ring.iter().copied());
    let polygon = polygon_of(ring.iter().map(|place| frame.to_local(*place)));
    let is_apart = |one: usize, other: usize| ![1, ring.len() - 1].contains(&one.abs_diff(other));
    if !intersections(polygon.exterior().lines().enumerate()).any(|(one, other, _)| is_apart(one, other)) {
        return Ok(ring);
    }
    let pieces = polygon.union(&polygon_of([]));
    let largest = pieces.iter().max_by(|one, other| one.unsigned_area().total_cmp(&other.unsigned_area()));
    let main = largest.filter(|largest| largest.unsigned_area() >= (1.0 - MAX_LOOP_SHARE) * pieces.unsigned_area());
    Ok(main.map_or(ring, |main| points_of(main.exterior()).skip(1).map(|at| frame.to_place(at)).collect()))
}
