//! Computes the cost of each step in a tour: the time from the end of one strip to the end of the next.

use crate::plan::dubins::TurnModel;
use crate::plan::free_space::clearance::FreeSpace;
use crate::plan::strips::Strip;
use crate::plan::terrain_cost::TerrainCost;
use crate::plan::turn::{Pose, Turn};
use crate::plan::u_turn_times::UTurnTimes;
use crate::world::Point;

/// The cost of a step for which no turn fits, in addition to the cost of losing its strip.
const NO_TURN_S: f64 = 1000.0;

/// Everything that the time of an order depends on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CostModel<'a> {
    pub turn_model: TurnModel,
    /// The fence to keep within, if the route would otherwise leave it.
    pub free_space: Option<&'a FreeSpace>,
    pub terrain_cost: Option<&'a TerrainCost<'a>>,
    /// The straight that a typical turn needs before the first photo.
    pub lead_in_s: f64,
    pub first_lead_in_s: f64,
    /// The simulated times of U-turns. Where there is no fence, they replace the Dubins path with its lead-in.
    pub u_turns: Option<&'a UTurnTimes>,
    /// Where the takeoff ends, and how long the climb from there takes.
    pub origin: Point,
    pub climb_s: f64,
    /// Where the aircraft heads after the last strip.
    pub destination: Point,
    /// The weight of the time before the first strip and after the last.
    pub transit_share: f64,
}

impl CostModel<'_> {
    /// The time from the end of one strip to the end of the next. `None` stands for the takeoff or the landing.
    pub fn step_s(&self, from: Option<&Strip>, to: Option<&Strip>) -> f64 {
        let (turn_model, lead_in_m) = (&self.turn_model, self.lead_in_m(from, to));
        let turn_s = match (from, to, self.free_space) {
            (None, None, _) => 0.0,
            (Some(from), Some(to), _) if self.leads_straight(from, to) => {
                turn_model.straight_time_s(from.end, to.start)
            }
            (_, _, Some(free_space)) => free_space
                .turns(from, to, lead_in_m)
                .find(|(_, turn)| from.is_some() || free_space.can_start(turn))
                .map_or_else(|| NO_TURN_S + free_space.loss_s(to.map_or(0.0, Strip::length_m)), |(cost_s, _)| cost_s),
            (None, Some(to), None) => self.quickest_s(turn_model.approaches(self.origin, to.entry(), lead_in_m)),
            (Some(from), None, None) => self.quickest_s(turn_model.departures(from.exit(), self.destination)),
            (Some(from), Some(to), None) => {
                (self.u_turns.and_then(|times| times.time_s(turn_model, from.exit(), to.entry())))
                    .unwrap_or_else(|| turn_model.quickest_s(from.exit(), to.entry(), lead_in_m))
            }
        };
        let turn_s = if from.is_none() && to.is_some() { turn_s.max(self.climb_s) } else { turn_s };
        let share = if from.is_some() && to.is_some() { 1.0 } else { self.transit_share };
        let hills_s =
            self.terrain_cost.zip(to).map_or(0.0, |(terrain_cost, to)| terrain_cost.extra_s(from, to, turn_s));
        share * turn_s + hills_s + to.map_or(0.0, |strip| turn_model.straight_time_s(strip.start, strip.end))
    }

    fn lead_in_m(&self, from: Option<&Strip>, to: Option<&Strip>) -> f64 {
        let lead_in_s = if from.is_some() { self.lead_in_s } else { self.first_lead_in_s };
        to.map_or(0.0, |strip| lead_in_s * self.turn_model.ground_speed_mps(strip.direction()))
    }

    pub fn leads_straight(&self, from: &Strip, to: &Strip) -> bool {
        from.leads_straight_to(to)
            && self.free_space.is_none_or(|free_space| free_space.is_line_clear(from.end, to.start))
    }

    pub(crate) fn unfenced(&self) -> Self {
        Self { free_space: None, ..*self }
    }

    /// The minimum cost of what these strips lose at their ends because of the fence, in any order.
    pub(crate) fn min_loss_s(&self, strips: &[Strip]) -> f64 {
        let of_strip = |strip| {
            self.free_space.map_or(0.0, |room| room.min_loss_s(strip, self.lead_in_m(Some(strip), Some(strip))))
        };
        strips.iter().map(of_strip).sum()
    }

    /// The pieces of these strips that the aircraft can reach and leave, and the cost of losing the rest.
    pub(crate) fn flyable_pieces(&self, strips: &[Strip]) -> (Vec<Strip>, f64) {
        let Some(free_space) = self.free_space else { return (strips.to_vec(), 0.0) };
        let can_be_flown = |strip: &Strip| {
            let lead_in_m = self.lead_in_m(Some(strip), Some(strip));
            free_space.turns(Some(strip), None, 0.0).next().is_some()
                && free_space.turns(None, Some(strip), lead_in_m).next().is_some()
        };
        let mut pieces: Vec<Strip> = strips.iter().flat_map(|strip| free_space.pieces_of(strip)).collect();
        pieces.retain(|piece| can_be_flown(piece) || can_be_flown(&piece.reversed()));
        let length_m = |strips: &[Strip]| strips.iter().map(Strip::length_m).sum::<f64>();
        let lost_s = free_space.loss_s(length_m(strips) - length_m(&pieces));
        (pieces, lost_s)
    }

    /// The matrix of step times between all nodes, each without the minimum time of the strip itself.
    pub fn turn_times_s(&self, strips: &[Strip]) -> Vec<Vec<f64>> {
        let nodes: Vec<Option<Strip>> =
            strips.iter().flat_map(|strip| [Some(*strip), Some(strip.reversed())]).chain([None]).collect();
        let min_s = |strip: Strip| {
            self.turn_model
                .straight_time_s(strip.start, strip.end)
                .min(self.turn_model.straight_time_s(strip.end, strip.start))
        };
        let row = |from: &Option<Strip>| {
            nodes.iter().map(|to| self.step_s(from.as_ref(), to.as_ref()) - to.map_or(0.0, min_s)).collect()
        };
        nodes.iter().map(row).collect()
    }

    fn quickest_s(&self, turns: impl Iterator<Item = Turn>) -> f64 {
        turns.map(|turn| self.turn_model.time_s(&turn)).fold(f64::INFINITY, f64::min)
    }
}

