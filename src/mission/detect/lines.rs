//! Finds the straight photo lines among the items during which the camera runs (DO_SET_CAM_TRIGG_DIST).
//!
//! Ground stations write three forms:
//!
//! - a start and a stop on each line;
//! - a start on each line and one stop at the end (QGroundControl with "images in turnarounds");
//! - one start and one stop for all lines (Mission Planner without "breakup starts").

use std::ops::Range;

use crate::error::{Error, Reason, Result};
use crate::mission::item::{MissionItem, command, first_seq, frame};
use crate::plan::Strip;
use crate::world::{Autopilot, LocalFrame, Point};

/// Ground stations that still send coordinates as floats misplace a point by up to this distance.
pub(crate) const SAME_PLACE_M: f64 = 1.0;
pub(crate) const SAME_HEIGHT_M: f32 = 0.05;
/// Coordinates further away than this cannot belong to one flight, and the local frame is not valid there.
const MAX_RANGE_M: f64 = 100_000.0;
const DO_SET_SERVO: u16 = 183;
const DO_REPEAT_SERVO: u16 = 184;

#[derive(Debug, Clone)]
pub(crate) struct Line {
    /// The items from the waypoint at its start to the waypoint at its end.
    pub items: Range<usize>,
    pub strip: Strip,
    pub waypoint: MissionItem,
    pub trigger: MissionItem,
    /// The items from the waypoint before the camera starts to its stop. Several lines may share them.
    pub run: Range<usize>,
    /// Whether the line is inferred from the route's shape alone, with no camera item of its own.
    pub is_inferred: bool,
}

impl Line {
    /// Whether the line has no length. QGroundControl writes such a line where it only touches a corner of the area.
    pub fn is_zero_length(&self) -> bool {
        self.strip.length_m() < SAME_PLACE_M
    }
}

/// Whether `point` lies on the line from `from` through `to`, and not before `to`.
pub(crate) fn continues(from: Point, to: Point, point: Point) -> bool {
    let (length_m, onward) = ((to - from).norm(), point - to);
    let along = (to - from) / length_m;
    // Coordinates are rounded to a centimetre, so a short line's direction is uncertain.
    let slack_m = SAME_PLACE_M + onward.norm() * (0.001 + 0.03 / length_m);
    length_m < SAME_PLACE_M || (along.dot(&onward) > -SAME_PLACE_M && along.perp(&onward).abs() < slack_m)
}

pub(crate) struct Reader<'a> {
    pub mission: &'a [MissionItem],
    pub frame: &'a LocalFrame,
    pub autopilot: Autopilot,
    /// Set for surveys that follow the terrain, which also have waypoints along their straight legs.
    pub ignores_heights: bool,
    /// Set if the lines are only measured, and not re-planned. Any items between Skylace's lines then count as a turn.
    pub ignores_turns: bool,
}

