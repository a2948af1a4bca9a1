//! Improves a strip order by simulated annealing, limited by a number of moves and never by a clock.
//!
//! A move cuts the tour in three places that lie near each other on the ground, and swaps the two pieces between
//! the cuts. Each piece may go back in reverse order, with its strips flown the other way, or both.

use std::ops::Range;

use super::costs::{Costs, Node};
use crate::plan::strips::Strip;

/// The bit flags that say how a piece is put back.
const FLIPPED: usize = 1;
const REVERSED: usize = 2;
const NEIGHBOURS: usize = 12;
/// The temperatures, as shares of the time for a half circle.
const MAX_TEMP: f64 = 0.4;
const MIN_TEMP: f64 = 0.03;
/// The moves per strip that are needed to cool a tour from the maximum temperature.
/// With fewer moves the search starts cooler, and keeps more of the given order.
const MOVES_TO_REBUILD: f64 = 20_000.0;

/// Starts from the strips' own order and directions.
pub(super) fn improve(costs: &mut Costs, moves: usize) -> Vec<Node> {
    let count = costs.strips.len();
    let (neighbours, mut random) = (neighbours(costs), fastrand::Rng::with_seed(195));
    let mut tour = Sequence::new(costs);
    let (mut best, mut best_s) = (tour.nodes.clone(), tour.time_s());

    let half_circle_s = costs.cost_model.turn_model.half_circle_s();
    let start_temp = (MAX_TEMP * (moves as f64 / count as f64 / MOVES_TO_REBUILD).min(1.0).sqrt()).max(MIN_TEMP);
    let (mut temperature_s, cooling) = (start_temp * half_circle_s, (MIN_TEMP / start_temp).powf(1.0 / moves as f64));
    for _ in 0..moves {
        temperature_s *= cooling;
        let Some(mut pieces) = tour.propose(&neighbours, &mut random) else { continue };
        if tour.fits(costs, &mut pieces, -temperature_s * f64::from(random.f32().ln())) {
            tour.apply(costs, &pieces);
            if tour.time_s() < best_s {
                best_s = tour.time_s();
                best.clone_from(&tour.nodes);
            }
        }
    }
    best
}

