//! Provides 2D geometry for the local frame, in metres east (x) and north (y).

use geo::algorithm::sweep::{Cross, Intersections};
use geo::line_intersection::LineIntersection;
use geo::{Coord, Line, LineString, Polygon};

pub(crate) type Point = nalgebra::Point2<f64>;
pub(crate) type Vector = nalgebra::Vector2<f64>;

/// The unit vector of a compass course.
pub(crate) fn direction_of(course_deg: f64) -> Vector {
    let (east, north) = course_deg.to_radians().sin_cos();
    Vector::new(east, north)
}

/// The compass course of a vector, from 0 up to 360.
pub(crate) fn course_deg(direction: Vector) -> f64 {
    (direction.x.atan2(direction.y).to_degrees() + 360.0) % 360.0
}

/// The vector rotated 90 degrees anticlockwise.
#[inline]
pub(crate) fn left_of(direction: Vector) -> Vector {
    Vector::new(-direction.y, direction.x)
}

/// The turn from one direction to another in radians, positive to the left.
pub(crate) fn angle_between(from: Vector, to: Vector) -> f64 {
    from.perp(&to).atan2(from.dot(&to))
}

/// Points around a circle, five degrees apart.
pub(crate) fn circle(centre: Point, radius_m: f64) -> impl Iterator<Item = Point> + Clone {
    (0..360).step_by(5).map(move |degree| centre + direction_of(f64::from(degree)) * radius_m)
}

pub(crate) fn point_of(at: impl Into<Coord>) -> Point {
    Point::from(<[f64; 2]>::from(at.into()))
}

/// The points of a line. A closed ring repeats its first point at the end.
pub(crate) fn points_of(line: &LineString) -> impl Iterator<Item = Point> + '_ {
    line.coords().copied().map(point_of)
}

pub(crate) fn polygon_of(outline: impl IntoIterator<Item = Point>) -> Polygon {
    Polygon::new(outline.into_iter().map(|at| (at.x, at.y)).collect(), Vec::new())
}

/// The intersections between these lines, each with the labels of its two lines.
pub(crate) fn intersections(lines: impl Iterator<Item = (usize, Line)>) -> impl Iterator<Item = (usize, usize, Point)> {
    let lines = lines.map(|(label, line)| Labelled { label, line });
    Intersections::from_iter(lines).map(|(one, other, meeting)| {
        let at = match meeting {
            LineIntersection::SinglePoint { intersection, .. } => intersection,
            LineIntersection::Collinear { intersection } => intersection.start,
        };
        (one.label, other.label, point_of(at))
    })
}

#[derive(Debug, Clone)]
struct Labelled {
    label: usize,
    line: Line,
}

impl Cross for Labelled {
    type Scalar = f64;

    fn line(&self) -> Line {
        self.line
    }
}
