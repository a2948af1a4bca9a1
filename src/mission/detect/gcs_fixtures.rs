//! Builds test surveys with exactly the items that the source code of QGroundControl and Mission Planner writes.

use crate::mission::item::{MissionItem, command};
use crate::testing::ring;
use crate::world::{Point, direction_of, left_of};

pub const TRIGGER_M: f32 = 24.0;

/// A line's start and end, in metres from the tests' origin.
pub type Ends = (Point, Point);

/// Lines of uneven length, flown in this order and in alternating directions.
pub fn grid(corner: Point, course_deg: f64, spacing_m: f64, order: &[usize]) -> Vec<Ends> {
    let along = direction_of(course_deg);
    let line = |(flown, line): (usize, &usize)| {
        let (across, slant_m) = (-left_of(along) * spacing_m * *line as f64, 9.0 * *line as f64);
        let (low, high) = (corner + across + along * slant_m, corner + across + along * (420.0 - slant_m / 2.0));
        if flown % 2 == 0 { (low, high) } else { (high, low) }
    };
    order.iter().enumerate().map(line).collect()
}

pub fn waypoint(at: Point, height_m: f64) -> MissionItem {
    MissionItem::placed(command::WAYPOINT, [0.0; 4], ring(&[(at.x, at.y)])[0], height_m)
}

fn beyond(from: Point, to: Point, distance_m: f64) -> Point {
    to + (to - from).try_normalize(1e-9).unwrap_or(direction_of(0.0)) * distance_m
}

#[derive(Debug, Clone, Copy)]
pub enum GroundStation {
    Qgc { turnaround_m: f64, images_in_turnarounds: bool, gates: bool },
    MissionPlanner { lead_in_m: f64, overshoot_m: f64, breaks_up_starts: bool },
}

impl GroundStation {
    pub const QGC_DEFAULT: Self = Self::Qgc { turnaround_m: 30.0, images_in_turnarounds: true, gates: false };

    pub fn all() -> Vec<Self> {
        let (flags, mut stations) = ([false, true], Vec::new());
        for (one, other) in flags.into_iter().flat_map(|one| flags.map(|other| (one, other))) {
            for distance_m in [0.0, 30.0] {
                stations.push(Self::Qgc { turnaround_m: distance_m, images_in_turnarounds: one, gates: other });
                let overshoot_m = if other { 50.0 } else { 0.0 };
                stations.push(Self::MissionPlanner { lead_in_m: distance_m, overshoot_m, breaks_up_starts: one });
            }
        }
        stations
    }

    /// The part of a line that the mission items show to be photographed.
    pub fn photographed(self, (start, end): Ends) -> Ends {
        match self {
            Self::MissionPlanner { lead_in_m, overshoot_m, breaks_up_starts: false } => {
                (beyond(end, start, lead_in_m), beyond(start, end, overshoot_m))
            }
            _ => (start, end),
        }
    }

    pub fn survey(self, lines: &[Ends], height_m: f64) -> Vec<MissionItem> {
        let (on, off) = (Some(TRIGGER_M), Some(0.0));
        let mut points: Vec<(Point, Option<f32>)> = Vec::new();
        for (index, &(start, end)) in lines.iter().enumerate() {
            let (is_first, is_last) = (index == 0, index + 1 == lines.len());
            match self {
                Self::Qgc { turnaround_m, images_in_turnarounds: always, .. } => {
                    let turns = turnaround_m > 0.0;
                    points.extend(turns.then(|| (beyond(end, start, turnaround_m), on.filter(|_| always && is_first))));
                    points.extend([(start, on), (end, off.filter(|_| !always || (is_last && !turns)))]);
                    points.extend(turns.then(|| (beyond(start, end, turnaround_m), off.filter(|_| always && is_last))));
                }
                Self::MissionPlanner { lead_in_m, overshoot_m, breaks_up_starts } => {
                    let lead_in = beyond(end, start, lead_in_m);
                    if breaks_up_starts {
                        points.extend((lead_in_m > 0.0).then_some((lead_in, None)).into_iter().chain([(start, on)]));
                    } else {
                        points.push((lead_in, on.filter(|_| is_first)));
                    }
                    points.push((end, off.filter(|_| breaks_up_starts)));
                    points.extend((overshoot_m > 0.0).then(|| (beyond(start, end, overshoot_m), None)));
                }
            }
        }
        let mut items = Vec::new();
        for (at, trigger_m) in points {
            let is_gate = trigger_m.is_some() && matches!(self, Self::Qgc { gates: true, .. });
            let command = if is_gate { command::GATE } else { command::WAYPOINT };
            items.push(MissionItem { command, ..waypoint(at, height_m) });
            items.extend(trigger_m.map(|distance_m| MissionItem::trigger(distance_m.into())));
        }
        items.extend(matches!(self, Self::MissionPlanner { .. }).then(|| MissionItem::trigger(0.0)));
        items
    }
}
