//! Computes what terrain adds to a route's cost: the time for which the aircraft cannot keep its height above ground.

use std::cell::RefCell;
use std::collections::HashMap;

use super::dubins::TurnModel;
use super::strips::Strip;
use crate::world::{LocalFrame, Terrain};

const SAMPLE_M: f64 = 30.0;
/// Each second flown too high for the photos adds this many seconds of cost.
const TOO_HIGH_WEIGHT: f64 = 3.0;
const MAX_CACHE_ENTRIES: usize = 100_000;

/// How fast the height may change.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rates {
    pub climb_mps: f64,
    pub sink_mps: f64,
}

impl Rates {
    /// Raises the heights as little as possible, until no climb or descent between neighbours is too fast.
    /// `allowed_s` gives the time from each height to the next.
    pub fn raise(self, heights_m: &mut [f64], allowed_s: impl Fn(usize) -> f64) {
        for index in 1..heights_m.len() {
            heights_m[index] = heights_m[index].max(heights_m[index - 1] - self.sink_mps * allowed_s(index - 1));
        }
        for index in (1..heights_m.len()).rev() {
            heights_m[index - 1] = heights_m[index - 1].max(heights_m[index] - self.climb_mps * allowed_s(index - 1));
        }
    }
}

#[derive(Debug)]
pub(crate) struct TerrainCost<'a> {
    terrain: &'a Terrain,
    frame: &'a LocalFrame,
    turn_model: TurnModel,
    rates: Rates,
    /// The part of a turn in which the height must be steady.
    settle_s: f64,
    tolerance_m: f64,
    cache: RefCell<HashMap<[u64; 4], Slope>>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Slope {
    ends_m: Option<(f64, f64)>,
    too_high_s: f64,
}

impl<'a> TerrainCost<'a> {
    pub fn new(
        terrain: &'a Terrain,
        frame: &'a LocalFrame,
        turn_model: TurnModel,
        rates: Rates,
        settle_s: f64,
        tolerance_m: f64,
    ) -> Self {
        Self { terrain, frame, turn_model, rates, settle_s, tolerance_m, cache: RefCell::default() }
    }

    /// The extra cost of a turn that takes `turn_s`, and of the strip after it.
    pub(super) fn extra_s(&self, from: Option<&Strip>, to: &Strip, turn_s: f64) -> f64 {
        let next = self.slope_of(to);
        let step = from.and_then(|from| self.slope_of(from).ends_m).zip(next.ends_m);
        let late_s = step.map_or(0.0, |((_, end_m), (start_m, _))| {
            let rate_mps = if start_m > end_m { self.rates.climb_mps } else { self.rates.sink_mps };
            ((start_m - end_m).abs() - self.tolerance_m) / rate_mps - (turn_s - self.settle_s).max(0.0)
        });
        TOO_HIGH_WEIGHT * (late_s.max(0.0) + next.too_high_s)
    }

    fn slope_of(&self, strip: &Strip) -> Slope {
        let mut cache = self.cache.borrow_mut();
        if cache.len() > MAX_CACHE_ENTRIES {
            cache.clear();
        }
        let key = [strip.start.x, strip.start.y, strip.end.x, strip.end.y].map(f64::to_bits);
        *cache.entry(key).or_insert_with(|| self.measure_slope(strip).unwrap_or_default())
    }

    /// Returns `None` where the terrain is unknown. That costs nothing here, and a later check refuses it.
    fn measure_slope(&self, strip: &Strip) -> Option<Slope> {
        let count = (strip.length_m() / SAMPLE_M).ceil().max(1.0);
        let at = |step: u32| strip.start + (strip.end - strip.start) * f64::from(step) / count;
        let ground_m: Vec<f64> = (0..=count as u32)
            .map(|step| self.terrain.amsl_m(self.frame.to_place(at(step))).ok())
            .collect::<Option<_>>()?;
        let (mut held_m, step_s) = (ground_m.clone(), self.turn_model.straight_time_s(strip.start, strip.end) / count);
        self.rates.raise(&mut held_m, |_| step_s);
        let too_high = held_m.iter().zip(&ground_m).filter(|(held_m, ground_m)| *held_m - *ground_m > self.tolerance_m);
        Some(Slope { ends_m: Some((*held_m.first()?, *held_m.last()?)), too_high_s: too_high.count() as f64 * step_s })
    }
}
