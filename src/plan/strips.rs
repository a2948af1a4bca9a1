//! Cuts an area into bands one spacing wide, and finds where the camera runs along each.
//!
//! A strip reaches as far as the area does anywhere in its band, and then the advance distance further.

use geo::{LinesIter, MultiPolygon, Polygon};

use super::turn::Pose;
use crate::error::{Result, fail};
use crate::world::{Point, Vector, direction_of, left_of, polygon_of};

pub(crate) const MAX_STRIPS: usize = 5000;
/// Ground that reaches less far than this into a band is a rounding error, and gets no strip.
const SLIVER_M: f64 = 0.004;
/// A strip needs a direction, and its two ends need different coordinates in a mission.
const MIN_STRIP_M: f64 = 2.0;

/// One run of the camera, in the direction flown.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Strip {
    /// The index of its line, from 0 on the left of the course. A notch in the area gives one line several strips.
    pub line: usize,
    pub start: Point,
    pub end: Point,
}

impl Strip {
    pub fn length_m(&self) -> f64 {
        (self.end - self.start).norm()
    }

    pub fn direction(&self) -> Vector {
        (self.end - self.start).normalize()
    }

    pub fn reversed(&self) -> Self {
        Self { start: self.end, end: self.start, ..*self }
    }

    /// Whether `next` lies ahead on the same line, as it does beyond a notch.
    pub fn leads_straight_to(&self, next: &Self) -> bool {
        self.line == next.line
            && self.direction().dot(&next.direction()) > 0.0
            && self.exit().locate(next.start).0 >= 0.0
    }

    /// The part of the strip between two distances from its start.
    pub fn part(&self, (from_m, to_m): (f64, f64)) -> Self {
        Self { start: self.entry().advanced(from_m).at, end: self.entry().advanced(to_m).at, ..*self }
    }

    /// The rectangle along the strip, extended by `beyond_m` at each end.
    pub fn band(&self, beyond_m: f64, width_m: f64) -> Polygon {
        let (along, side) = (self.direction() * beyond_m, left_of(self.direction()) * width_m / 2.0);
        let (start, end) = (self.start - along, self.end + along);
        polygon_of([start - side, end - side, end + side, start + side])
    }

    pub fn entry(&self) -> Pose {
        Pose { at: self.start, direction: self.direction() }
    }

    pub fn exit(&self) -> Pose {
        Pose { at: self.end, direction: self.direction() }
    }
}

/// How lines are laid over an area.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sweep {
    pub course_deg: f64,
    pub spacing_m: f64,
    pub advance_m: f64,
    /// The camera keeps running over a notch shorter than this.
    pub min_gap_m: f64,
    /// The bands together are wider than the area. This share of the excess lies on the left. The paper uses 0.
    pub left_overhang: f64,
    /// At a slanted boundary, a band has area beyond the point where its line leaves the area. The strip leaves out up to
    /// this much of that.
    pub max_trim_m: f64,
}

impl Sweep {
    /// The strips, line after line, all pointing along the course.
    pub fn strips(&self, shape: &MultiPolygon) -> Result<Vec<Strip>> {
        self.lay_strips(shape, None)
    }

    /// Like [`Self::strips`], but on the grid that has a line through `point`.
    pub fn strips_through(&self, shape: &MultiPolygon, point: Point) -> Result<Vec<Strip>> {
        self.lay_strips(shape, Some(point))
    }

