//! Validates the area to photograph, and projects it into a local frame.

use geo::orient::Direction;
use geo::{Area as _, BooleanOps, LineString, MultiPolygon, Orient};

use super::frame::LocalFrame;
use super::geometry::{Point, intersections, polygon_of};
use super::position::LatLon;
use crate::error::{Result, fail};

/// At this distance from the origin, the frame's length error is still only a few centimetres per kilometre.
const MAX_RADIUS_M: f64 = 50_000.0;
/// Points closer than this are merged, because MAVLink resolves only about a centimetre.
const SAME_POINT_M: f64 = 0.005;
const MIN_AREA_M2: f64 = 1.0;

/// One outline with its holes, as a file or a ground station gives it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Polygon {
    pub outline: Vec<LatLon>,
    pub holes: Vec<Vec<LatLon>>,
}

/// The ground to be photographed.
#[derive(Debug, Clone)]
pub struct Area {
    frame: LocalFrame,
    shape: MultiPolygon,
}

impl Area {
    /// The area inside an outline, which may wind either way and may repeat its first point at the end.
    pub fn from_outline(outline: impl IntoIterator<Item = LatLon>) -> Result<Self> {
        Self::from_outline_and_holes(outline, Vec::<Vec<_>>::new())
    }

    /// The area inside an outline and outside its holes, which are not photographed but may be flown over.
    pub fn from_outline_and_holes(
        outline: impl IntoIterator<Item = LatLon>,
        holes: impl IntoIterator<Item = impl IntoIterator<Item = LatLon>>,
    ) -> Result<Self> {
        let outline = outline.into_iter().map(LatLon::checked).collect::<Result<_>>()?;
        let holes =
            holes.into_iter().map(|hole| hole.into_iter().map(LatLon::checked).collect()).collect::<Result<_>>()?;
        Self::from_polygons(&[Polygon { outline, holes }])
    }

    /// The union of the polygons, each without its holes.
    pub(crate) fn from_polygons(polygons: &[Polygon]) -> Result<Self> {
        let frame = LocalFrame::around(polygons.iter().flat_map(|polygon| polygon.outline.iter().copied()));
        let mut parts = Vec::new();
        for polygon in polygons {
            let mut part = MultiPolygon::from(enclosed_by(&polygon.outline, &frame)?);
            if !polygon.holes.is_empty() {
                let holes: Result<Vec<_>> = polygon.holes.iter().map(|hole| enclosed_by(hole, &frame)).collect();
                part = part.difference(&geo::unary_union(&holes.map_err(|error| error.within("in a hole"))?));
            }
            parts.extend(part);
        }
        let shape = if parts.len() > 1 { geo::unary_union(&parts) } else { MultiPolygon(parts) };
        if shape.unsigned_area() < MIN_AREA_M2 {
            fail!(
                NoArea,
                short: ["Fix: draw the outline around the area"],
                "the outline encloses no ground, or its holes cover all of it; draw the outline around the area to be photographed"
            );
        }
        Ok(Self { frame, shape: shape.orient(Direction::Default) })
    }

    /// The union of some of the polygons that this area was made from, in the same frame.
    pub(crate) fn part<'a>(&self, polygons: impl IntoIterator<Item = &'a Polygon>) -> Result<Self> {
        let parts: Vec<_> =
            polygons.into_iter().map(|polygon| enclosed_by(&polygon.outline, &self.frame)).collect::<Result<_>>()?;
        let shape = if parts.len() > 1 { geo::unary_union(&parts) } else { MultiPolygon(parts) };
        Ok(Self::in_frame(self.frame.clone(), shape.orient(Direction::Default)))
    }

    /// Rebuilds an area from its own polygons. They are not validated again, because their rings may touch.
    pub(crate) fn from_checked(polygons: &[Polygon]) -> Self {
        let frame = LocalFrame::around(polygons.iter().flat_map(|polygon| polygon.outline.iter().copied()));
        let ring =
            |ring: &Vec<LatLon>| ring.iter().map(|place| frame.to_local(*place)).map(|at| (at.x, at.y)).collect();
        let parts = polygons
            .iter()
            .map(|polygon| geo::Polygon::new(ring(&polygon.outline), polygon.holes.iter().map(ring).collect()));
        let shape = parts.collect();
        Self::in_frame(frame, shape)
    }

    /// An area from a shape that is already projected into `frame`.
    pub(crate) fn in_frame(frame: LocalFrame, shape: MultiPolygon) -> Self {
        Self { frame, shape: shape.orient(Direction::Default) }
    }

    /// The size of the area in hectares.
    pub fn hectares(&self) -> f64 {
        self.shape.unsigned_area() / 1e4
    }

    pub(crate) fn frame(&self) -> &LocalFrame {
        &self.frame
    }

    pub(crate) fn centre(&self) -> LatLon {
        self.frame.to_place(Point::origin())
    }

    /// The shape in the local frame, in metres. Outlines run anticlockwise and holes clockwise.
    pub(crate) fn shape(&self) -> &MultiPolygon {
        &self.shape
    }
}

