//! Models the geofence as the autopilot enforces it, and measures the distance to a breach.

use super::frame::LocalFrame;
use super::geometry::{Point, circle};
use super::height_limit::HeightLimit;
use super::position::LatLon;
use super::vehicle::ardupilot_params;
use super::vehicle::autopilot::Autopilot;
use super::vehicle::param_def::ParamKey;
use super::vehicle::parameters::Parameters;
use crate::error::Result;

/// The path keeps this far from a fence, to allow for errors of the flight model.
pub(crate) const FENCE_MARGIN_M: f64 = 10.0;

/// A shape on the ground. `P` is a [`LatLon`] as stored, or a [`Point`] in a local frame.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Shape<P = LatLon> {
    Polygon(Vec<P>),
    Circle { centre: P, radius_m: f64 },
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Zone<P = LatLon> {
    pub shape: Shape<P>,
    /// True if the aircraft must stay inside the shape, and false if it must stay outside.
    pub is_inclusion: bool,
}

/// The zones and limits of a vehicle's fence, in a local frame.
#[derive(Debug, Clone, Default)]
pub(crate) struct Fence {
    /// One set for the vehicle's zones, and one for each file. Each set is enforced separately.
    pub sets: Vec<Vec<Zone<Point>>>,
    /// If true, the aircraft must be inside any one inclusion zone of a set. If false, it must be inside all of them.
    pub is_inclusion_union: bool,
    /// A circle around home, which is enforced in addition to the zones.
    pub range: Option<Shape<Point>>,
    pub ceiling: Option<HeightLimit>,
    pub floor: Option<HeightLimit>,
    /// PX4 can test a point this far ahead of the aircraft. 0 if it does not.
    pub look_ahead_m: f64,
}

impl Zone {
    pub fn in_frame(&self, frame: &LocalFrame) -> Zone<Point> {
        let shape = match &self.shape {
            Shape::Polygon(ring) => Shape::Polygon(ring.iter().map(|place| frame.to_local(*place)).collect()),
            Shape::Circle { centre, radius_m } => {
                Shape::Circle { centre: frame.to_local(*centre), radius_m: *radius_m }
            }
        };
        Zone { shape, is_inclusion: self.is_inclusion }
    }
}

impl Shape {
    /// The outline of the shape. A circle is approximated by a polygon.
    pub fn ring(&self) -> Vec<LatLon> {
        match self {
            Self::Polygon(ring) => ring.clone(),
            Self::Circle { centre, radius_m } => {
                let frame = LocalFrame::at(*centre);
                circle(Point::origin(), *radius_m).map(|at| frame.to_place(at)).collect()
            }
        }
    }
}

