//! The plane in which everything is planned: metres east (x) and north (y).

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

/// The vector turned a quarter anticlockwise.
pub(crate) fn left_of(direction: Vector) -> Vector {
    Vector::new(-direction.y, direction.x)
}

/// The turn from one direction to another in radians, positive to the left.
pub(crate) fn angle_between(from: Vector, to: Vector) -> f64 {
    from.perp(&to).atan2(from.dot(&to))
}

/// Points all round a circle, five degrees apart.
pub(crate) fn circle(centre: Point, radius_m: f64) -> impl Iterator<Item = Point> + Clone {
    (0..360).step_by(5).map(move |degree| centre + direction_of(f64::from(degree)) * radius_m)
}