fn enclosed_by(ring: &[LatLon], frame: &LocalFrame) -> Result<geo::Polygon> {
    if let Some(far) = ring.iter().find(|place| frame.distance_m(**place) > MAX_RADIUS_M) {
        fail!(
            TooLarge,
            short: ["The area reaches {far}", "Fix: check for a misplaced point"],
            "the area is more than {:.0} km across and reaches {far}; check for a misplaced point, or split the area",
            2.0 * MAX_RADIUS_M / 1e3
        );
    }
    let mut points: Vec<Point> = ring.iter().map(|place| frame.to_local(*place)).collect();
    points.dedup_by(|next, last| (*next - *last).norm() < SAME_POINT_M);
    while points.len() > 1 && (points[points.len() - 1] - points[0]).norm() < SAME_POINT_M {
        points.pop();
    }
    if points.len() < 3 {
        let count = points.len();
        fail!(
            TooFewPoints,
            short: ["The outline has {count} different points", "Fix: add points around the area"],
            "an outline needs at least three different points and this one has {count}; add points around the area"
        );
    }
    let polygon = polygon_of(points);
    if let Some(at) = first_crossing(polygon.exterior()) {
        fail!(
            SelfCrossing,
            "the outline crosses itself at {}; put its points in order around the area",
            frame.to_place(at)
        );
    }
    Ok(polygon.orient(Direction::Default))
}

fn first_crossing(ring: &LineString) -> Option<Point> {
    let are_adjacent = |one: usize, other| [1, ring.lines().len() - 1].contains(&one.abs_diff(other));
    intersections(ring.lines().enumerate()).find_map(|(one, other, at)| (!are_adjacent(one, other)).then_some(at))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Reason;
    use crate::testing::{place, ring};

    const SQUARE: [(f64, f64); 4] = [(0.0, 0.0), (200.0, 0.0), (200.0, 200.0), (0.0, 200.0)];

    #[test]
    fn self_crossing_outline_error_names_the_crossing() {
        let error =
            Area::from_outline([(47.0, 9.0), (47.002, 9.004), (47.0, 9.004), (47.002, 9.0)].map(place)).unwrap_err();
        assert_eq!(error.reason(), Reason::SelfCrossing);
        assert!(error.to_string().contains("47.00100,9.00200"), "{error}");
    }

    #[test]
    fn repeated_points_do_not_count_as_corners() {
        for points in [&[][..], &[(0.0, 0.0), (50.0, 0.0), (50.0, 0.0), (0.0, 0.0)]] {
            assert_eq!(Area::from_outline(ring(points)).unwrap_err().reason(), Reason::TooFewPoints);
        }
    }

    #[test]
    fn collinear_outline_is_refused() {
        let error = Area::from_outline(ring(&[(0.0, 0.0), (50.0, 0.0), (100.0, 0.0)])).unwrap_err();
        assert_eq!(error.reason(), Reason::NoArea);
    }

    #[test]
    fn a_point_on_the_far_side_of_the_earth_is_refused() {
        let error = Area::from_outline([(47.0, 9.0), (47.01, 9.0), (-47.0, -171.0)].map(place)).unwrap_err();
        assert_eq!(error.reason(), Reason::TooLarge);
    }

    #[test]
    fn area_is_the_union_of_polygons_minus_holes() {
        let shifted = |east_m: f64| ring(&SQUARE.map(|(x, y)| (x + east_m, y)));
        let mut other_way_round = shifted(100.0);
        other_way_round.reverse();
        let polygons = [
            Polygon {
                outline: shifted(0.0),
                holes: vec![ring(&[(10.0, 10.0), (60.0, 10.0), (60.0, 110.0), (10.0, 110.0)])],
            },
            Polygon { outline: other_way_round, holes: Vec::new() },
        ];
        assert!((Area::from_polygons(&polygons).unwrap().hectares() - 5.5).abs() < 1e-3);
    }
}
