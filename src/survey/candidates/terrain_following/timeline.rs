//! Computes the target height for each moment of a block's flight.

use super::rates::{SETTLE_S, TOLERANCE_SHARE, rates};
use crate::error::Result;
use crate::flight::{HEIGHT_LAG_S, Phase};
use crate::mission::Step;
use crate::survey::resolve::local_terrain::LocalTerrain;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::simulation::block_endpoints::BlockEndpoints;
use crate::survey::simulation::simulated_flight::{SimulatedFlight, StripItems};
use crate::survey::simulation::terrain_floor::{ClearanceRamp, ground_under_m, return_end};
use crate::world::Point;

#[derive(Debug, Clone, Copy)]
pub(super) struct Sample {
    pub at: Point,
    pub step: usize,
    pub time_s: f64,
    pub height_m: f64,
    /// The minimum height that keeps the clearance, with half of the margin.
    pub floor_m: f64,
    pub is_photographing: bool,
}

pub(super) struct Timeline {
    pub samples: Vec<Sample>,
    pub steps: Vec<Step>,
    /// The sample at which the block's own items end, and the step after it takes over.
    pub handover: usize,
}

impl Timeline {
    pub fn new(
        resolved: &ResolvedInputs,
        ground: &LocalTerrain,
        endpoints: &BlockEndpoints,
        level: &SimulatedFlight,
        strip_items: &[StripItems],
        margin_m: f64,
    ) -> Result<Self> {
        let (altitude_m, rates, steps) = (resolved.altitude_m(), rates(resolved), &level.steps);
        let (first_strip_step, onward) = (strip_items.first().map_or(0, |items| items.steps.start), steps.len() - 1);
        let ramp = ClearanceRamp::new(resolved, ground, level, 0, endpoints.onward)?;
        let wanted_m = |at| Result::<f64>::Ok(altitude_m + if ground.is_followed { ground.height_m(at)? } else { 0.0 });
        let first_m = strip_items.first().map_or(Ok(altitude_m), |items| wanted_m(items.strip.start))?;

        let mut samples = Vec::new();
        for (point, direction) in level.fine_track().filter(|(point, _)| point.phase == Phase::Cruise) {
            let step = point.step.min(onward);
            let items = strip_items.get(strip_items.partition_point(|items| items.steps.end <= step));
            let is_photographing = items.is_some_and(|items| step > items.steps.start);
            let share = ramp.share(point.time_s, point.at, step < first_strip_step, step == onward);
            let floor_m = ground.highest_beside_m(point.at, direction)? + share * (ground.clearance_m + margin_m);
            let height_m = match step {
                _ if is_photographing => wanted_m(point.at)?,
                step if step <= first_strip_step => first_m
                    .min(endpoints.arrival.height_m + rates.climb_mps * (point.time_s - endpoints.arrival.time_s)),
                step if step == onward => f64::MIN,
                // A turn need not climb over a small rise, and never dips below both of its strips.
                _ if ground.is_followed => {
                    let next = strip_items.partition_point(|items| items.steps.end <= step);
                    let ends = [
                        next.checked_sub(1).map(|last| strip_items[last].strip.end),
                        items.map(|next| next.strip.start),
                    ];
                    let lower_m = ends
                        .into_iter()
                        .flatten()
                        .try_fold(f64::MAX, |m, at| wanted_m(at).map(|end_m| m.min(end_m)))?;
                    let here_m = wanted_m(point.at)?;
                    lower_m.clamp(here_m - TOLERANCE_SHARE * altitude_m, here_m)
                }
                _ => altitude_m,
            };
            let (height_m, floor_m) = (height_m.max(floor_m), floor_m - share * margin_m / 2.0);
            samples.push(Sample { at: point.at, step, time_s: point.time_s, height_m, floor_m, is_photographing });
        }

        // The aircraft lags, and so rounds off a peak of the profile. Extending each floor by the lag both ways keeps
        // it above.
        for index in 0..samples.len() {
            let near = |lag_s: f64| samples.partition_point(|sample| sample.time_s < samples[index].time_s + lag_s);
            let floor_m = samples[near(-HEIGHT_LAG_S)..near(HEIGHT_LAG_S)]
                .iter()
                .map(|sample| sample.floor_m)
                .fold(f64::MIN, f64::max);
            samples[index].height_m = samples[index].height_m.max(floor_m + margin_m / 2.0);
        }

        let mut allowed_s: Vec<f64> = samples.windows(2).map(|pair| pair[1].time_s - pair[0].time_s).collect();
        let mut start = 0;
        for length in Vec::from_iter(samples.chunk_by(|a, b| a.step == b.step).map(<[_]>::len)) {
            let (last, step) = (start + length - 1, samples[start].step);
            if let Step::Loiter(loiter) = steps[step] {
                let circle_m = ground_under_m(resolved, ground, &loiter, resolved.wind_margin.mps)?
                    + ground.clearance_m
                    + margin_m;
                // A loiter has one height, which the aircraft may reach at any point of it.
                let highest_m = samples[last].height_m.max(circle_m);
                let is_last_before_strips = step < first_strip_step
                    && !steps[step + 1..first_strip_step].iter().any(|step| matches!(step, Step::Loiter(_)));
                samples[last].height_m = if is_last_before_strips { highest_m.max(first_m) } else { highest_m };
                if step < first_strip_step {
                    // Before the first strip, the aircraft stays in the loiter for as long as the climb takes.
                    allowed_s[start..last].fill(f64::INFINITY);
                } else {
                    let settled_s = samples[last].time_s - SETTLE_S;
                    allowed_s[samples.partition_point(|sample| sample.time_s < settled_s)..last].fill(0.0);
                }
                // If the aircraft misses the exit, it flies the whole circle, starting at the height at which it
                // joined.
                let joining = &mut samples[start];
                joining.height_m = joining.height_m.max(if step == 0 { f64::MIN } else { circle_m });
            }
            start += length;
        }
        let mut heights_m: Vec<f64> = samples.iter().map(|sample| sample.height_m).collect();
        rates.raise(&mut heights_m, |index| allowed_s[index]);
        samples.iter_mut().zip(heights_m).for_each(|(sample, height_m)| sample.height_m = height_m);
        let handover = handover(resolved, &samples, onward, endpoints, return_end(resolved, level).1);
        Ok(Self { samples, steps: steps.clone(), handover })
    }

