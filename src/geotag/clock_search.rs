//! Finds the camera clocks that explain one flight's events.
//!
//! Along a strip the triggers are evenly spaced, so a clock that is wrong by one interval still pairs most photos. But it
//! puts a photo into each turn, where the log has no event. Such stray photos are the evidence against a clock. A missing
//! photo is no evidence, because cameras lose frames.

use super::pairing::{Clock, MAX_DRIFT, Pair, Times};
use crate::world::quantile;

/// The delay from a trigger to its photo varies by up to this much.
const JITTER_S: f64 = 0.25;
/// A log with whole seconds, or a slow camera, needs this tolerance. It is used only if the triggers are far apart.
const MAX_TOLERANCE_S: f64 = 1.6;
/// This much is always allowed, even if the photos show less.
const MIN_JITTER_S: f64 = 0.06;
/// The tolerance grows by this share of the measured jitter, and by this time divided by the number of photos.
const TAIL_SHARE: f64 = 0.3;
const TAIL_PHOTO_S: f64 = 12.0;
/// Nearby clocks differ by this many steps at the flight's start, and at its end.
const NEARBY_STEPS: i32 = 8;
const NEARBY_STEP_S: f64 = 0.05;
/// A photo this near to the flight is a stray if it has no event.
const NEAR_FLIGHT_S: f64 = 20.0;
/// The search looks closely at this many offsets, this far to each side, in these steps.
const PEAKS: usize = 8;
const PEAK_REACH_S: f64 = 6.0;
const STEP_S: f64 = 0.125;
/// These bound the time and the memory of the coarse search.
const MAX_DIFFERENCES: usize = 50_000_000;
const MAX_CARD_SPAN_S: f64 = 7.0 * 86_400.0;
/// A clock is ruled out if it has this many more strays than the best one, and more if that has strays of its own.
const DECISIVE_STRAYS: f64 = 3.0;
/// A clock that pairs less than this share of what the best one pairs explains only a part of the flight.
const MIN_RIVAL_SHARE: f64 = 0.75;
const MAX_STRAY_SHARE: f64 = 0.35;

#[derive(Debug, Clone, Copy)]
struct Candidate {
    clock: Clock,
    pairs: usize,
    strays: usize,
}

pub(super) struct ClockSearch<'a> {
    times: Times<'a>,
    /// Half of the resolution of the photos' times.
    rounding_s: f64,
    interval_s: f64,
    tolerance_s: f64,
    half_span_s: f64,
}

impl<'a> ClockSearch<'a> {
    pub fn new(times: Times<'a>, resolution_s: f64) -> Self {
        let interval_s =
            quantile(times.events_s.windows(2).map(|pair| pair[1] - pair[0]), 0.5).unwrap_or(MAX_TOLERANCE_S);
        let (rounding_s, half_span_s) = (resolution_s / 2.0, -times.events_s[0]);
        let tolerance_s = (0.35 * interval_s).clamp(rounding_s + JITTER_S, MAX_TOLERANCE_S);
        Self { times, rounding_s, interval_s, tolerance_s, half_span_s }
    }

    /// Returns the clocks that the data does not rule out, with the best one first. They pair the photos differently.
    pub fn plausible_clocks(&self) -> Vec<Clock> {
        let mut candidates = Vec::from_iter(self.peaks().into_iter().flat_map(|peak_s| self.around(peak_s)));
        candidates.sort_by_key(|candidate| candidate.strays as isize - candidate.pairs as isize);
        let Some(best) = candidates.first().copied().filter(Candidate::explains_photos) else { return Vec::new() };
        let most_strays = best.strays as f64 + DECISIVE_STRAYS + 1.5 * (best.strays as f64).sqrt();
        candidates.retain(|rival| {
            (rival.strays as f64) < most_strays && rival.pairs as f64 >= MIN_RIVAL_SHARE * best.pairs as f64
        });
        let mut clocks = Vec::<Clock>::new();
        for Candidate { clock, .. } in candidates {
            let apart_s = |known: &Clock| {
                (known.middle_s - clock.middle_s).abs() + (known.drift - clock.drift).abs() * self.half_span_s
            };
            if clocks.iter().all(|known| apart_s(known) > (0.8 * self.interval_s).min(2.0 * self.tolerance_s)) {
                // The first is corrected, so that the others are measured from the middle of its range.
                clocks.push(if clocks.is_empty() { self.refined(clock).0 } else { clock });
            }
        }
        clocks
    }

    /// Whether a clock that the user gave is near enough to be refined.
    pub fn accepts(&self, clock: Clock) -> bool {
        self.candidate(clock).explains_photos()
    }

