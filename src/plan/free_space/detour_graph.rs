//! Finds the quickest routes between all pairs of detour points with the Floyd-Warshall algorithm.

use crate::plan::turn::Pose;
use crate::world::Point;

#[derive(Debug)]
pub(super) struct DetourGraph {
    pub places: Vec<Pose>,
    /// For each pair of points: the time from the first to the second, and the next point on that route.
    ways: Vec<Vec<(f64, usize)>>,
}

impl DetourGraph {
    /// `leg_s` is infinite between points that no straight leg joins.
    pub fn new(places: Vec<Pose>, leg_s: impl Fn(&Pose, &Pose) -> f64) -> Self {
        let way = |from: &Pose, (index, to): (usize, &Pose)| (leg_s(from, to), index);
        let mut ways: Vec<Vec<(f64, usize)>> =
            places.iter().map(|from| places.iter().enumerate().map(|to| way(from, to)).collect()).collect();
        // This is the Floyd-Warshall algorithm.
        for via in 0..places.len() {
            let onward = ways[via].clone();
            for row in &mut ways {
                let (to_via_s, next) = row[via];
                for (way, (from_via_s, _)) in row.iter_mut().zip(&onward) {
                    if to_via_s + from_via_s < way.0 - 1e-9 {
                        *way = (to_via_s + from_via_s, next);
                    }
                }
            }
        }
        Self { places, ways }
    }

    pub fn time_s(&self, from: usize, to: usize) -> f64 {
        self.ways[from][to].0
    }

    /// The points of the quickest route, including both ends.
    pub fn way(&self, from: usize, to: usize) -> impl Iterator<Item = Point> {
        let indices = std::iter::successors(Some(from), move |at| (*at != to).then(|| self.ways[*at][to].1));
        indices.take(self.places.len()).map(|index| self.places[index].at)
    }
}