impl Shape<Point> {
    /// The distance to the edge: positive inside, negative outside.
    pub fn depth_m(&self, point: Point) -> f64 {
        match self {
            Self::Circle { centre, radius_m } => radius_m - (point - centre).norm(),
            Self::Polygon(ring) => {
                let (mut nearest_m2, mut is_inside) = (f64::INFINITY, false);
                for (from, to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                    let (edge, offset) = (to - from, point - from);
                    let share = (offset.dot(&edge) / edge.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
                    nearest_m2 = nearest_m2.min((offset - edge * share).norm_squared());
                    is_inside ^= (from.y > point.y) != (to.y > point.y) && offset.x < edge.x * offset.y / edge.y;
                }
                if is_inside { nearest_m2.sqrt() } else { -nearest_m2.sqrt() }
            }
        }
    }
}

impl Fence {
    /// Combines the stored zones with the limits that the parameters set.
    /// A disabled fence counts too, because a switch or a takeoff can enable it.
    pub fn new(
        sets: Vec<Vec<Zone<Point>>>,
        (home, home_amsl_m): (Point, f64),
        autopilot: Autopilot,
        parameters: &Parameters,
    ) -> Result<Self> {
        let value = |key| parameters.value(autopilot, key);
        let kinds = value(ParamKey::FenceKinds)? as u32;
        let limit = |key, ardupilot_kind: u32| -> Result<Option<f64>> {
            let limit_m = value(key)?;
            // Up to ArduPlane 4.0 the limits had other names, and no FENCE_TYPE.
            let is_old = parameters.find(autopilot, key).is_some_and(|(name, _)| name != autopilot.name_of(key));
            let is_set = match autopilot {
                Autopilot::ArduPilot if !is_old => kinds & ardupilot_kind != 0,
                _ => limit_m > 0.0,
            };
            Ok(is_set.then_some(limit_m))
        };
        let height_limit = |key, ardupilot_kind, frame| -> Result<Option<HeightLimit>> {
            let frame = parameters.find(autopilot, frame).map(|(_, frame)| frame);
            Ok(limit(key, ardupilot_kind)?.map(|limit_m| HeightLimit::new(limit_m, frame, home_amsl_m)))
        };
        let looks_ahead = value(ParamKey::FenceLooksAhead)? != 0.0;
        Ok(Self {
            sets,
            is_inclusion_union: value(ParamKey::FenceOptions)? as u32 & ardupilot_params::FENCE_INCLUSION_UNION != 0,
            range: limit(ParamKey::FenceRadius, ardupilot_params::FENCE_HAS_RADIUS)?
                .map(|radius_m| Shape::Circle { centre: home, radius_m }),
            ceiling: height_limit(
                ParamKey::FenceCeiling,
                ardupilot_params::FENCE_HAS_CEILING,
                ParamKey::FenceCeilingFrame,
            )?,
            floor: height_limit(ParamKey::FenceFloor, ardupilot_params::FENCE_HAS_FLOOR, ParamKey::FenceFloorFrame)?,
            look_ahead_m: if looks_ahead { 2.0 * value(ParamKey::LoiterRadius)?.abs() } else { 0.0 },
        })
    }

    pub fn zones(&self) -> impl Iterator<Item = &Zone<Point>> {
        self.sets.iter().flatten()
    }

    /// Whether it limits where the aircraft may fly, and not just how high.
    pub fn has_edges(&self) -> bool {
        self.range.is_some() || self.sets.iter().any(|zones| !zones.is_empty())
    }

    /// The distance from a point to a breach. It is negative after a breach, and infinite with no fence.
    pub fn clearance_m(&self, point: Point) -> f64 {
        let of_set = |zones: &Vec<Zone<Point>>| {
            let depths = |is_inclusion| {
                zones.iter().filter(move |zone| zone.is_inclusion == is_inclusion).map(|zone| zone.shape.depth_m(point))
            };
            let included_m = depths(true).reduce(if self.is_inclusion_union { f64::max } else { f64::min });
            depths(false).map(|depth_m| -depth_m).chain(included_m).fold(f64::INFINITY, f64::min)
        };
        let in_range_m = self.range.as_ref().map(|circle| circle.depth_m(point));
        self.sets.iter().map(of_set).chain(in_range_m).fold(f64::INFINITY, f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn square(west_m: f64, is_inclusion: bool) -> Zone<Point> {
        let corners = [(0.0, 0.0), (100.0, 0.0), (100.0, 100.0), (0.0, 100.0)];
        Zone { shape: Shape::Polygon(corners.map(|(x, y)| Point::new(x + west_m, y)).to_vec()), is_inclusion }
    }

    #[test]
    fn inclusion_zones_intersect_unless_union_is_set() {
        let mut fence = Fence { sets: vec![vec![square(0.0, true), square(50.0, true)]], ..Fence::default() };
        assert_eq!(fence.clearance_m(Point::new(20.0, 50.0)), -30.0);
        fence.is_inclusion_union = true;
        assert_eq!(fence.clearance_m(Point::new(20.0, 50.0)), 20.0);
    }

    #[test]
    fn clearance_includes_exclusion_zones_and_the_radius() {
        let range = Some(Shape::Circle { centre: Point::origin(), radius_m: 500.0 });
        let fence = Fence { sets: vec![vec![square(0.0, false)]], range, ..Fence::default() };
        assert_eq!(fence.clearance_m(Point::new(10.0, 50.0)), -10.0);
        assert_eq!(fence.clearance_m(Point::new(-40.0, 50.0)), 40.0);
        assert_eq!(fence.clearance_m(Point::new(-520.0, 0.0)), -20.0);
    }
}