/// A strip with a direction: twice its index, plus 1 if it is flown backwards.
/// One extra index is the ground node, which stands for the takeoff and the landing.
pub(super) type Node = usize;

/// The times between nodes, each computed on first use.
pub(super) struct Costs<'a> {
    pub(super) strips: &'a [Strip],
    pub(super) cost_model: &'a CostModel<'a>,
    /// An entry is 0 until it is computed, so only the memory pages that are used get allocated. A lower bound is stored
    /// as a negative number.
    cache_s: Vec<f32>,
    /// For each node: its exit, the start of its lead-in, and the minimum time from that start to the exit.
    ends: Vec<(Pose, Pose, f64)>,
    /// Seconds per metre, directly downwind.
    best_pace: f64,
}

impl<'a> Costs<'a> {
    pub fn new(strips: &'a [Strip], cost_model: &'a CostModel<'a>) -> Self {
        let turn_model = &cost_model.turn_model;
        let least_lead_in_s = if cost_model.u_turns.is_some() { 0.0 } else { cost_model.lead_in_s };
        let ends = strips.iter().flat_map(|strip| [*strip, strip.reversed()]).map(|strip| {
            let lead_in = strip.entry().advanced(-least_lead_in_s * turn_model.ground_speed_mps(strip.direction()));
            (strip.exit(), lead_in, turn_model.straight_time_s(lead_in.at, strip.end))
        });
        let best_pace = (turn_model.true_airspeed_mps + turn_model.wind.speed_mps()).recip();
        Self { strips, cost_model, cache_s: vec![0.0; (2 * strips.len() + 2).pow(2)], ends: ends.collect(), best_pace }
    }

    pub fn ground(&self) -> Node {
        2 * self.strips.len()
    }

    pub(super) fn strip(&self, node: Node) -> Option<Strip> {
        self.strips.get(node / 2).map(|strip| if node % 2 == 1 { strip.reversed() } else { *strip })
    }

    /// [`Self::step_s`] if that is known already, and otherwise a lower bound that is much quicker to compute.
    #[inline]
    pub fn at_least_s(&mut self, from: Node, to: Node) -> f64 {
        let index = from * (self.ground() + 2) + to;
        if self.cache_s[index] == 0.0 {
            self.cache_s[index] = -self.step_lower_bound_s(from, to).max(1e-3) as f32;
        }
        self.cache_s[index].abs().into()
    }

    pub fn step_lower_bound_s(&self, from: Node, to: Node) -> f64 {
        let (Some((exit, ..)), Some((_, lead_in, through_s))) = (self.ends.get(from), self.ends.get(to)) else {
            return 0.0;
        };
        if self.strips[from / 2].line == self.strips[to / 2].line {
            return 0.0;
        }
        let (turn_model, between) = (&self.cost_model.turn_model, lead_in.at - exit.at);
        if exit.direction.dot(&lead_in.direction) > -1.0 + 1e-9 {
            return between.norm() * self.best_pace + through_s;
        }
        // Reversing direction takes at least a half circle, plus the distance that remains after it.
        let aside_m = (exit.direction.perp(&between).abs() - 2.0 * turn_model.radius_m).max(0.0);
        let beyond_m = (exit.direction.dot(&between).powi(2) + aside_m.powi(2)).sqrt();
        (std::f64::consts::PI * turn_model.radius_m + beyond_m) * self.best_pace + through_s
    }

    #[inline]
    pub fn step_s(&mut self, from: Node, to: Node) -> f64 {
        let index = from * (self.ground() + 2) + to;
        if self.cache_s[index] <= 0.0 {
            self.cache_s[index] = self.cost_model.step_s(self.strip(from).as_ref(), self.strip(to).as_ref()) as f32;
        }
        self.cache_s[index].into()
    }
}
