//! From the items during which the camera runs to the straight lines that it photographs.
//!
//! Stations write three forms: a start and a stop on each line; a start on each line and one stop at the very end,
//! which is QGroundControl's "images in turnarounds"; and one start and one stop for all, which is Mission Planner's
//! without "breakup starts".

use std::ops::Range;

use super::follows_ground;
use crate::error::{Error, ErrorKind, Result};
use crate::mission::{MissionItem, command, frame};
use crate::plan::Strip;
use crate::world::{LocalFrame, Point};

/// Stations that still send coordinates as floats misplace a point by up to this.
pub(super) const SAME_PLACE_M: f64 = 1.0;
const SAME_HEIGHT_M: f32 = 0.05;
/// Beyond this, coordinates are not those of one flight, and the local frame does not hold.
const FARTHEST_M: f64 = 100_000.0;
const DO_SET_SERVO: u16 = 183;
const DO_REPEAT_SERVO: u16 = 184;

#[derive(Debug, Clone)]
pub(super) struct Line {
    /// From the waypoint at its start to the one at its end.
    pub items: Range<usize>,
    pub strip: Strip,
    pub waypoint: MissionItem,
    pub trigger: MissionItem,
    /// The items from the waypoint before the camera starts to its stop. Several lines may share them.
    pub run: Range<usize>,
    /// Whether only the route's shape, and no camera item, says that this is a line.
    pub is_inferred: bool,
}

impl Line {
    /// Where a line grazes a corner of the area, QGroundControl writes one with no length.
    pub fn is_dot(&self) -> bool {
        self.strip.length_m() < SAME_PLACE_M
    }

    pub fn is_level_with(&self, item: &MissionItem) -> bool {
        are_level(&self.waypoint, item)
    }
}

fn are_level(one: &MissionItem, other: &MissionItem) -> bool {
    frame::plain(one.frame) == frame::plain(other.frame) && (one.z - other.z).abs() <= SAME_HEIGHT_M
}

/// Whether `point` lies on the line from `from` through `to`, and not before `to`.
pub(super) fn continues(from: Point, to: Point, point: Point) -> bool {
    let (length_m, onward) = ((to - from).norm(), point - to);
    let along = (to - from) / length_m;
    // Coordinates are rounded to a centimetre, so a short line's direction is uncertain.
    let slack_m = SAME_PLACE_M + onward.norm() * (0.001 + 0.03 / length_m);
    length_m < SAME_PLACE_M || (along.dot(&onward) > -SAME_PLACE_M && along.perp(&onward).abs() < slack_m)
}

pub(super) struct Reader<'a> {
    pub mission: &'a [MissionItem],
    pub frame: &'a LocalFrame,
    pub first_seq: usize,
}