    /// Whole seconds pin the clock only roughly, most of all with about one trigger a second. So a pair is certain only
    /// if no nearby clock that fits as well gives its photo another event.
    pub fn pairs(&self, clock: Clock) -> (Clock, Vec<Pair>) {
        let (clock, tolerance_s) = self.refined(clock);
        let shifts_s = || (-NEARBY_STEPS..=NEARBY_STEPS).map(|step| NEARBY_STEP_S * f64::from(step));
        let nearby =
            shifts_s().flat_map(|first_s| shifts_s().map(move |last_s| (first_s, last_s))).map(|(first_s, last_s)| {
                Clock {
                    middle_s: clock.middle_s + (first_s + last_s) / 2.0,
                    drift: clock.drift + (last_s - first_s) / (2.0 * self.half_span_s).max(1.0),
                }
            });
        let possible = nearby.filter(|other| (other.drift.abs() - MAX_DRIFT) * self.half_span_s < NEARBY_STEP_S);
        let counted = Vec::from_iter(possible.map(|other| (self.times.count(other, tolerance_s), other)));
        let (most, mut pairs) =
            (counted.iter().map(|(count, _)| *count).max().unwrap_or(0), self.times.pairs(clock, tolerance_s));
        for (_, other) in counted.into_iter().filter(|(count, _)| *count == most) {
            for theirs in self.times.pairs(other, tolerance_s) {
                if let Ok(own) = pairs.binary_search_by_key(&theirs.photo, |pair| pair.photo) {
                    pairs[own].is_certain &= theirs.is_certain && theirs.event == pairs[own].event;
                }
            }
        }
        (clock, pairs)
    }

    /// The corrected clock, and its first pair.
    pub fn first_pair(&self, clock: Clock) -> Option<(Clock, Pair)> {
        let (clock, tolerance_s) = self.refined(clock);
        Some((clock, self.times.pairs(clock, tolerance_s).into_iter().next()?))
    }

    /// Returns the clock with the smallest tolerance that is safe. A small one leaves fewer photos in doubt.
    fn refined(&self, clock: Clock) -> (Clock, f64) {
        let (clock, spread_s) = self.times.fitted(self.times.fitted(clock, self.tolerance_s).0, self.tolerance_s);
        // A few photos are later or earlier than any that was measured, most of all in a short flight.
        let unseen_s = TAIL_SHARE * (spread_s - self.rounding_s).max(0.0)
            + TAIL_PHOTO_S / self.times.count(clock, self.tolerance_s).max(1) as f64;
        (
            clock,
            (spread_s + unseen_s).max(self.rounding_s + MIN_JITTER_S).max(0.3 * self.interval_s).min(self.tolerance_s),
        )
    }

    fn candidate(&self, clock: Clock) -> Candidate {
        let pairs = self.times.count(clock, self.tolerance_s);
        Candidate { clock, pairs, strays: self.times.photos_during(clock, NEAR_FLIGHT_S).len().saturating_sub(pairs) }
    }

    fn around(&self, peak_s: f64) -> impl Iterator<Item = Candidate> {
        let (offsets, drifts) =
            ((PEAK_REACH_S / STEP_S) as i32, (MAX_DRIFT * self.half_span_s / (2.0 * STEP_S)).round().min(12.0) as i32);
        (-drifts..=drifts).flat_map(move |step| {
            let drift = MAX_DRIFT * f64::from(step) / f64::from(drifts.max(1));
            (-offsets..=offsets)
                .map(move |step| self.candidate(Clock { middle_s: peak_s + STEP_S * f64::from(step), drift }))
        })
    }

    /// The offsets at which the most photos and events fall into the same seconds.
    fn peaks(&self) -> Vec<f64> {
        let Times { mut photos_s, events_s } = self.times;
        let stride = (photos_s.len() * events_s.len()).div_ceil(MAX_DIFFERENCES).max(1);
        let mut bins = Vec::new();
        while let Some(first_s) = photos_s.first() {
            // A pause that is longer than the flight ends a part, so no flight lies in two parts.
            let ends = |pair: &[f64]| pair[1] - pair[0] > 2.0 * self.half_span_s || pair[1] - first_s > MAX_CARD_SPAN_S;
            let part;
            (part, photos_s) =
                photos_s.split_at(photos_s.windows(2).position(ends).map_or(photos_s.len(), |at| at + 1));
            let lowest_s = first_s - self.half_span_s;
            let mut counts = vec![0_u32; (part[part.len() - 1] + self.half_span_s - lowest_s) as usize + 3];
            for event_s in events_s.iter().step_by(stride) {
                part.iter().for_each(|photo_s| counts[(photo_s - event_s - lowest_s) as usize] += 1);
            }
            // Three seconds together hold a clock's pairs in spite of rounding and drift.
            let sums = counts.windows(3).map(|three| three.iter().sum::<u32>());
            bins.extend(
                sums.zip(0..)
                    .filter(|(sum, _)| *sum > 0)
                    .map(|(sum, second)| (sum, lowest_s + f64::from(second) + 1.5)),
            );
            bins = highest_apart(bins);
        }
        bins.into_iter().map(|(_, offset_s)| offset_s).collect()
    }
}

impl Candidate {
    fn explains_photos(&self) -> bool {
        self.pairs > 0 && self.strays as f64 <= MAX_STRAY_SHARE * (self.pairs + self.strays) as f64
    }
}

/// Each bin is a count and an offset.
fn highest_apart(mut bins: Vec<(u32, f64)>) -> Vec<(u32, f64)> {
    let mut peaks = Vec::new();
    while let Some(highest) = bins.iter().copied().max_by_key(|bin| bin.0).filter(|_| peaks.len() < PEAKS) {
        bins.retain(|bin| (bin.1 - highest.1).abs() > PEAK_REACH_S);
        peaks.push(highest);
    }
    peaks
}
