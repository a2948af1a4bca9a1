//! Finds the quickest order of the strips, by the exact search or by annealing.

use super::costs::{CostModel, Costs};
use super::{anneal, exact};
use crate::plan::strips::Strip;

const MAX_STRIPS_SOLVED_EXACTLY: usize = 12;

/// Strips in flying order, and the time that they take.
#[derive(Debug, Clone)]
pub(crate) struct Tour {
    pub strips: Vec<Strip>,
    /// The total time, including `lost_s`.
    pub time_s: f64,
    /// The cost of the strips that a fence excludes.
    lost_s: f64,
}

impl Tour {
    pub fn new(strips: Vec<Strip>, cost_model: &CostModel) -> Self {
        let stops = || strips.iter().map(Some);
        let time_s = [None]
            .into_iter()
            .chain(stops())
            .zip(stops().chain([None]))
            .map(|(from, to)| cost_model.step_s(from, to))
            .sum();
        Self { strips, time_s, lost_s: 0.0 }
    }

    pub fn losing(self, lost_s: f64) -> Self {
        Self { time_s: self.time_s + lost_s, lost_s, ..self }
    }

    pub fn retimed(&self, cost_model: &CostModel) -> Self {
        Self::new(self.strips.clone(), cost_model).losing(self.lost_s)
    }

    /// The part of its time before the first photo and after the last.
    pub fn transit_s(&self, cost_model: &CostModel) -> f64 {
        let first_s =
            self.strips.first().map_or(0.0, |first| cost_model.turn_model.straight_time_s(first.start, first.end));
        cost_model.step_s(None, self.strips.first()) - first_s + cost_model.step_s(self.strips.last(), None)
    }

    /// The best order found in `moves` moves, which is never slower than this one. The result is deterministic.
    pub fn improved(&self, cost_model: &CostModel, moves: usize) -> Self {
        let mut costs = Costs::new(&self.strips, cost_model);
        let order = if self.strips.len() <= MAX_STRIPS_SOLVED_EXACTLY && moves >= exact::work(self.strips.len()) {
            exact::best_order(&mut costs)
        } else {
            anneal::improve(&mut costs, moves)
        };
        let found =
            Self::new(order.into_iter().filter_map(|node| costs.strip(node)).collect(), cost_model).losing(self.lost_s);
        if found.time_s < self.time_s { found } else { self.clone() }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::plan::dubins::TurnModel;
    use crate::testing::seeded;
    use crate::world::{Point, Wind};

    fn any_problem(count: std::ops::RangeInclusive<usize>) -> impl Strategy<Value = (Vec<Strip>, CostModel<'static>)> {
        (prop::collection::vec((0.0..200.0, 400.0..600.0), count), 30.0..120.0, 0.0..8.0, 0.0..360.0).prop_map(
            |(ends, spacing_m, wind_mps, from_deg)| {
                let strip = |(line, (low_m, high_m)): (usize, (f64, f64))| {
                    let east_m = line as f64 * spacing_m;
                    Strip { line, start: Point::new(east_m, low_m), end: Point::new(east_m, high_m) }
                };
                let turn_model = TurnModel {
                    radius_m: 80.0,
                    true_airspeed_mps: 20.0,
                    lateral_limit_mps2: 6.0,
                    wind: Wind::new(wind_mps, from_deg).unwrap(),
                };
                let cost_model = CostModel {
                    turn_model,
                    free_space: None,
                    terrain_cost: None,
                    lead_in_s: 2.0,
                    first_lead_in_s: 7.0,
                    u_turns: None,
                    origin: Point::new(-300.0, -500.0),
                    climb_s: 10.0,
                    transit_share: 1.0,
                    destination: Point::new(200.0, -600.0),
                };
                (ends.into_iter().enumerate().map(strip).collect(), cost_model)
            },
        )
    }

    fn brute_force_time_s(flown: &mut Vec<Strip>, left: &[Strip], cost_model: &CostModel) -> f64 {
        let mut quickest_s = if left.is_empty() { Tour::new(flown.clone(), cost_model).time_s } else { f64::INFINITY };
        for (index, strip) in
            left.iter().enumerate().flat_map(|(index, strip)| [(index, *strip), (index, strip.reversed())])
        {
            flown.push(strip);
            quickest_s =
                quickest_s.min(brute_force_time_s(flown, &[&left[..index], &left[index + 1..]].concat(), cost_model));
            flown.pop();
        }
        quickest_s
    }

    proptest! {
        #![proptest_config(seeded(16))]

        #[test]
        fn exact_order_matches_brute_force((strips, cost_model) in any_problem(1..=5)) {
            let found = Tour::new(strips.clone(), &cost_model).improved(&cost_model, usize::MAX);
            prop_assert!((found.time_s - brute_force_time_s(&mut Vec::new(), &strips, &cost_model)).abs() < 1e-3);
        }

        #[test]
        fn step_lower_bound_never_exceeds_the_step_time((strips, cost_model) in any_problem(12..=12)) {
            let mut costs = Costs::new(&strips, &cost_model);
            for (from, to) in (0..24).flat_map(|from| (0..24).map(move |to| (from, to))) {
                prop_assert!(costs.step_lower_bound_s(from, to) <= costs.step_s(from, to) + 1e-3, "{from} to {to}");
            }
        }

        #[test]
        fn annealing_comes_within_a_percent_of_the_exact_order((strips, cost_model) in any_problem(9..=11)) {
            let mut costs = Costs::new(&strips, &cost_model);
            let [annealed_s, exact_s] = [anneal::improve(&mut costs, 40_000), exact::best_order(&mut costs)]
                .map(|order| Tour::new(order.into_iter().filter_map(|node| costs.strip(node)).collect(), &cost_model).time_s);
            prop_assert!((exact_s - 1e-3..exact_s * 1.01).contains(&annealed_s), "{annealed_s} against {exact_s}");
        }
    }
}
