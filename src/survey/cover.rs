//! Clean cover: the share of the area that level, on-line photos own.
//!
//! A clean photo owns the ground within half a spacing across, and one trigger distance along.

use geo::{Area as _, LineString};

use super::Survey;
use crate::plan::{Pose, Strip};
use crate::world::{Area, LatLon, Point};

pub(super) const CLEAN_ROLL_DEG: f64 = 10.0;
pub(super) const CLEAN_OFF_LINE_M: f64 = 5.0;

/// The photos of one strip, taken in order.
#[derive(Debug, Clone)]
pub(super) struct StripCover {
    entry: Pose,
    length_m: f64,
    trigger_distance_m: f64,
    covered_to_m: f64,
    gaps_m: Vec<(f64, f64)>,
    photos: usize,
    spoilt_photos: usize,
}

impl StripCover {
    pub fn new(strip: &Strip, trigger_distance_m: f64) -> Self {
        let (entry, length_m) = (strip.entry(), strip.length_m());
        Self { entry, length_m, trigger_distance_m, covered_to_m: 0.0, gaps_m: Vec::new(), photos: 0, spoilt_photos: 0 }
    }

    pub fn add(&mut self, at: Point, roll_deg: f64) {
        let (along_m, left_m) = self.entry.locate(at);
        self.photos += 1;
        if roll_deg.abs() > CLEAN_ROLL_DEG || left_m.abs() > CLEAN_OFF_LINE_M {
            self.spoilt_photos += 1;
            return;
        }
        if along_m - self.trigger_distance_m > self.covered_to_m {
            self.gaps_m.push((self.covered_to_m, along_m - self.trigger_distance_m));
        }
        self.covered_to_m = self.covered_to_m.max(along_m + self.trigger_distance_m);
    }

    fn distance_m(&self, at: Point) -> f64 {
        let (along_m, left_m) = self.entry.locate(at);
        left_m.hypot(along_m - along_m.clamp(0.0, self.length_m))
    }

    fn uncovered_m2(&self, area: &Area, spacing_m: f64) -> f64 {
        let at_end = (self.covered_to_m < self.length_m).then_some((self.covered_to_m, self.length_m));
        let rings = || area.shape().iter().flat_map(|part| std::iter::once(part.exterior()).chain(part.interiors()));
        let in_gap = |(from_m, to_m): (f64, f64)| -> f64 {
            let (low, high) = (Point::new(from_m, -spacing_m / 2.0), Point::new(to_m, spacing_m / 2.0));
            rings().map(|ring| clipped_m2(ring, self.entry, low, high)).sum()
        };
        self.gaps_m.iter().copied().chain(at_end).map(in_gap).sum()
    }
}

/// What a flight's photos are worth.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cover {
    pub photos: usize,
    pub spoilt_photos: usize,
    pub clean_share: f64,
}

impl Cover {
    pub(super) fn of(area: &Area, spacing_m: f64, strips: &[StripCover]) -> Self {
        let uncovered_m2: f64 = strips.iter().map(|strip| strip.uncovered_m2(area, spacing_m)).sum();
        Self {
            photos: strips.iter().map(|strip| strip.photos).sum(),
            spoilt_photos: strips.iter().map(|strip| strip.spoilt_photos).sum(),
            clean_share: (1.0 - uncovered_m2 / area.shape().unsigned_area()).clamp(0.0, 1.0),
        }
    }
}

impl Survey {
    /// Judges photos that a vehicle reported, each as its place and roll in degrees, in the order taken.
    pub(crate) fn cover_of(&self, photos: &[(LatLon, f64)]) -> Cover {
        let mut strips: Vec<_> =
            self.passes.iter().map(|pass| StripCover::new(&pass.strip, self.summary.trigger_distance_m)).collect();
        for (place, roll_deg) in photos {
            let at = self.area.frame().to_local(*place);
            if let Some(nearest) = strips.iter_mut().min_by(|a, b| a.distance_m(at).total_cmp(&b.distance_m(at))) {
                nearest.add(at, *roll_deg);
            }
        }
        Cover::of(&self.area, self.summary.spacing_m, &strips)
    }
}

/// The signed area of a ring within a box that is aligned with `pose`.
fn clipped_m2(ring: &LineString, pose: Pose, low: Point, high: Point) -> f64 {
    let mut points: Vec<Point> =
        ring.coords().skip(1).map(|at| <[f64; 2]>::from(pose.locate(Point::new(at.x, at.y))).into()).collect();
    for (axis, limit, inward) in [(1, low.y, 1.0), (1, high.y, -1.0), (0, low.x, 1.0), (0, high.x, -1.0)] {
        let depth = |point: &Point| (point[axis] - limit) * inward;
        let mut inside = Vec::new();
        for (from, to) in points.iter().zip(points.iter().cycle().skip(1)) {
            inside.extend((depth(from) >= 0.0).then_some(*from));
            if (depth(from) >= 0.0) != (depth(to) >= 0.0) {
                inside.push(from + (to - from) * (depth(from) / (depth(from) - depth(to))));
            }
        }
        points = inside;
    }
    points.iter().zip(points.iter().cycle().skip(1)).map(|(from, to)| from.coords.perp(&to.coords)).sum::<f64>() / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::rectangle;

    #[test]
    fn banked_and_misplaced_photos_own_no_ground() {
        let area = Area::from_outline(rectangle(40.0, 400.0)).unwrap();
        let mut cover =
            StripCover::new(&Strip { line: 0, start: Point::new(0.0, -200.0), end: Point::new(0.0, 200.0) }, 20.0);
        for index in 0..=20 {
            let at = Point::new(if index < 3 { 6.0 } else { 4.0 }, -200.0 + 20.0 * f64::from(index));
            cover.add(at, if (10..15).contains(&index) { -11.0 } else { 9.0 });
        }
        let cover = Cover::of(&area, 40.0, &[cover]);
        assert_eq!((cover.photos, cover.spoilt_photos), (21, 8));
        assert!((cover.clean_share - (400.0 - 40.0 - 80.0) / 400.0).abs() < 1e-3);
    }
}
