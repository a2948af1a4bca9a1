//! Defines the geometry of a turn: arcs joined by common tangents, so that position and direction are continuous.

use std::f64::consts::TAU;

use crate::world::{Point, Vector, angle_between, left_of};

/// A place and a unit direction of travel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Pose {
    pub at: Point,
    pub direction: Vector,
}

impl Pose {
    pub fn advanced(self, distance_m: f64) -> Self {
        Self { at: self.at + self.direction * distance_m, ..self }
    }

    /// How far ahead a point lies, and how far to the left.
    pub fn locate(self, point: Point) -> (f64, f64) {
        let offset = point - self.at;
        (self.direction.dot(&offset), self.direction.perp(&offset))
    }

    pub fn is_opposite_to(self, other: Self) -> bool {
        self.direction.dot(&other.direction) < -0.999
    }

    /// The circle entered by turning here.
    pub(super) fn circle(self, left_radius_m: f64) -> Circle {
        Circle { centre: self.at + left_of(self.direction) * left_radius_m, left_radius_m }
    }
}

/// A circle with a direction of travel. A point is one of radius 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Circle {
    pub centre: Point,
    /// Positive turns left, negative right.
    pub left_radius_m: f64,
}

impl Circle {
    pub(super) fn point(at: Point) -> Self {
        Self { centre: at, left_radius_m: 0.0 }
    }

    pub fn radius_m(&self) -> f64 {
        self.left_radius_m.abs()
    }

    /// The point on the circle where the direction of travel is `direction`.
    pub fn point_heading(&self, direction: Vector) -> Point {
        self.centre - left_of(direction) * self.left_radius_m
    }

    /// The direction of the straight that leaves this circle and joins the next, if there is one.
    pub(super) fn tangent_to(&self, next: &Self) -> Option<Vector> {
        let (between, sideways_m) = (next.centre - self.centre, next.left_radius_m - self.left_radius_m);
        let straight_m2 = between.norm_squared() - sideways_m.powi(2);
        (straight_m2 >= 0.0 && between.norm_squared() > 1e-12)
            .then(|| (between * straight_m2.sqrt() - left_of(between) * sideways_m) / between.norm_squared())
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Arc {
    pub circle: Circle,
    pub entry: Vector,
    pub exit: Vector,
    /// The angle of the arc, from 0 up to a full circle.
    pub sweep_rad: f64,
    /// For a corner that the autopilot rounds by itself: how far before it the turn begins.
    pub fly_by_m: Option<f64>,
}

impl Arc {
    pub(super) fn new(circle: Circle, entry: Vector, exit: Vector) -> Self {
        let turned_rad = angle_between(entry, exit) * circle.left_radius_m.signum();
        // A rounding error must not change a zero angle into a full circle.
        let sweep_rad = if turned_rad < -1e-7 { turned_rad + TAU } else { turned_rad.max(0.0) };
        Self { circle, entry, exit, sweep_rad, fly_by_m: None }
    }

    pub fn start(&self) -> Point {
        self.circle.point_heading(self.entry)
    }

    pub fn end(&self) -> Point {
        self.circle.point_heading(self.exit)
    }

    /// Whether it is only a corner, which is flown as a waypoint.
    pub fn is_point(&self) -> bool {
        self.circle.left_radius_m == 0.0
    }

    pub fn turns_left(&self) -> bool {
        self.circle.left_radius_m > 0.0
    }

    pub fn length_m(&self) -> f64 {
        self.sweep_rad * self.circle.radius_m()
    }

    /// The direction of travel after `share` of the arc.
    pub fn direction_at(&self, share: f64) -> Vector {
        let (sin, cos) = (share * self.sweep_rad.copysign(self.circle.left_radius_m)).sin_cos();
        self.entry * cos + left_of(self.entry) * sin
    }
}

/// How a turn between two strips is flown.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum TurnForm {
    /// Loiters on a Dubins path.
    Arcs { radius_m: f64 },
    /// Two plain waypoints. The autopilot's guidance shapes the turn.
    Waypoints { fly_by_m: f64 },
}

/// The path from one strip's end to the next one's start. Straights lie before, between and after the arcs.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Turn {
    pub from: Point,
    pub arcs: Vec<Arc>,
    pub to: Point,
}

impl Turn {
    /// A U-turn of two plain waypoints, as ground stations plan it. Returns `None` if the two would coincide.
    pub fn by_waypoints(from: Pose, lead_out_m: f64, to: Pose, lead_in_m: f64, fly_by_m: f64) -> Option<Self> {
        let (out, back) = (from.advanced(lead_out_m).at, to.advanced(-lead_in_m).at);
        let across = (back - out).try_normalize(1.0)?;
        let corner = |at, entry, exit| Arc { fly_by_m: Some(fly_by_m), ..Arc::new(Circle::point(at), entry, exit) };
        let arcs = vec![corner(out, from.direction, across), corner(back, across, to.direction)];
        Some(Self { from: from.at, arcs, to: to.at })
    }

    /// Whether the aircraft changes its course by more than a kink.
    pub fn is_bend(&self) -> bool {
        self.arcs.iter().any(|arc| !arc.is_kink() || arc.fly_by_m.is_some())
    }

    /// The straight before each arc and after the last, as its start and end.
    pub fn straights(&self) -> impl Iterator<Item = (Point, Point)> {
        let starts = std::iter::once(self.from).chain(self.arcs.iter().map(Arc::end));
        starts.zip(self.arcs.iter().map(Arc::start).chain([self.to]))
    }

    pub fn length_m(&self) -> f64 {
        self.straights().map(|(from, to)| (to - from).norm()).chain(self.arcs.iter().map(Arc::length_m)).sum()
    }

    /// The length of the last straight.
    pub fn lead_in_m(&self) -> f64 {
        (self.to - self.arcs.last().map_or(self.from, Arc::end)).norm()
    }

    /// The turn as a line to draw, with a point every few degrees of arc.
    pub fn points(&self) -> Vec<Point> {
        let mut points = vec![self.from];
        for arc in &self.arcs {
            let steps = (arc.sweep_rad.to_degrees() / 5.0).ceil().max(1.0);
            points.extend(
                (0..=steps as u32).map(|step| arc.circle.point_heading(arc.direction_at(f64::from(step) / steps))),
            );
        }
        points.push(self.to);
        points
    }
}
