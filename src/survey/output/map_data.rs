//! Stores the geometry of a simulated survey for maps. All of it is in the area's frame.

use geo::MultiPolygon;

use crate::flight::RallyPoint;
use crate::survey::simulation::overlap::Overlap;
use crate::world::{Point, Shape, Zone};

#[derive(Debug, Clone)]
pub(crate) struct MapData {
    /// From the takeoff to the mission's end.
    pub track: Vec<Point>,
    /// Where each photo is taken, and whether it is level and on its line.
    pub photos: Vec<(Point, bool)>,
    pub overlap: Overlap,
    /// Ground that is flown over, and that no clean photo covers.
    pub gaps: MultiPolygon,
    /// Ground that a fence keeps the aircraft from.
    pub fenced_off: MultiPolygon,
    /// Every zone that applies to the flight: the vehicle's, and those of the user's files.
    pub fence: Vec<Zone<Point>>,
    /// The circle around home that the autopilot's parameters add.
    pub range: Option<Shape<Point>>,
    pub rally: Vec<RallyPoint>,
    /// A point about every ten metres of the track. It is empty without terrain, and for a split job, whose flights
    /// have their own.
    pub profile: Vec<ProfilePoint>,
    /// Where the paths of different aircraft cross.
    pub crossings: Vec<Point>,
    /// The flight whose gaps this one fills.
    pub flown: Option<PreviousFlight>,
}

/// A point of a height profile. Both heights are above home.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ProfilePoint {
    pub distance_m: f64,
    pub height_m: f64,
    pub ground_m: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct PreviousFlight {
    /// All that was to be photographed.
    pub area: MultiPolygon,
    /// The ends of the strips that were planned for it.
    pub strips: Vec<[Point; 2]>,
    /// Where each photo was reported, and whether it was clean.
    pub photos: Vec<(Point, bool)>,
    pub overlap: Overlap,
    pub gaps: MultiPolygon,
}
