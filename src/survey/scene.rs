//! What there is to draw of a survey's rehearsal. All of it is in the area's frame.

use geo::MultiPolygon;

use crate::world::{Point, Shape, Zone};

#[derive(Debug, Clone)]
pub(crate) struct Scene {
    /// From the takeoff to the mission's end.
    pub track: Vec<Point>,
    /// Where each photo is taken, and whether it is level and on its line.
    pub photos: Vec<(Point, bool)>,
    /// Ground that is flown over, and that no clean photo covers.
    pub gaps: MultiPolygon,
    /// Ground that a fence keeps the aircraft from.
    pub fenced_off: MultiPolygon,
    /// Every zone that binds the flight: the vehicle's, and those of the user's files.
    pub fence: Vec<Zone<Point>>,
    /// The circle around home that the autopilot's parameters add.
    pub range: Option<Shape<Point>>,
}