impl Reader<'_> {
    /// The place of an item that is flown straight through.
    pub fn point(&self, index: usize) -> Option<Point> {
        use command::*;
        let item = self.mission.get(index).filter(|item| matches!(item.command, WAYPOINT | SPLINE_WAYPOINT | GATE))?;
        // ArduPilot ignores autocontinue, and MAVProxy leaves that field at 0.
        let goes_on = item.autocontinue || self.autopilot == Autopilot::ArduPilot;
        self.place(item).filter(|_| goes_on && item.z.is_finite())
    }

    pub fn are_level(&self, one: &MissionItem, other: &MissionItem) -> bool {
        frame::plain(one.frame) == frame::plain(other.frame)
            && (self.ignores_heights || (one.z - other.z).abs() <= SAME_HEIGHT_M)
    }

    /// Whether an item only gives a height on the straight between the points on either side of it.
    pub fn is_height_waypoint(&self, index: usize) -> bool {
        let beside = |others: [usize; 2]| {
            others.into_iter().find(|other| self.trigger_m(*other).is_none()).and_then(|other| self.point(other))
        };
        let points =
            (beside([index.wrapping_sub(1), index.wrapping_sub(2)]), self.point(index), beside([index + 1, index + 2]));
        self.ignores_heights && matches!(points, (Some(before), Some(at), Some(after)) if continues(before, at, after))
    }

    pub fn place(&self, item: &MissionItem) -> Option<Point> {
        item.place().filter(|place| self.frame.distance_m(*place) < MAX_RANGE_M).map(|place| self.frame.to_local(place))
    }

    /// The distance that a trigger item sets. 0 stops the camera.
    pub fn trigger_m(&self, index: usize) -> Option<f32> {
        let item = self.mission.get(index).filter(|item| item.command == command::TRIGGER_DISTANCE)?;
        Some(item.params[0]).filter(|distance_m| (0.0..f32::INFINITY).contains(distance_m))
    }

    pub fn refusal(&self, index: usize, cause: &str) -> Error {
        let seq = index + first_seq(self.autopilot);
        Error::new(Reason::UnsureSurvey, format!("item {seq} {cause}; keep this mission, or upload a plain survey"))
            .with_short_texts([
                format!("Item {seq} does not fit a plain survey"),
                "Fix: keep this mission, or upload a plain survey".into(),
            ])
    }

    pub fn no_survey_error(&self, line_count: usize) -> Error {
        let may_take_photos = |item: &&MissionItem| {
            (item.is_camera_command() && item.command != command::TRIGGER_DISTANCE)
                || matches!(item.command, DO_SET_SERVO | DO_REPEAT_SERVO)
        };
        let (kind, sentence) = match (line_count, self.mission.iter().filter(may_take_photos).count()) {
            (0, 4..) => (
                Reason::UnsureSurvey,
                "the mission's photos, if any, are not triggered by distance; set the survey to trigger by distance",
            ),
            (0, _) => (Reason::NoSurvey, "the mission has no survey; draw a survey with a camera, and upload it"),
            _ => (Reason::NoSurvey, "the mission has only one photo line; draw a wider survey"),
        };
        Error::new(kind, sentence)
    }

    pub fn lines(&self) -> Result<Vec<Line>> {
        let (mut lines, mut from) = (Vec::new(), 0);
        while let Some(start) = (from..self.mission.len()).find(|index| self.trigger_m(*index) > Some(0.0)) {
            let Some(stop) = (start..self.mission.len()).find(|index| self.trigger_m(*index) == Some(0.0)) else {
                return Err(self.refusal(start, "starts the camera, but no later item stops it"));
            };
            if start == 0 || self.point(start - 1).is_none() {
                return Err(self.refusal(start, "starts the camera, but not at a waypoint"));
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
                None => return Err(self.refusal(index, "is not a survey item, but the camera runs during it")),
            }
        }
        let is_level = points.iter().all(|(index, _)| self.are_level(&waypoint, &self.mission[*index]));
        if !self.ignores_heights && (!is_level || frame::plain(waypoint.frame) == frame::ABOVE_TERRAIN) {
            return Err(follows_terrain_error());
        }
        if !is_level
            || !matches!(frame::plain(waypoint.frame), frame::ABOVE_HOME | frame::ABOVE_SEA | frame::ABOVE_TERRAIN)
        {
            return Err(self.refusal(run.start, "starts a line with mixed or unknown altitude frames"));
        }
        starts.dedup();
        let ends = if starts.len() > 1 { lines_from_starts(&starts, &points) } else { every_other_leg(&points) };
        let Some(ends) = ends else {
            return Err(self.refusal(run.start, "starts photos along a route that is not a survey's grid"));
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

/// Finds the lines when each has its own camera start.
/// A line runs straight to its end. With turnarounds, one more point lies beyond that end.
fn lines_from_starts(starts: &[usize], points: &[(usize, Point)]) -> Option<Vec<(usize, usize)>> {
    let straight_to = |start: usize, bound: usize| {
        let goes_on = |end: &usize| continues(points[start].1, points[end - 1].1, points[*end].1);
        (start + 1..=bound).take_while(goes_on).last()
    };
    // With turnarounds, the camera is also started on the way in to the first line.
    let has_turnarounds =
        starts[1] < points.len() - 1 && (starts[1] == 1 || straight_to(0, starts[1] + 1)? > starts[1]);
    let starts = &starts[usize::from(has_turnarounds)..];
    let bounds =
        starts[1..].iter().map(|next| next.saturating_sub(1 + usize::from(has_turnarounds))).chain([points.len() - 1]);
    let line = |(start, bound): (&usize, usize)| {
        // A line with no length has no direction to follow.
        let is_point = points.get(start + 1).is_some_and(|(_, next)| (next - points[*start].1).norm() < SAME_PLACE_M);
        let end = if is_point { start + 1 } else { straight_to(*start, bound)? - usize::from(has_turnarounds) };
        (end > *start && end <= bound).then_some((*start, end))
    };
    let ends: Vec<(usize, usize)> = starts.iter().zip(bounds).map(line).collect::<Option<_>>()?;
    (ends.last()?.1 + usize::from(has_turnarounds) == points.len() - 1).then_some(ends)
}

/// Finds the lines when the camera starts only once. Straight legs then alternate between a line and a connecting leg.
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

pub(super) fn follows_terrain_error() -> Error {
    Error::new(
        Reason::FollowsGround,
        "the survey follows the terrain, but the terrain height under the new turns is unknown; give --terrain, or fly the mission unchanged",
    ).with_short_texts(["Fix: start Skylace with --terrain"])
}
