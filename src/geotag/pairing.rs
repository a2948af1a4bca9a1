//! Pairs photos with events for a known camera clock. Both lists of times are sorted, and pairs keep that order.

use std::ops::Range;

use crate::world::quantile;

/// A camera's crystal is wrong by less than this share.
pub(super) const MAX_DRIFT: f64 = 200e-6;

/// The camera's clock, as a function of the time since a flight's middle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Clock {
    pub middle_s: f64,
    pub drift: f64,
}

impl Clock {
    pub fn at(self, event_s: f64) -> f64 {
        self.middle_s + event_s * (1.0 + self.drift)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Pair {
    pub photo: usize,
    pub event: usize,
    /// Whether every pairing with the largest number of pairs has this one.
    pub is_certain: bool,
}

/// The times of the card's photos, and of one flight's events since its middle. There is at least one event.
#[derive(Clone, Copy)]
pub(super) struct Times<'a> {
    pub photos_s: &'a [f64],
    pub events_s: &'a [f64],
}

impl Times<'_> {
    /// The photos from `beyond_s` before the first event to `beyond_s` after the last.
    pub fn photos_during(self, clock: Clock, beyond_s: f64) -> Range<usize> {
        let (first_s, last_s) = (clock.at(self.events_s[0]), clock.at(self.events_s[self.events_s.len() - 1]));
        let count_before = |limit_s: f64| self.photos_s.partition_point(|photo_s| *photo_s < limit_s);
        count_before(first_s - beyond_s)..count_before(last_s + beyond_s)
    }

    /// The largest possible number of pairs. It is quicker than `pairs`.
    pub fn count(self, clock: Clock, tolerance_s: f64) -> usize {
        let (mut next, mut count) = (0, 0);
        for photo_s in &self.photos_s[self.photos_during(clock, tolerance_s)] {
            while self.events_s.get(next).is_some_and(|event_s| clock.at(*event_s) < photo_s - tolerance_s) {
                next += 1;
            }
            let fits = self.events_s.get(next).is_some_and(|event_s| clock.at(*event_s) <= photo_s + tolerance_s);
            (next, count) = (next + usize::from(fits), count + usize::from(fits));
        }
        count
    }

    /// One pairing with the largest number of pairs. This is the longest increasing subsequence of all possible pairs.
    pub fn pairs(self, clock: Clock, tolerance_s: f64) -> Vec<Pair> {
        let possible = Vec::from_iter(self.photos_during(clock, tolerance_s).flat_map(|photo| {
            let count_before = |limit_s: f64| self.events_s.partition_point(|event_s| clock.at(*event_s) < limit_s);
            let events =
                count_before(self.photos_s[photo] - tolerance_s)..count_before(self.photos_s[photo] + tolerance_s);
            // In this order, no chain can have two events for one photo.
            events.rev().map(move |event| (photo, event))
        }));
        let up_to = chain_lengths(possible.iter().map(|(_, event)| *event));
        let mut from = chain_lengths(possible.iter().rev().map(|(_, event)| usize::MAX - event));
        from.reverse();
        let longest = up_to.iter().copied().max().unwrap_or(0);
        let best = Vec::from_iter((0..possible.len()).filter(|at| up_to[*at] + from[*at] == longest + 1));
        let mut choices = vec![0; longest + 1];
        best.iter().for_each(|at| choices[up_to[*at]] += 1);
        let mut pairs = Vec::<Pair>::new();
        for at in best {
            let (photo, event) = possible[at];
            if up_to[at] == pairs.len() + 1 && pairs.last().is_none_or(|last| last.event < event) {
                pairs.push(Pair { photo, event, is_certain: choices[up_to[at]] == 1 });
            }
        }
        pairs
    }

    /// Corrects the clock by least squares. Also returns how far the farthest photo is from its event.
    pub fn fitted(self, clock: Clock, tolerance_s: f64) -> (Clock, f64) {
        let pairs = self.pairs(clock, tolerance_s);
        let certain = pairs.iter().filter(|pair| pair.is_certain);
        let points = Vec::from_iter(certain.map(|pair| (self.events_s[pair.event], self.photos_s[pair.photo])));
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|(event_s, photo_s)| of(*event_s, photo_s - clock.at(*event_s))).sum::<f64>()
                / points.len().max(1) as f64
        };
        let (mean_event_s, mean_error_s) = (mean(&|event_s, _| event_s), mean(&|_, error_s| error_s));
        let slope = mean(&|event_s, error_s| (event_s - mean_event_s) * error_s)
            / mean(&|event_s, _| (event_s - mean_event_s).powi(2)).max(1.0);
        let drift = (clock.drift + slope).clamp(-MAX_DRIFT, MAX_DRIFT);
        let clock = Clock { middle_s: clock.middle_s + mean_error_s - (drift - clock.drift) * mean_event_s, drift };
        (
            clock,
            quantile(points.iter().map(|(event_s, photo_s)| (photo_s - clock.at(*event_s)).abs()), 1.0)
                .unwrap_or(tolerance_s),
        )
    }
}

/// For each value, the length of the longest strictly increasing subsequence that ends with it.
fn chain_lengths(values: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut lowest_ends = Vec::new();
    let lengths = values.map(|value| {
        let length = lowest_ends.partition_point(|end| *end < value);
        match lowest_ends.get_mut(length) {
            Some(end) => *end = value,
            None => lowest_ends.push(value),
        }
        length + 1
    });
    lengths.collect()
}