/// For each node, the strips with an end about one turn away from its own end, or straight ahead of it.
fn neighbours(costs: &Costs) -> Vec<Vec<usize>> {
    let turn_model = &costs.cost_model.turn_model;
    let near = |node: Node| {
        let Some(from) = costs.strip(node) else { return (0..costs.strips.len()).collect() };
        let turn_mismatch_m = |to: &Strip| {
            if to.line == from.line {
                return 0.0;
            }
            let apart_m = (to.start - from.end).norm_squared().min((to.end - from.end).norm_squared()).sqrt();
            (apart_m - 2.0 * turn_model.radius_m).abs().min((apart_m - 2.0 * turn_model.widest_radius_m()).abs())
        };
        let mut others: Vec<(f64, usize)> =
            costs.strips.iter().map(turn_mismatch_m).zip(0..).filter(|(_, index)| *index != node / 2).collect();
        if others.len() > NEIGHBOURS {
            others.select_nth_unstable_by(NEIGHBOURS, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        }
        let mut nearest: Vec<usize> = others.iter().take(NEIGHBOURS).map(|(_, index)| *index).collect();
        nearest.sort_unstable();
        nearest
    };
    (0..costs.ground() + 2).map(near).collect()
}

/// A range of positions in the tour, with the flags that say how it is put back.
struct Piece {
    places: Range<usize>,
    flags: usize,
}

/// A tour that starts and ends with the ground node.
struct Sequence {
    nodes: Vec<Node>,
    place_of_strip: Vec<usize>,
    /// The time of the step out of each position, for each combination of flags.
    steps_s: Vec<[f64; 4]>,
    /// The prefix sums of `steps_s`, which give the cost of any piece in constant time.
    sums_s: Vec<[f64; 4]>,
}

impl Sequence {
    fn new(costs: &mut Costs) -> Self {
        let (count, ground) = (costs.strips.len(), costs.ground());
        let nodes = [ground].into_iter().chain((0..=ground).step_by(2)).collect();
        let mut tour = Self {
            nodes,
            place_of_strip: (1..=count).collect(),
            steps_s: vec![[0.0; 4]; count + 1],
            sums_s: vec![[0.0; 4]; count + 2],
        };
        (0..=count).for_each(|place| tour.update_step(costs, place));
        tour.sum_from(0);
        tour
    }

    fn time_s(&self) -> f64 {
        self.sums_s[self.steps_s.len()][0]
    }

    fn update_step(&mut self, costs: &mut Costs, place: usize) {
        let (from, to) = (self.nodes[place], self.nodes[place + 1]);
        self.steps_s[place] =
            [(from, to), (from ^ 1, to ^ 1), (to, from), (to ^ 1, from ^ 1)].map(|(from, to)| costs.step_s(from, to));
    }

    fn sum_from(&mut self, place: usize) {
        let mut sum_s = self.sums_s[place];
        for (step_s, stored_s) in self.steps_s[place..].iter().zip(&mut self.sums_s[place + 1..]) {
            sum_s = std::array::from_fn(|flags| sum_s[flags] + step_s[flags]);
            *stored_s = sum_s;
        }
    }

    /// Two pieces that lie side by side, in their new order. One may be empty.
    fn propose(&self, neighbours: &[Vec<usize>], random: &mut fastrand::Rng) -> Option<[Piece; 2]> {
        let count = self.place_of_strip.len();
        let cut = random.usize(..=count);
        let mut place_near = |node: Node| random.choice(&neighbours[node]).map(|strip| self.place_of_strip[*strip]);
        let (head, joining) = (place_near(self.nodes[cut])?, place_near(self.nodes[cut + 1] ^ 1)?);
        let tail = match random.u8(..8) {
            0..3 => joining,
            3..5 => cut + usize::from(head > cut),
            5..7 => (head + random.usize(..7)).saturating_sub(3).clamp(1, count),
            _ => {
                if head > cut {
                    count
                } else {
                    1
                }
            }
        };
        let moved = Piece { places: head.min(tail)..head.max(tail) + 1, flags: if head > tail { REVERSED } else { 0 } };
        let flags = if random.u8(..4) == 0 { REVERSED } else { 0 };
        if cut < moved.places.start {
            let passed = Piece { places: cut + 1..moved.places.start, flags };
            Some([moved, passed])
        } else {
            (cut + 1 >= moved.places.end).then_some([Piece { places: moved.places.end..cut + 1, flags }, moved])
        }
    }

    fn span(pieces: &[Piece; 2]) -> Range<usize> {
        pieces[0].places.start.min(pieces[1].places.start)..pieces[0].places.end.max(pieces[1].places.end)
    }

    /// Flips the pieces so that the move adds the least time, and says whether that is under `allowed_s`.
    fn fits(&self, costs: &mut Costs, pieces: &mut [Piece; 2], mut allowed_s: f64) -> bool {
        let span = Self::span(pieces);
        let before_s = self.sums_s[span.end][0] - self.sums_s[span.start - 1][0];
        let (start, end, mut best) = (self.nodes[span.start - 1], self.nodes[span.end], None);
        // For each piece and each flip: its first node, its last node and the time between them.
        let ways_of = |Piece { places, flags }: &Piece| {
            let (low, high) = (places.start, places.end.checked_sub(1).filter(|high| *high >= places.start)?);
            let (head, tail) = if *flags == REVERSED { (high, low) } else { (low, high) };
            let (head, tail, sums_s) = (self.nodes[head], self.nodes[tail], (&self.sums_s[low], &self.sums_s[high]));
            let way = |flip: usize| (head ^ flip, tail ^ flip, sums_s.1[flags | flip] - sums_s.0[flags | flip]);
            Some([way(0), way(FLIPPED)])
        };
        let ways = [ways_of(&pieces[0]), ways_of(&pieces[1])];
        let mut try_joins = |flips: [usize; 2], inside_s: f64, joins: &[(Node, Node)]| {
            // Lower bounds on the joins are enough to reject most moves, which avoids computing their turns.
            let mut change_s = inside_s - before_s;
            for (from, to) in joins {
                change_s += costs.at_least_s(*from, *to);
            }
            for (from, to) in joins {
                if change_s >= allowed_s {
                    return;
                }
                change_s -= costs.at_least_s(*from, *to);
                change_s += costs.step_s(*from, *to);
            }
            // A move with no change in time usually leaves the tour as it is, so it is skipped.
            if change_s < allowed_s && change_s.abs() > 1e-6 {
                (best, allowed_s) = (Some(flips), change_s);
            }
        };
        match ways {
            [Some(first), Some(second)] => {
                for flips in [[0, 0], [0, FLIPPED], [FLIPPED, 0], [FLIPPED, FLIPPED]] {
                    let (one, other) = (first[flips[0]], second[flips[1]]);
                    try_joins(flips, one.2 + other.2, &[(start, one.0), (one.1, other.0), (other.1, end)]);
                }
            }
            // Flipping an empty piece changes nothing.
            [Some(only), None] | [None, Some(only)] => {
                for (flip, (head, tail, inside_s)) in only.into_iter().enumerate() {
                    try_joins([flip; 2], inside_s, &[(start, head), (tail, end)]);
                }
            }
            [None, None] => {}
        }
        pieces.iter_mut().zip(best.unwrap_or_default()).for_each(|(piece, flip)| piece.flags |= flip);
        best.is_some()
    }

    fn apply(&mut self, costs: &mut Costs, pieces: &[Piece; 2]) {
        for Piece { places, flags } in pieces.iter().filter(|piece| piece.flags != 0 && !piece.places.is_empty()) {
            let (nodes, steps_s) = (&mut self.nodes[places.clone()], &mut self.steps_s[places.start..places.end - 1]);
            nodes.iter_mut().for_each(|node| *node ^= flags & FLIPPED);
            steps_s.iter_mut().for_each(|step_s| *step_s = std::array::from_fn(|other| step_s[other ^ flags]));
            if flags & REVERSED != 0 {
                nodes.reverse();
                steps_s.reverse();
            }
        }
        let (span, leading) = (Self::span(pieces), pieces[0].places.len());
        self.nodes[span.clone()].rotate_right(leading);
        self.steps_s[span.clone()].rotate_right(leading);
        for place in [span.start - 1, span.start + leading - 1, span.end - 1] {
            self.update_step(costs, place);
        }
        span.clone().for_each(|place| self.place_of_strip[self.nodes[place] / 2] = place);
        self.sum_from(span.start - 1);
    }
}
