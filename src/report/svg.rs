//! Converts geometry in metres east and north to SVG, whose y axis points south.

use std::fmt::Write;

use geo::{LineString, MultiPolygon, Simplify};

use crate::world::{Point, Shape, point_of};

/// The simplification tolerance, which is too small to see at the map's maximum zoom.
const TOLERANCE_M: f64 = 0.05;

pub(crate) fn xy(point: Point) -> String {
    format!("{:.1} {:.1}", point.x, -point.y)
}

pub(crate) fn line(points: impl IntoIterator<Item = Point>) -> String {
    path_of(&points.into_iter().map(|point| (point.x, point.y)).collect())
}

fn path_of(line: &LineString) -> String {
    // The line is simplified in pieces, because the algorithm recurses once for each point that it keeps.
    let pieces = line.0.chunks(256).flat_map(|piece| LineString::from(piece.to_vec()).simplify(TOLERANCE_M));
    let mut path = String::new();
    for at in pieces {
        write!(path, "{}{}", if path.is_empty() { 'M' } else { ' ' }, xy(point_of(at))).ok();
    }
    path
}

pub(crate) fn polygons(shape: &MultiPolygon) -> String {
    let rings = shape.iter().flat_map(|part| std::iter::once(part.exterior()).chain(part.interiors()));
    rings.map(|ring| path_of(ring) + "Z").collect()
}

pub(crate) fn shape(shape: &Shape<Point>) -> String {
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

/// Draws each point as a very short line, which round line caps turn into a dot.
pub(crate) fn dots(points: impl IntoIterator<Item = Point>) -> String {
    points.into_iter().map(|point| format!("M{}h.01", xy(point))).collect()
}

/// Draws a symbol with a fixed size in pixels. It is visible when the zoom is high enough for it to fit in `room_m`.
pub(crate) fn marker(class: &str, at: Point, room_m: f64, symbol: &str) -> String {
    format!(
        r#"<g transform="translate({})"><g class="marker {class}" style="--room:{room_m:.1}">{symbol}</g></g>"#,
        xy(at)
    )
}

/// Returns a flight's colour. The colours differ from the fence's red, the area's green and the track's amber.
pub(super) fn colour_of(flight: usize) -> &'static str {
    const COLOURS: [&str; 6] = ["#1b5fb4", "#b4500f", "#6d3fb0", "#00787a", "#5c4a3a", "#b02a72"];
    COLOURS[flight % COLOURS.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn line_is_simplified_with_north_up() {
        assert_eq!(line([1.0, 2.0, 3.0].map(|north_m| Point::new(5.0, north_m))), "M5.0 -1.0 5.0 -3.0");
    }
}