    fn lay_strips(&self, shape: &MultiPolygon, through: Option<Point>) -> Result<Vec<Strip>> {
        let along = direction_of(self.course_deg);
        let across = -left_of(along);
        let turned = |at: geo::Coord| Point::new(across.x * at.x + across.y * at.y, along.x * at.x + along.y * at.y);
        let edges: Vec<[Point; 2]> = shape.lines_iter().map(|edge| [turned(edge.start), turned(edge.end)]).collect();
        let (left_m, right_m) =
            edges.iter().fold((f64::MAX, f64::MIN), |(left, right), [at, _]| (left.min(at.x), right.max(at.x)));
        let grid_left_m = |point: Point| {
            left_m - (left_m - across.dot(&point.coords) + self.spacing_m / 2.0).rem_euclid(self.spacing_m)
        };
        let left_m = through.map_or(left_m, grid_left_m);
        let line_count = ((right_m - left_m - SLIVER_M) / self.spacing_m).ceil().max(1.0) as usize;
        self.check_count(line_count)?;
        // A single line is centred, because no neighbouring line compensates for the aircraft's tracking error.
        let left_overhang = if line_count == 1 && through.is_none() { 0.5 } else { self.left_overhang };
        let left_m = left_m - left_overhang * (line_count as f64 * self.spacing_m - (right_m - left_m)).max(0.0);

        let mut bands: Vec<Band> = (0..line_count)
            .map(|line| Band { middle_m: left_m + (line as f64 + 0.5) * self.spacing_m, ..Band::default() })
            .collect();
        let line_at = |x_m: f64| (((x_m - left_m) / self.spacing_m) as usize).min(line_count - 1);
        for edge @ [from, to] in &edges {
            for band in &mut bands[line_at(from.x.min(to.x))..=line_at(from.x.max(to.x))] {
                band.add(edge, self.spacing_m / 2.0 - SLIVER_M);
            }
        }

        let mut strips = Vec::new();
        for (line, band) in bands.into_iter().enumerate() {
            let middle = Point::from(across * band.middle_m);
            for (low_m, high_m) in band.stretches(2.0 * self.advance_m + self.min_gap_m, self.max_trim_m) {
                let beyond_m = self.advance_m.max((MIN_STRIP_M - (high_m - low_m)) / 2.0);
                strips.push(Strip {
                    line,
                    start: middle + along * (low_m - beyond_m),
                    end: middle + along * (high_m + beyond_m),
                });
            }
        }
        if strips.is_empty() {
            fail!(NoArea, "the area is only millimetres wide; draw the outline around the ground to be photographed");
        }
        self.check_count(strips.len())?;
        Ok(strips)
    }

    fn check_count(&self, count: usize) -> Result<()> {
        if count > MAX_STRIPS {
            fail!(
                TooLarge,
                short: ["The area needs {count} strips; the limit is {MAX_STRIPS}", "Fix: fly higher, or split the area"],
                "at {:.1} m spacing the area needs {count} strips, but the limit for one plan is {MAX_STRIPS}; fly higher, lower the side overlap or split the area",
                self.spacing_m
            );
        }
        Ok(())
    }
}

/// The part of the area inside one band, in a frame where lines run along y.
#[derive(Default)]
struct Band {
    middle_m: f64,
    /// The range of y for each piece of boundary within the band.
    boundary_m: Vec<(f64, f64)>,
    /// Where the boundary crosses the band's middle.
    crossings_m: Vec<f64>,
}

impl Band {
    fn add(&mut self, [from, to]: &[Point; 2], half_width_m: f64) {
        let (left_m, right_m) = (self.middle_m - half_width_m, self.middle_m + half_width_m);
        if from.x.max(to.x) < left_m || from.x.min(to.x) > right_m {
            return;
        }
        let y_at = |x_m: f64| from.y + (to.y - from.y) * (x_m - from.x) / (to.x - from.x);
        let clipped =
            |end: &Point| if (left_m..=right_m).contains(&end.x) { end.y } else { y_at(end.x.clamp(left_m, right_m)) };
        let (one_m, other_m) = (clipped(from), clipped(to));
        self.boundary_m.push((one_m.min(other_m), one_m.max(other_m)));
        if (from.x < self.middle_m) != (to.x < self.middle_m) {
            self.crossings_m.push(y_at(self.middle_m));
        }
    }