impl Reader<'_> {
    /// The place of an item that is flown straight through.
    pub fn point(&self, index: usize) -> Option<Point> {
        use command::*;
        let item = self.mission.get(index).filter(|item| matches!(item.command, WAYPOINT | SPLINE_WAYPOINT | GATE))?;
        self.place(item).filter(|_| item.autocontinue && item.z.is_finite())
    }

    pub fn place(&self, item: &MissionItem) -> Option<Point> {
        item.place().filter(|place| self.frame.distance_m(*place) < FARTHEST_M).map(|place| self.frame.to_local(place))
    }

    /// The distance that a trigger item sets. 0 stops the camera.
    pub fn trigger_m(&self, index: usize) -> Option<f32> {
        let item = self.mission.get(index).filter(|item| item.command == command::TRIGGER_DISTANCE)?;
        Some(item.params[0]).filter(|distance_m| (0.0..f32::INFINITY).contains(distance_m))
    }

    pub fn unsure(&self, index: usize, cause: &str) -> Error {
        let seq = index + self.first_seq;
        Error::new(ErrorKind::UnsureSurvey, format!("item {seq} {cause}; fly it as it is, or upload a plain survey"))
    }

    pub fn no_survey(&self, line_count: usize) -> Error {
        let may_take_photos = |item: &&MissionItem| {
            (item.works_the_camera() && item.command != command::TRIGGER_DISTANCE)
                || matches!(item.command, DO_SET_SERVO | DO_REPEAT_SERVO)
        };
        let (kind, sentence) = match (line_count, self.mission.iter().filter(may_take_photos).count()) {
            (0, 4..) => (
                ErrorKind::UnsureSurvey,
                "the mission's photos, if any, are not triggered by distance; set the survey to trigger by distance",
            ),
            (0, _) => (ErrorKind::NoSurvey, "the mission holds no survey; draw one with a camera, and upload it"),
            _ => (ErrorKind::NoSurvey, "the mission has one photo line and no survey; draw a wider one"),
        };
        Error::new(kind, sentence)
    }

    pub fn lines(&self) -> Result<Vec<Line>> {
        let (mut lines, mut from) = (Vec::new(), 0);
        while let Some(start) = (from..self.mission.len()).find(|index| self.trigger_m(*index) > Some(0.0)) {
            let Some(stop) = (start..self.mission.len()).find(|index| self.trigger_m(*index) == Some(0.0)) else {
                return Err(self.unsure(start, "starts the camera, and nothing stops it"));
            };
            if start == 0 || self.point(start - 1).is_none() {
                return Err(self.unsure(start, "starts the camera, but not at a waypoint"));
            }
            lines.extend(self.lines_of_run(start - 1..stop + 1)?);
            from = stop + 1;
        }
        Ok(lines)
    }

    fn lines_of_run(&self, run: Range<usize>) -> Result<Vec<Line>> {
        let (waypoint, trigger) = (self.mission[run.start], self.mission[run.start + 1]);
        let (mut points, mut starts) = (Vec::new(), Vec::new());
        for index in run.start..run.end - 1 {
            match self.point(index) {
                Some(at) => points.push((index, at)),
                None if self.trigger_m(index) == Some(trigger.params[0]) => starts.push(points.len() - 1),
                None => return Err(self.unsure(index, "comes while the camera runs, and is no part of a survey")),
            }
        }
        let is_level = points.iter().all(|(index, _)| are_level(&waypoint, &self.mission[*index]));
        if !is_level || frame::plain(waypoint.frame) == frame::ABOVE_TERRAIN {
            return Err(follows_ground());
        }
        if !matches!(frame::plain(waypoint.frame), frame::ABOVE_HOME | frame::ABOVE_SEA) {
            return Err(self.unsure(run.start, "has a height that is neither above home nor above the sea"));
        }
        starts.dedup();
        let ends = if starts.len() > 1 { restarted(&starts, points.len()) } else { every_other_leg(&points) };
        let Some(ends) = ends else {
            return Err(self.unsure(run.start, "starts photos along a route that is not a survey's grid"));
        };
        let is_inferred = starts.len() == 1 && ends.len() > 1;
        let line = |(from, to): (usize, usize)| {
            let ((first, start), (last, end)) = (points[from], points[to]);
            let strip = Strip { line: 0, start, end };
            Line { items: first..last + 1, strip, waypoint, trigger, run: run.clone(), is_inferred }
        };
        Ok(ends.into_iter().map(line).collect())
    }
}

/// Each start begins a line that ends at the next point, with either no turnaround points between lines or two.
fn restarted(starts: &[usize], point_count: usize) -> Option<Vec<(usize, usize)>> {
    // With turnarounds, the camera is also started on the way in to the first line.
    let starts = starts.strip_prefix(&[0]).filter(|_| starts[1] == 1).unwrap_or(starts);
    let turnaround_points = (point_count - starts[starts.len() - 1]).checked_sub(2).filter(|count| *count <= 1)?;
    let is_regular = starts.windows(2).all(|pair| pair[1] - pair[0] == 2 + 2 * turnaround_points);
    is_regular.then(|| starts.iter().map(|start| (*start, start + 1)).collect())
}

/// Straight legs alternate between a line and the way to the next.
fn every_other_leg(points: &[(usize, Point)]) -> Option<Vec<(usize, usize)>> {
    let mut legs = vec![(0, 0)];
    for (index, (_, at)) in points.iter().enumerate().skip(1) {
        match legs.last_mut() {
            Some((from, to)) if continues(points[*from].1, points[*to].1, *at) => *to = index,
            _ => legs.push((index - 1, index)),
        }
    }
    (legs.len() % 2 == 1).then(|| legs.into_iter().step_by(2).collect())
}
