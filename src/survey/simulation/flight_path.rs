//! Collects every place where the aircraft may fly, and measures the distance from there to the fence and the area.
//!
//! The path is the simulated track, out and home, and each loiter's whole circle,
//! which the aircraft flies if it misses the exit. Items beyond the first landing, such as a second approach,
//! count as straight legs.

use geo::Simplify;

use super::simulated_flight::SimulatedFlight;
use crate::error::{Error, Reason, Result, fail};
use crate::flight::ReturnTarget;
use crate::mission::Step;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::world;
use crate::world::{Area, FENCE_MARGIN_M, ParamKey, Point, Shape, points_of};

const MIN_STEP_M: f64 = 1.0;

pub(crate) struct FlightPath<'a> {
    flight: &'a SimulatedFlight,
    lines: Vec<Line>,
}

struct Line {
    /// Each point, with the step that it belongs to.
    points: Vec<(Point, usize)>,
    /// The radius of a loiter's circle. The wind pushes the aircraft off such a line.
    radius_m: Option<f64>,
}

impl Line {
    fn through(points: impl Iterator<Item = (Point, usize)>) -> Self {
        Self { points: points.collect(), radius_m: None }
    }

    fn circle_of(resolved: &ResolvedInputs, step: &Step, index: usize) -> Option<Self> {
        let Step::Loiter(loiter) = step else { return None };
        let radius_m = resolved.flown_radius_m(loiter.left_radius_m.abs(), loiter.height_m);
        let points = world::circle(loiter.centre, radius_m);
        Some(Self {
            points: points.clone().chain(points.take(1)).map(|at| (at, index)).collect(),
            radius_m: Some(radius_m),
        })
    }
}

impl<'a> FlightPath<'a> {
    /// Builds the path without the circles that the autopilot adds at the end, which no route can move.
    pub fn new(resolved: &ResolvedInputs, flight: &'a SimulatedFlight) -> Self {
        let steps = || flight.steps.iter().enumerate();
        let last_flown = flight.track.last().map_or(0, |point| point.step);
        let unflown = steps().skip(last_flown).filter_map(|(index, step)| Some((step.destination()?.0, index)));
        let lines = [Line::through(flight.track.iter().map(|point| (point.at, point.step))), Line::through(unflown)];
        let circles = steps().filter_map(|(index, step)| Line::circle_of(resolved, step, index));
        Self { flight, lines: lines.into_iter().chain(circles).collect() }
    }

    /// Removes the track, and keeps the circles.
    pub fn circles_only(mut self) -> Self {
        self.lines.retain(|line| line.radius_m.is_some());
        self
    }

    /// Adds the circles of the return or of a landing's approach, and the first lap at the end.
    pub fn with_return(mut self, resolved: &ResolvedInputs) -> Self {
        let last_flown = self.flight.track.last().map_or(0, |point| point.step);
        self.lines.push(Line::through(self.flight.last_lap.iter().map(|at| (*at, last_flown))));
        self.lines
            .extend(self.flight.added_steps.iter().filter_map(|step| Line::circle_of(resolved, step, last_flown)));
        self
    }

