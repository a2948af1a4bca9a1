//! Measures clean coverage: the share of the area that is covered by photos taken level and on the line.
//!
//! A clean photo covers the ground within half a spacing to each side, and one trigger distance forward and back.

use geo::{Area as _, BooleanOps, InteriorPoint, MultiPolygon, Polygon};

use crate::plan::Strip;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::world::{Area, Point, point_of};

pub(crate) const CLEAN_ROLL_DEG: f64 = 10.0;
pub(crate) const CLEAN_OFF_LINE_M: f64 = 5.0;

/// A piece of ground smaller than this is a rounding error.
const MIN_PIECE_M2: f64 = 10.0;

/// The photos of one strip, taken in order.
#[derive(Debug, Clone)]
pub(crate) struct StripCoverage {
    pub strip: Strip,
    pub trigger_distance_m: f64,
    /// Each photo's position, and whether it is clean.
    pub photos: Vec<(Point, bool)>,
    /// The places along the strip of two photos that follow each other, where the camera missed shots between them.
    pub missed_m: Vec<(f64, f64)>,
}

impl StripCoverage {
    pub fn new(strip: &Strip, trigger_distance_m: f64) -> Self {
        Self { strip: *strip, trigger_distance_m, photos: Vec::new(), missed_m: Vec::new() }
    }

    /// Adds a photo, and returns whether it is clean.
    pub fn add(&mut self, at: Point, roll_deg: f64) -> bool {
        let (_, left_m) = self.strip.entry().locate(at);
        let is_clean = roll_deg.abs() <= CLEAN_ROLL_DEG && left_m.abs() <= CLEAN_OFF_LINE_M;
        self.photos.push((at, is_clean));
        is_clean
    }

    pub(crate) fn distance_m(&self, at: Point) -> f64 {
        let (along_m, left_m) = self.strip.entry().locate(at);
        left_m.hypot(along_m - along_m.clamp(0.0, self.strip.length_m()))
    }

    /// The stretches along the strip that no clean photo covers. A photo does not cover the ground of a missed shot.
    pub fn gaps_m(&self) -> Vec<(f64, f64)> {
        let (entry, length_m, reach_m) = (self.strip.entry(), self.strip.length_m(), self.trigger_distance_m);
        let clean = self.photos.iter().filter(|(_, is_clean)| *is_clean);
        let mut places_m: Vec<f64> =
            clean.map(|(at, _)| entry.locate(*at).0).chain([-reach_m, length_m + reach_m]).collect();
        places_m.sort_by(f64::total_cmp);
        let gaps_m = places_m.windows(2).map(|pair| {
            let reach_m = if self.missed_m.contains(&(pair[0], pair[1])) { reach_m / 2.0 } else { reach_m };
            ((pair[0] + reach_m).max(0.0), (pair[1] - reach_m).min(length_m))
        });
        gaps_m.filter(|(from_m, to_m)| to_m - from_m > 1e-3).collect()
    }
}

/// The coverage of one or more blocks. Ground that belongs to two blocks counts twice.
#[derive(Debug, Clone)]
pub(crate) struct CoverageStats {
    pub photos: usize,
    pub unclean_photos: usize,
    pub gaps: MultiPolygon,
    pub fenced_off: MultiPolygon,
    wanted_m2: f64,
    gaps_m2: f64,
    fenced_off_m2: f64,
}

impl CoverageStats {
    pub fn new<'a>(blocks: impl Iterator<Item = (&'a ResolvedInputs<'a>, &'a [StripCoverage])>) -> Self {
        Self::over(blocks.map(|(resolved, coverages)| {
            let reach = resolved.fence.has_edges().then_some(resolved.turn_rule.strip_reach());
            (resolved.area, resolved.photos.spacing_m, reach, coverages)
        }))
    }

    /// Each block is given as its area, its spacing, a reach, and its strips. The reach is given only if a fence may have
    /// cut the strips. Ground within that many trigger distances of a strip's end is not fenced off.
    pub fn over<'a>(blocks: impl Iterator<Item = (&'a Area, f64, Option<f64>, &'a [StripCoverage])>) -> Self {
        let (mut gaps, mut fenced_off, mut wanted_m2, mut photos) = (Vec::new(), Vec::new(), 0.0, [0, 0]);
        for (area, spacing_m, reach, coverages) in blocks {
            wanted_m2 += area.shape().unsigned_area();
            coverages
                .iter()
                .flat_map(|coverage| &coverage.photos)
                .for_each(|(_, is_clean)| photos[usize::from(*is_clean)] += 1);
            let own_gaps: Vec<Polygon> = coverages
                .iter()
                .flat_map(|coverage| {
                    coverage.gaps_m().into_iter().map(|gap_m| coverage.strip.part(gap_m).band(0.0, spacing_m))
                })
                .collect();
            if !own_gaps.is_empty() {
                gaps.extend(area.shape().intersection(&geo::unary_union(&own_gaps)));
            }
            if let Some(reach) = reach {
                let band = |coverage: &StripCoverage| {
                    coverage.strip.band(reach * coverage.trigger_distance_m, 1.004 * spacing_m)
                };
                let unflown = area.shape().difference(&geo::unary_union(&Vec::from_iter(coverages.iter().map(band))));
                fenced_off.extend(unflown.into_iter().filter(|piece| piece.unsigned_area() > MIN_PIECE_M2));
            }
        }
        let size_m2 = |pieces: &[Polygon]| pieces.iter().map(Polygon::unsigned_area).sum();
        Self {
            photos: photos[0] + photos[1],
            unclean_photos: photos[0],
            gaps: geo::unary_union(&gaps),
            fenced_off: geo::unary_union(&fenced_off),
            wanted_m2,
            gaps_m2: size_m2(&gaps),
            fenced_off_m2: size_m2(&fenced_off),
        }
    }

    pub fn clean_share(&self) -> f64 {
        (1.0 - (self.gaps_m2 + self.fenced_off_m2) / self.wanted_m2.max(1e-6)).clamp(0.0, 1.0)
    }

    /// The clean share of the ground that the fence lets the aircraft fly over.
    pub fn clean_share_of_flown(&self) -> f64 {
        1.0 - self.gaps_m2 / (self.wanted_m2 - self.fenced_off_m2).max(1.0)
    }

    pub fn fenced_off_ha(&self) -> f64 {
        self.fenced_off.unsigned_area() / 1e4 + 0.0
    }

    /// A point in the largest piece of ground that the fence excludes.
    pub fn fenced_off_centre(&self) -> Option<Point> {
        let largest = self.fenced_off.iter().max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()))?;
        largest.interior_point().map(point_of)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::rectangle;

    #[test]
    fn banked_and_off_line_photos_give_no_coverage() {
        let area = Area::from_outline(rectangle(40.0, 400.0)).unwrap();
        let mut coverage =
            StripCoverage::new(&Strip { line: 0, start: Point::new(0.0, -200.0), end: Point::new(0.0, 200.0) }, 20.0);
        for index in 0..=20 {
            let at = Point::new(if index < 3 { 6.0 } else { 4.0 }, -200.0 + 20.0 * f64::from(index));
            coverage.add(at, if (10..15).contains(&index) { -11.0 } else { 9.0 });
        }
        let coverage = CoverageStats::over([(&area, 40.0, None, &[coverage][..])].into_iter());
        assert_eq!((coverage.photos, coverage.unclean_photos), (21, 8));
        assert!((coverage.clean_share() - (400.0 - 40.0 - 80.0) / 400.0).abs() < 1e-3);
    }
}
