//! Points in metres east and north as SVG, whose y runs south.

use std::fmt::Write;

use geo::{LineString, MultiPolygon, Simplify};

use crate::world::{Point, Shape};

/// Less than the map's closest view can show.
const TOLERANCE_M: f64 = 0.05;

pub(super) fn xy(point: Point) -> String {
    format!("{:.1} {:.1}", point.x, -point.y)
}

pub(super) fn line(points: impl IntoIterator<Item = Point>) -> String {
    path_of(&points.into_iter().map(|point| (point.x, point.y)).collect())
}

fn path_of(line: &LineString) -> String {
    // In pieces, since simplifying recurses once for each point that it keeps.
    let pieces = line.0.chunks(256).flat_map(|piece| LineString::from(piece.to_vec()).simplify(TOLERANCE_M));
    let mut path = String::new();
    for at in pieces {
        write!(path, "{}{}", if path.is_empty() { 'M' } else { ' ' }, xy(Point::new(at.x, at.y))).ok();
    }
    path
}

pub(super) fn polygons(shape: &MultiPolygon) -> String {
    let rings = shape.iter().flat_map(|part| std::iter::once(part.exterior()).chain(part.interiors()));
    rings.map(|ring| path_of(ring) + "Z").collect()
}

pub(super) fn shape(shape: &Shape<Point>) -> String {
    match shape {
        Shape::Polygon(ring) => line(ring.iter().copied()) + "Z",
        Shape::Circle { centre, radius_m: r } => {
            format!(
                "M{}m{:.1} 0a{r:.1} {r:.1} 0 0 0 {:.1} 0a{r:.1} {r:.1} 0 0 0 {:.1} 0Z",
                xy(*centre),
                -r,
                2.0 * r,
                -2.0 * r
            )
        }
    }
}

/// Round caps make a dot of each.
pub(super) fn dots(points: impl IntoIterator<Item = Point>) -> String {
    points.into_iter().map(|point| format!("M{}h.01", xy(point))).collect()
}

/// A symbol drawn in pixels. It shows once the map is close enough for `room_m` to hold it.
pub(super) fn marker(class: &str, at: Point, room_m: f64, symbol: &str) -> String {
    format!(
        r#"<g transform="translate({})"><g class="marker {class}" style="--room:{room_m:.1}">{symbol}</g></g>"#,
        xy(at)
    )
}

/// Each point's distance to the nearest that shows before it, when the loneliest always shows next.
/// So at any scale those that show are spread evenly, and the first is among them.
pub(super) fn room_m(points: &[Point]) -> Vec<f64> {
    const ENDLESS_M: f64 = 1e7;
    let mut room_m2 = vec![ENDLESS_M.powi(2); points.len()];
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

    #[test]
    fn north_is_up_and_a_straight_needs_two_points() {
        assert_eq!(line([1.0, 2.0, 3.0].map(|north_m| Point::new(5.0, north_m))), "M5.0 -1.0 5.0 -3.0");
    }
}
