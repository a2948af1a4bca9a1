//! Fits mission legs to the height profile. Each leg is as long as possible while the aircraft, flown as its autopilot
//! does, stays near the profile.

use super::rates::TOLERANCE_SHARE;
use super::timeline::{Sample, Timeline};
use crate::flight::{height_after, height_lead_s, height_on_leg};
use crate::mission::{MissionItem, Step};
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::simulation::block_endpoints::BlockEndpoints;
use crate::survey::simulation::simulated_flight::StripItems;

/// Waypoints closer together than this are reached all at once.
const MIN_LEG_M: f64 = 60.0;
/// Longer legs would take long to evaluate, and save almost nothing.
const MAX_LEG_SAMPLES: usize = 2000;

/// Where a leg starts.
#[derive(Clone, Copy)]
struct Knot {
    sample: usize,
    /// The item's height, and the aircraft's.
    asked_m: f64,
    flown_m: f64,
    /// Whether the aircraft is on a straight line from here on.
    is_lined_up: bool,
}

struct Fitter<'a> {
    resolved: &'a ResolvedInputs<'a>,
    timeline: &'a Timeline,
    strip_items: &'a [StripItems],
    knot: Knot,
    added: Vec<(usize, MissionItem)>,
}

/// Sets the items' heights. Returns the waypoints to add, each with the index of the item that it goes before.
pub(super) fn fit(
    resolved: &ResolvedInputs,
    timeline: &Timeline,
    endpoints: &BlockEndpoints,
    items: &mut [MissionItem],
    strip_items: &[StripItems],
) -> Vec<(usize, MissionItem)> {
    let start_m = endpoints.arrival.height_m;
    let knot = Knot { sample: 0, asked_m: start_m, flown_m: start_m, is_lined_up: false };
    let mut fitter = Fitter { resolved, timeline, strip_items, knot, added: Vec::new() };
    let last_sample_of = |step| timeline.samples.partition_point(|sample| sample.step <= step).saturating_sub(1);
    for (step, item) in items.iter_mut().enumerate() {
        let end = last_sample_of(step);
        let height_m = match timeline.steps[step] {
            Step::Waypoint { .. } => fitter.fly_to(end),
            Step::Loiter(_) => {
                let height_m = timeline.samples[end].height_m;
                fitter.knot = Knot { sample: end, asked_m: height_m, flown_m: height_m, is_lined_up: false };
                height_m
            }
            Step::Gate { .. } => timeline.samples[end].height_m,
            _ => continue,
        };
        item.z = rounded(height_m);
    }
    if timeline.handover > last_sample_of(items.len() - 1) {
        fitter.knot.is_lined_up = false;
        let height_m = fitter.fly_to(timeline.handover);
        fitter.add(timeline.handover, height_m);
    }
    fitter.added
}

fn rounded(height_m: f64) -> f32 {
    ((height_m * 10.0).round() / 10.0) as f32
}

impl Fitter<'_> {
    /// Adds the waypoints that are needed on the way, and returns the height for the one at `end`.
    fn fly_to(&mut self, end: usize) -> f64 {
        loop {
            let (start, reach) = (self.knot.sample, end.min(self.knot.sample + MAX_LEG_SAMPLES));
            let ends = || (start + 1..=reach).filter(|sample| *sample == end || self.may_add_at(*sample, end));
            let held = ends().rev().find_map(|sample| self.leg_to(sample, true));
            // If no leg stays within the tolerance, the shortest one has the smallest error.
            let shortest = || self.leg_to(ends().next().unwrap_or(end), false);
            self.knot = held.or_else(shortest).unwrap_or(self.knot);
            if self.knot.sample >= end {
                return self.knot.asked_m;
            }
            self.add(self.knot.sample, self.knot.asked_m);
        }
    }

    fn strip_items_at(&self, sample: &Sample) -> Option<&StripItems> {
        self.strip_items
            .get(self.strip_items.partition_point(|items| items.steps.end <= sample.step))
            .filter(|_| sample.is_photographing)
    }

    fn may_add_at(&self, index: usize, end: usize) -> bool {
        let (samples, radius_m) = (&self.timeline.samples, self.resolved.turn_model.widest_radius_m());
        let (sample, from_m) = (&samples[index], (samples[index].at - samples[self.knot.sample].at).norm());
        match self.strip_items_at(sample) {
            Some(StripItems { strip, .. }) => {
                // A loiter cannot aim at a waypoint that is nearer than its radius.
                from_m
                    > if self.knot.is_lined_up {
                        MIN_LEG_M
                    } else {
                        radius_m
                            .max(MIN_LEG_M)
                            .max(self.resolved.encoder().min_aim_m(self.resolved.turn_model.radius_m))
                    }
                    && (sample.at - strip.end).norm() > MIN_LEG_M / 2.0
                    && (sample.at - strip.start).norm() > MIN_LEG_M / 2.0
            }
            None => {
                let is_to_waypoint = !matches!(self.timeline.steps[sample.step], Step::Gate { .. });
                is_to_waypoint && from_m > 3.0 * radius_m && (samples[end].at - sample.at).norm() > 2.0 * radius_m
            }
        }
    }

    fn add(&mut self, index: usize, height_m: f64) {
        let sample = &self.timeline.samples[index];
        let on_strip = |items: &StripItems| items.strip.entry().advanced(items.strip.entry().locate(sample.at).0).at;
        let waypoint = self.resolved.encoder().waypoint(self.strip_items_at(sample).map_or(sample.at, on_strip));
        self.added.push((sample.step, MissionItem { z: rounded(height_m), ..waypoint }));
    }

    /// Returns the knot that ends a leg to this sample. With `must_hold`, a leg that leaves the profile gives `None`.
    fn leg_to(&self, end: usize, must_hold: bool) -> Option<Knot> {
        let (aircraft, Knot { sample: start, asked_m: from_m, mut flown_m, .. }) =
            (self.resolved.aircraft(), self.knot);
        let (samples, tolerance_m) = (&self.timeline.samples, TOLERANCE_SHARE * self.resolved.photos.altitude_m);
        let lead_s = height_lead_s(aircraft);
        let ahead = Some(self.timeline.at_time(samples[end].time_s + lead_s));
        let ahead = ahead
            .filter(|ahead| ahead.step < self.timeline.steps.len() - 1 || !samples[end].is_photographing)
            .unwrap_or(&samples[end]);
        // The target height leads the profile, and must be limited so that it does not cut through a crest.
        let asked_m = ahead.height_m.max(samples[end].height_m - tolerance_m).max(samples[end].floor_m);
        let length_m = (samples[end].at - samples[start].at).norm();
        for pair in samples[start..=end.max(start)].windows(2) {
            let to_go_m = (samples[end].at - pair[1].at).norm();
            let target_m = height_on_leg(aircraft, from_m, asked_m, length_m, to_go_m);
            flown_m = height_after(aircraft, flown_m, target_m, pair[1].time_s - pair[0].time_s);
            let above_m = flown_m - pair[1].height_m;
            let is_wanted = pair[1].is_photographing || self.timeline.steps.len() - 1 > pair[1].step;
            let holds = flown_m >= pair[1].floor_m
                && (!is_wanted || above_m >= -tolerance_m)
                && (!pair[1].is_photographing || above_m <= tolerance_m);
            if must_hold && !holds {
                return None;
            }
        }
        Some(Knot { sample: end, asked_m, flown_m, is_lined_up: true })
    }
}