    /// The ranges of y in which the band contains some area: it contains boundary there, or its middle is inside.
    fn stretches(mut self, min_gap_m: f64, max_trim_m: f64) -> Vec<(f64, f64)> {
        self.crossings_m.sort_by(f64::total_cmp);
        let mut stretches = self.boundary_m;
        stretches.extend(self.crossings_m.chunks_exact(2).map(|pair| (pair[0], pair[1])));
        stretches.sort_by(|a, b| a.0.total_cmp(&b.0));
        stretches.dedup_by(|next, last| {
            let joins = next.0 <= last.1 + min_gap_m + SLIVER_M;
            if joins {
                last.1 = last.1.max(next.1);
            }
            joins
        });
        for (low_m, high_m) in &mut stretches {
            let trim_m = max_trim_m.min((*high_m - *low_m) / 2.0);
            let crossings_m =
                self.crossings_m.iter().filter(|at_m| (*low_m - SLIVER_M..=*high_m + SLIVER_M).contains(at_m));
            (*low_m, *high_m) = crossings_m.fold((*low_m + trim_m, *high_m - trim_m), |(low_m, high_m), at_m| {
                (low_m.min(*at_m), high_m.max(*at_m))
            });
        }
        stretches
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn northward(corners: &[(f64, f64)], spacing_m: f64, advance_m: f64) -> Vec<Strip> {
        let shape = geo::Polygon::new(corners.to_vec().into(), Vec::new()).into();
        Sweep { course_deg: 0.0, spacing_m, advance_m, min_gap_m: 20.0, left_overhang: 0.0, max_trim_m: 0.0 }
            .strips(&shape)
            .unwrap()
    }

    /// The totals come from clipping the same bands with Shapely.
    #[test]
    fn the_pentagons_strips_have_the_known_total_length() {
        let corners = vec![(0.0, 0.0), (2789.13, 139.93), (2291.47, 2073.27), (1248.99, 2318.51), (-647.90, 1210.22)];
        let pentagon = geo::Polygon::new(corners.into(), Vec::new()).into();
        for (spacing_m, count, total_m) in [(150.0, 16, 45_191.6), (120.0, 19, 52_989.2)] {
            let strips = Sweep {
                course_deg: 87.0,
                spacing_m,
                advance_m: 100.0,
                min_gap_m: 0.0,
                left_overhang: 0.0,
                max_trim_m: 0.0,
            }
            .strips(&pentagon)
            .unwrap();
            let length_m: f64 = strips.iter().map(Strip::length_m).sum();
            assert_eq!(strips.len(), count);
            assert!((length_m - total_m).abs() < 3.0, "{length_m}");
        }
    }

    #[test]
    fn a_centimetre_beyond_the_last_band_gets_its_own_strip() {
        for (width_m, count) in [(199.99, 5), (200.0, 5), (200.01, 6)] {
            assert_eq!(
                northward(&[(0.0, 0.0), (width_m, 0.0), (width_m, 300.0), (0.0, 300.0)], 40.0, 0.0).len(),
                count
            );
        }
    }

    #[test]
    fn an_edge_wholly_inside_a_band_sets_the_strips_end() {
        let strips = northward(&[(0.0, 0.0), (100.0, 0.0), (18.0, 300.0), (12.0, 310.0)], 50.0, 10.0);
        assert_eq!((strips[0].start, strips[0].end), (Point::new(25.0, -10.0), Point::new(25.0, 320.0)));
    }

    #[test]
    fn a_notch_splits_a_line_into_two_strips() {
        let open_to_the_east = [
            (0.0, 0.0),
            (100.0, 0.0),
            (100.0, 100.0),
            (50.0, 100.0),
            (50.0, 400.0),
            (100.0, 400.0),
            (100.0, 500.0),
            (0.0, 500.0),
        ];
        let reach: Vec<_> =
            northward(&open_to_the_east, 50.0, 10.0).iter().map(|s| (s.line, s.start.y, s.end.y)).collect();
        assert_eq!(reach, [(0, -10.0, 510.0), (1, -10.0, 110.0), (1, 390.0, 510.0)]);
    }
}
