//! Builds the turns that fit inside a fence: direct turns, and detours through detour points.

use std::cell::OnceCell;
use std::rc::Rc;

use super::clearance::TurnSite;
use super::clearance::{FreeSpace, MIN_PIECE_M};
use super::detour_points::{detour_graph, is_aligned};
use crate::plan::strips::Strip;
use crate::plan::turn::{Arc, Circle, Pose, Turn};
use crate::world::{Point, Vector};

/// Each metre by which a first turn is too near the arrival costs as much as this many metres of lost strip.
const NEAR_FIRST_TURN_WEIGHT: f64 = 0.2;

impl FreeSpace {
    /// The turns that fit, cheapest first. Each comes with its cost: its time plus the cost of the lost strip length.
    /// `None` stands for the start or the destination of the flight. A turn that shortens a strip ends on that strip.
    pub fn turns<'a>(
        &'a self,
        from: Option<&Strip>,
        to: Option<&Strip>,
        lead_in_m: f64,
    ) -> impl Iterator<Item = (f64, Turn)> + use<'a> {
        let anchor = |index: usize| -> Rc<[TurnSite]> {
            let pose = Pose { at: self.anchors[index].0, direction: Vector::y() };
            Rc::new([TurnSite { pose, circle: pose.circle(0.0), lost_m: 0.0, ways: OnceCell::new() }])
        };
        let exits = from.map_or_else(|| anchor(0), |strip| self.exits(strip));
        let entries = to.map_or_else(|| anchor(1), |strip| self.entries(strip, lead_in_m));
        // The rest of the next strip must still have an exit.
        let spare_m =
            to.map_or(0.0, |strip| (strip.length_m() - MIN_PIECE_M).max(0.0) - min_lost_m(&self.exits(strip)));
        let mut turns = Vec::new();
        for exit in exits.iter() {
            for entry in entries.iter().filter(|entry| entry.lost_m <= spare_m) {
                let ends = [
                    from.map_or(exit.pose.at, |strip| strip.exit().advanced(-exit.lost_m).at),
                    to.map_or(entry.pose.at, |strip| strip.entry().advanced(entry.lost_m).at),
                ];
                let with_cost = |arcs| {
                    let turn = Turn { from: ends[0], arcs, to: ends[1] };
                    // The first arc of an arriving turn is only a placeholder for the start point.
                    let first = turn.arcs.get(1).filter(|_| from.is_none());
                    let shortfall_m =
                        first.map_or(0.0, |arc| (self.first_straight_m - (arc.start() - turn.from).norm()).max(0.0));
                    let lost_m = exit.lost_m + entry.lost_m + NEAR_FIRST_TURN_WEIGHT * shortfall_m;
                    (self.turn_model.time_s(&turn) + self.loss_s(lost_m), turn)
                };
                turns.extend(self.direct(exit, entry).into_iter().chain(self.detour(exit, entry)).map(with_cost));
            }
        }
        turns.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (is_arriving, is_leaving) = (from.is_none(), to.is_none());
        turns.into_iter().filter(|(_, turn)| self.has_room_for(turn)).filter_map(move |(cost_s, mut turn)| {
            // The placeholder arc was needed only to check the leg from the start point.
            turn.arcs.drain(..usize::from(is_arriving));
            Some((cost_s, if is_leaving { self.with_aim_waypoint(turn)? } else { turn }))
        })
    }

    /// The minimum cost of what a strip loses at its ends, with the best turns and in the better direction.
    pub fn min_loss_s(&self, strip: &Strip, lead_in_m: f64) -> f64 {
        let lost_m = |strip: Strip| min_lost_m(&self.entries(&strip, lead_in_m)) + min_lost_m(&self.exits(&strip));
        self.loss_s(lost_m(*strip).min(lost_m(strip.reversed())).min(strip.length_m()))
    }

    fn direct(&self, exit: &TurnSite, entry: &TurnSite) -> Vec<Vec<Arc>> {
        let has_same_sides = |arcs: &Vec<Arc>| {
            let is_on = |arc: &Arc, site: &TurnSite| arc.circle.left_radius_m * site.circle.left_radius_m > 0.0;
            is_on(&arcs[0], exit) && is_on(&arcs[arcs.len() - 1], entry)
        };
        if exit.circle.radius_m() > 0.0 && entry.circle.radius_m() > 0.0 {
            return self
                .turn_model
                .turns(exit.pose, 0.0, entry.pose, 0.0)
                .map(|turn| turn.arcs)
                .filter(has_same_sides)
                .collect();
        }
        Vec::from_iter(self.through(exit, [], entry))
    }

    fn detour(&self, exit: &TurnSite, entry: &TurnSite) -> Option<Vec<Arc>> {
        let detours = self.detours.get_or_init(|| detour_graph(self));
        let leg_s = |from: Circle, to: Circle, detour_point: &Pose, turned: &dyn Fn(Vector) -> Arc| {
            let Some(along) = from.tangent_to(&to).filter(|along| is_aligned(detour_point, *along)) else {
                return f64::INFINITY;
            };
            let (start, end) = (from.point_heading(along), to.point_heading(along));
            let time_s = turned(along).length_m() / self.turn_model.true_airspeed_mps
                + self.turn_model.straight_time_s(start, end);
            if self.is_leg_clear(start, end) { time_s } else { f64::INFINITY }
        };
        let outward = exit.ways.get_or_init(|| {
            let turned = |along| Arc::new(exit.circle, exit.pose.direction, along);
            let legs_s =
                Vec::from_iter(detours.places.iter().map(|to| leg_s(exit.circle, Circle::point(to.at), to, &turned)));
            let way_to =
                |last| quickest(legs_s.iter().enumerate().map(|(first, leg_s)| leg_s + detours.time_s(first, last)));
            (0..legs_s.len()).map(way_to).collect()
        });
        let inward = entry.ways.get_or_init(|| {
            let turned = |along| Arc::new(entry.circle, along, entry.pose.direction);
            detours
                .places
                .iter()
                .map(|from| leg_s(Circle::point(from.at), entry.circle, from, &turned))
                .zip(0..)
                .collect()
        });
        let (time_s, last) = quickest(outward.iter().zip(inward).map(|(out, back)| out.0 + back.0));
        time_s.is_finite().then(|| self.through(exit, detours.way(outward[last].1, last), entry))?
    }

    /// The arcs from one turn site to another through some waypoints.
    fn through(
        &self,
        exit: &TurnSite,
        waypoints: impl IntoIterator<Item = Point>,
        entry: &TurnSite,
    ) -> Option<Vec<Arc>> {
        let circles: Vec<Circle> =
            [exit.circle].into_iter().chain(waypoints.into_iter().map(Circle::point)).chain([entry.circle]).collect();
        let legs: Vec<Vector> = circles.windows(2).map(|pair| pair[0].tangent_to(&pair[1])).collect::<Option<_>>()?;
        let directions: Vec<Vector> =
            [exit.pose.direction].into_iter().chain(legs).chain([entry.pose.direction]).collect();
        let arcs = circles.iter().zip(directions.windows(2)).map(|(circle, pair)| Arc::new(*circle, pair[0], pair[1]));
        Some(arcs.collect())
    }

    /// Adds a waypoint for the last loiter to aim at.
    /// A loiter needs one for its exit, and a return to launch is not one.
    fn with_aim_waypoint(&self, mut turn: Turn) -> Option<Turn> {
        turn.arcs.pop();
        if let [arc] = turn.arcs[..] {
            let aim = arc.end() + arc.exit * arc.circle.radius_m().max(self.min_aim_m);
            self.is_leg_clear(arc.end(), aim).then_some(())?;
            turn.arcs.push(Arc::new(Circle::point(aim), arc.exit, arc.exit));
        }
        Some(turn)
    }
}

fn min_lost_m(sites: &[TurnSite]) -> f64 {
    sites.iter().map(|site| site.lost_m).fold(f64::INFINITY, f64::min)
}

/// The minimum time, and its index.
fn quickest(times_s: impl Iterator<Item = f64>) -> (f64, usize) {
    times_s.zip(0..).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, 0))
}
