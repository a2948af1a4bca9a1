//! Everywhere that the aircraft may fly, and how that stands to the fence and to the area.
//!
//! The path is the rehearsed track, out and home, and each loiter's whole circle,
//! which the aircraft flies if it misses the exit. Items beyond the first landing, such as a second approach,
//! count as straight legs.

use geo::Simplify;

use super::brief::Brief;
use super::rehearsal::Rehearsal;
use crate::error::{Result, fail};
use crate::mission::Step;
use crate::world::{self, Area, FENCE_MARGIN_M, Point, Quantity, Shape, points_of};

const FINEST_STEP_M: f64 = 1.0;

pub(super) struct Path<'a> {
    steps: &'a [Step],
    /// Each line's points, with the step that they belong to.
    lines: Vec<Vec<(Point, usize)>>,
    heights_m: Vec<f64>,
}

impl<'a> Path<'a> {
    pub fn of(brief: &Brief, rehearsal: &'a Rehearsal) -> Self {
        let steps = &rehearsal.steps;
        let circle = |centre: Point, height_m: f64, commanded_m: f64, index| {
            let radius_m = brief.flown_radius_m(commanded_m, height_m);
            let points = world::circle(centre, radius_m);
            points.clone().chain(points.take(1)).map(|at| (at, index)).collect()
        };
        let circles = steps.iter().enumerate().filter_map(|(index, step)| match step {
            Step::Loiter(loiter) => Some(circle(loiter.centre, loiter.height_m, loiter.left_radius_m.abs(), index)),
            Step::Return => Some(circle(brief.conditions.home, 0.0, brief.aircraft().loiter_radius_m, index)),
            _ => None,
        });
        let last_flown = rehearsal.track.last().map_or(0, |point| point.step);
        let unflown = steps
            .iter()
            .enumerate()
            .skip(last_flown)
            .filter_map(|(index, step)| Some((step.destination()?.0, index)))
            .collect();
        let heights_m = steps.iter().filter_map(|step| match step {
            Step::Takeoff { height_m, .. } => Some(*height_m),
            step => step.destination().map(|(_, height_m)| height_m),
        });
        Self {
            steps,
            lines: [rehearsal.track.iter().map(|point| (point.at, point.step)).collect(), unflown]
                .into_iter()
                .chain(circles)
                .collect(),
            heights_m: heights_m.collect(),
        }
    }

    pub fn check(&self, brief: &Brief) -> Result<()> {
        brief.fence.check_height(self.heights_m.iter().copied().fold(0.0, f64::max))?;
        if self.steps.contains(&Step::Return) {
            brief.fence.check_return(brief.aircraft().autopilot.name_of(Quantity::ReturnHeight))?;
        }
        self.check_edges(brief)
    }

    pub fn check_edges(&self, brief: &Brief) -> Result<()> {
        // Home may well lie by the fence, and the pilot chose it: there the margin grows with the distance flown.
        let (fence, home) = (&brief.fence, brief.frame().to_local(brief.home.place));
        let spare_m = |point: Point| fence.clearance_m(point) - FENCE_MARGIN_M.min((point - home).norm() / 10.0);
        let Some((at, step, _)) = self.lowest(|_| true, 0.0, spare_m) else { return Ok(()) };
        let (clearance_m, place) = (fence.clearance_m(at), brief.frame().to_place(at));
        let fault = if clearance_m < 0.0 {
            format!("crosses the fence by {:.0} m", (-clearance_m).ceil())
        } else {
            format!("comes within {clearance_m:.0} m of the fence")
        };
        let (leg, mend) = match self.steps.get(step) {
            Some(Step::Takeoff { .. }) => ("the takeoff", "moving the fence or the takeoff"),
            Some(Step::Land { .. }) => ("the landing", "moving the fence or the landing"),
            Some(Step::Return) if brief.conditions.home != home => {
                ("the return to a rally point", "moving the fence or the rally point, or adding a landing")
            }
            Some(Step::Return) => ("the return, with its circle over home,", "moving the fence or adding a landing"),
            _ => ("the path", "moving the fence or the area, takeoff or landing"),
        };
        fail!(
            Fence,
            "{leg} {fault} at {place}; give it {:.0} m more room there, by {mend}",
            (FENCE_MARGIN_M - clearance_m).ceil()
        )
    }

    /// How far outside the area's outline the aircraft gets during these steps.
    pub fn outside_m(&self, area: &Area, counts: impl Fn(usize) -> bool) -> f64 {
        let outline = |part: &geo::Polygon| Shape::Polygon(points_of(&part.exterior().simplify(0.5)).collect());
        let outlines: Vec<Shape<Point>> = area.shape().iter().map(outline).collect();
        let depth_m = |point| outlines.iter().map(|outline| outline.depth_m(point)).fold(f64::MIN, f64::max);
        self.lowest(counts, 0.0, depth_m).map_or(0.0, |(.., depth_m)| -depth_m)
    }

    /// Where a distance is lowest along the path, if it falls below `threshold_m`.
    /// A distance changes no faster than one moves, so the walk strides over what cannot beat the lowest so far.
    fn lowest(
        &self,
        counts: impl Fn(usize) -> bool,
        threshold_m: f64,
        distance_m: impl Fn(Point) -> f64,
    ) -> Option<(Point, usize, f64)> {
        let mut lowest: Option<(Point, usize, f64)> = None;
        for line in &self.lines {
            let mut ahead_m = 0.0;
            for pair in line.windows(2).filter(|pair| counts(pair[0].1)) {
                let (from, along) = (pair[0].0, pair[1].0 - pair[0].0);
                let length_m = along.norm();
                while ahead_m < length_m {
                    let point = from + along * (ahead_m / length_m);
                    let (here_m, to_beat_m) =
                        (distance_m(point), lowest.map_or(threshold_m, |(.., lowest_m)| lowest_m));
                    if here_m < to_beat_m {
                        lowest = Some((point, pair[0].1, here_m));
                    }
                    ahead_m += (0.9 * (here_m - to_beat_m)).max(FINEST_STEP_M);
                }
                ahead_m -= length_m;
            }
        }
        lowest
    }
}