    /// Tests the path against the fence. A loiter's circle needs extra room for its overshoot in the winds of
    /// `margin_mps`.
    pub fn check_edges(&self, resolved: &ResolvedInputs, margin_mps: f64) -> Result<()> {
        // The pilot may choose a home next to the fence, so near home the fence margin grows with the distance from it.
        let (fence, home) = (&resolved.fence, resolved.conditions.home);
        let overshoot_m =
            |line: &Line| line.radius_m.map_or(0.0, |radius_m| resolved.overshoot_m(margin_mps, radius_m));
        let spare_m = |point: Point| fence.clearance_m(point) - FENCE_MARGIN_M.min((point - home).norm() / 10.0);
        let Some(Lowest { at, step, offset_m, .. }) = self.lowest(|_| true, overshoot_m, spare_m) else {
            let spare_m = |point| fence.clearance_m(point) - fence.look_ahead_m;
            let is_too_near = fence.look_ahead_m > 0.0 && self.lowest(|_| true, overshoot_m, spare_m).is_some();
            return if is_too_near { Err(look_ahead_fault(resolved)) } else { Ok(()) };
        };
        let (clearance_m, place) = (fence.clearance_m(at) - offset_m, resolved.frame().to_place(at));
        let fault = if clearance_m < 0.0 {
            format!("crosses the fence by {:.0} m", (-clearance_m).ceil())
        } else {
            format!("comes within {clearance_m:.0} m of the fence")
        };
        let is_to_rally =
            self.flight.return_route.as_ref().is_some_and(|route| matches!(route.target, ReturnTarget::Rally(_)));
        let (leg, fix) = match self.flight.steps.get(step) {
            Some(Step::Takeoff { .. }) => ("the takeoff", "moving the fence or the takeoff".into()),
            Some(Step::Land(_)) => ("the landing", "moving the fence or the landing".into()),
            Some(Step::Return) if is_to_rally => {
                ("the return to a rally point", "moving the fence or the rally point, or adding a landing".into())
            }
            Some(Step::Return) => {
                let name = resolved.aircraft().autopilot.name_of(ParamKey::ReturnRadius);
                (
                    "the return, with its circle over home,",
                    format!("moving the fence, a smaller {name}, or adding a landing"),
                )
            }
            _ => ("the path", "moving the fence or the area, takeoff or landing".to_owned()),
        };
        let (room_m, part) = ((FENCE_MARGIN_M - clearance_m).ceil(), leg.split([' ', ',']).nth(1).unwrap_or(leg));
        fail!(
            Fence,
            short: ["The {part} needs {room_m} m more room in the fence", "The fence is too near at {place}"],
            "{leg} {fault} at {place}; give it {room_m} m more room there, by {fix}"
        )
    }

    /// How far outside the area's outline the aircraft gets during these steps.
    pub fn outside_m(&self, area: &Area, counts: impl Fn(usize) -> bool) -> f64 {
        let outline = |part: &geo::Polygon| Shape::Polygon(points_of(&part.exterior().simplify(0.5)).collect());
        let outlines: Vec<Shape<Point>> = area.shape().iter().map(outline).collect();
        let depth_m = |point| outlines.iter().map(|outline| outline.depth_m(point)).fold(f64::MIN, f64::max);
        self.lowest(counts, |_| 0.0, depth_m).map_or(0.0, |lowest| -lowest.distance_m)
    }

    /// Finds where a distance, minus its line's offset, is lowest along the path, if it falls below 0. The distance
    /// changes by at most a metre per metre of path, so the search skips stretches that cannot have a new minimum.
    fn lowest(
        &self,
        counts: impl Fn(usize) -> bool,
        offset_m: impl Fn(&Line) -> f64,
        distance_m: impl Fn(Point) -> f64,
    ) -> Option<Lowest> {
        let mut lowest: Option<Lowest> = None;
        for line in &self.lines {
            let (mut ahead_m, offset_m) = (0.0, offset_m(line));
            for pair in line.points.windows(2).filter(|pair| counts(pair[0].1)) {
                let (from, along) = (pair[0].0, pair[1].0 - pair[0].0);
                let length_m = along.norm();
                while ahead_m < length_m {
                    let at = from + along * (ahead_m / length_m);
                    let (here_m, to_beat_m) =
                        (distance_m(at) - offset_m, lowest.map_or(0.0, |lowest| lowest.distance_m));
                    if here_m < to_beat_m {
                        lowest = Some(Lowest { at, step: pair[0].1, distance_m: here_m, offset_m });
                    }
                    ahead_m += (0.9 * (here_m - to_beat_m)).max(MIN_STEP_M);
                }
                ahead_m -= length_m;
            }
        }
        lowest
    }
}

#[derive(Clone, Copy)]
struct Lowest {
    at: Point,
    step: usize,
    distance_m: f64,
    offset_m: f64,
}

pub(crate) fn look_ahead_fault(resolved: &ResolvedInputs) -> Error {
    let name = resolved.aircraft().autopilot.name_of(ParamKey::FenceLooksAhead);
    let sentence = format!(
        "{name} is 1, so PX4 reacts {:.0} m before the fence, and the aircraft comes nearer than that; set {name} to 0",
        resolved.fence.look_ahead_m
    );
    Error::new(Reason::Parameter, sentence).with_short_texts([format!("Fix: set {name} to 0")])
}