    /// The last sample at or before this time.
    pub fn at_time(&self, time_s: f64) -> &Sample {
        &self.samples[self.samples.partition_point(|sample| sample.time_s <= time_s).saturating_sub(1)]
    }
}

/// The first sample from which the next step, flying at its own height, clears the ground.
fn handover(
    resolved: &ResolvedInputs,
    samples: &[Sample],
    step: usize,
    endpoints: &BlockEndpoints,
    return_m: Option<f64>,
) -> usize {
    let (first, last) = (samples.partition_point(|sample| sample.step < step).saturating_sub(1), samples.len() - 1);
    let is_clear_from = |index: &usize| {
        let (from, rest) = (&samples[*index], &samples[*index + 1..]);
        rest.iter().all(|sample| {
            let share = (sample.time_s - from.time_s) / (samples[last].time_s - from.time_s);
            let height_m = match endpoints.onward.destination() {
                Some((_, to_m)) if endpoints.is_onward_loiter => to_m.min(from.height_m),
                Some((_, to_m)) => from.height_m + (to_m - from.height_m) * share,
                None => return_m.map_or(from.height_m, |return_m| return_m.min(from.height_m)),
            };
            height_m >= sample.floor_m
        })
    };
    // A waypoint inside the turn off the last strip could not be reached.
    let is_reachable = |index: &usize| {
        *index == first || (samples[*index].at - samples[first].at).norm() > 3.0 * resolved.turn_model.widest_radius_m()
    };
    let last_reachable = (first..=last).rev().find(is_reachable).unwrap_or(first);
    (first..=last).filter(is_reachable).find(is_clear_from).unwrap_or(last_reachable)
}
