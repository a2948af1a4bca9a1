//! Finds the course across which an area is narrowest, and so needs the fewest lines, by rotating calipers.
//!
//! The minimum width is always perpendicular to an edge of the convex hull, so only those courses are tried.

use geo::{ConvexHull, MultiPolygon};

use crate::world::{Point, course_deg, points_of};

/// Each hull edge's course, from 0 up to 180, with the area's width across it. The narrowest comes first.
pub(super) fn hull_courses(shape: &MultiPolygon) -> Vec<(f64, f64)> {
    let hull = shape.convex_hull();
    let corners: Vec<Point> = points_of(hull.exterior()).skip(1).collect();
    let corner = |index: usize| corners[index % corners.len()];
    let mut opposite = 1;
    let mut courses: Vec<(f64, f64)> = (0..corners.len())
        .map(|index| {
            let along = (corner(index + 1) - corner(index)).normalize();
            let height_m = |other: usize| along.perp(&(corner(other) - corner(index)));
            // The farthest corner only moves forward as the edge does. The tolerance steps over collinear corners.
            opposite = opposite.max(index + 1);
            while opposite < index + corners.len() && height_m(opposite + 1) > height_m(opposite) - 1e-9 {
                opposite += 1;
            }
            (course_deg(along) % 180.0, height_m(opposite))
        })
        .collect();
    courses.sort_by(|a, b| a.1.total_cmp(&b.1).then(a.0.total_cmp(&b.0)));
    courses
}

pub(crate) fn narrowest_course_deg(shape: &MultiPolygon) -> f64 {
    hull_courses(shape).first().map_or(0.0, |(course_deg, _)| *course_deg)
}

#[cfg(test)]
mod tests {
    use geo::CoordsIter;
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{any_area, pentagon, seeded};
    use crate::world::{Vector, direction_of};

    #[test]
    fn pentagon_minimum_width_matches_the_paper() {
        let (_, width_m) = hull_courses(pentagon().shape())[0];
        assert!((width_m - 2253.05).abs() < 0.1, "{width_m}");
    }

    proptest! {
        #![proptest_config(seeded(128))]

        #[test]
        fn no_sampled_course_is_narrower_than_the_minimum(area in any_area()) {
            let width_m = |course_deg: f64| {
                let across = || area.shape().coords_iter().map(|at| direction_of(course_deg).perp(&Vector::new(at.x, at.y)));
                across().fold(f64::MIN, f64::max) - across().fold(f64::MAX, f64::min)
            };
            let min_m = width_m(narrowest_course_deg(area.shape()));
            prop_assert!((0..180).all(|degree| min_m <= width_m(f64::from(degree)) + 1e-6));
        }
    }
}
