//! Finds the best strip order exactly, with the Held-Karp dynamic programming algorithm.

use super::costs::{Costs, Node};

/// The work for `count` strips, as the number of annealing moves that take about as long.
pub(super) fn work(count: usize) -> usize {
    (1 << count) * count * count / 20
}

pub(super) fn best_order(costs: &mut Costs) -> Vec<Node> {
    let (nodes, all) = (costs.ground(), (1_usize << costs.strips.len()) - 1);
    let members = |set: usize| (0..nodes).filter(move |node| set >> (node / 2) & 1 == 1);
    let mut quickest_s = vec![0.0; (all + 1) * nodes];
    // The best node to fly last in `set`, when `next` follows.
    let mut best_before = |quickest_s: &[f64], set: usize, next: Node| {
        let ways = members(set).map(|last| (last, quickest_s[set * nodes + last] + costs.step_s(last, next)));
        ways.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_else(|| (nodes, costs.step_s(nodes, next)))
    };
    for set in 1..=all {
        for last in members(set) {
            quickest_s[set * nodes + last] = best_before(&quickest_s, set ^ 1 << (last / 2), last).1;
        }
    }
    let (mut order, mut set, mut next) = (Vec::new(), all, nodes);
    while set != 0 {
        next = best_before(&quickest_s, set, next).0;
        set ^= 1 << (next / 2);
        order.push(next);
    }
    order.reverse();
    order
}
