//! Splits a job into the fewest flights that fit the endurance and the item limit, and shares them among aircraft.
//!
//! Each flight takes neighbouring lines. Greedy packing, one flight after another, gives the fewest flights. The cuts
//! between them then move until the flights are balanced.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;

use super::new_mission;
use crate::error::{Result, fail};
use crate::plan::Strip;
use crate::survey::input::plan_inputs::{MarginLimit, PlanInputs};
use crate::survey::input::progress::{Progress, Stage};
use crate::survey::input::strip_set::{StripGroup, StripSet};
use crate::survey::input::vehicle_state::VehicleState;
use crate::survey::output::flight_plan::FlightPlan;
use crate::survey::resolve::flight_limits::FlightLimits;
use crate::world::{course_deg, direction_of};

const MAX_FLIGHTS: usize = 200;
/// With one aircraft, only this many last flights are balanced, so that none is very short. The earlier ones stay full.
const LAST_FLIGHTS_BALANCED: usize = 4;
const BALANCING_ROUNDS: usize = 5;
/// Flights within this ratio of each other are balanced. Finer cuts would only follow the noise of each search.
const BALANCED_RATIO: f64 = 1.03;
/// Moving single strips may plan this many flights for each of the job's, so that the work is linear in the job's size.
const MAX_REBALANCE_PLANS_PER_FLIGHT: usize = 4;
/// Lines that are too long for one flight are halved, up to this many times.
const MAX_HALVINGS: u32 = 3;

struct FlightSplitter<'a> {
    strip_set: &'a StripSet,
    inputs: &'a PlanInputs,
    progress: &'a Progress,
    vehicle: &'a VehicleState,
    limits: FlightLimits,
    /// The strips in order across the area, each with the index of its group.
    strips: Vec<(usize, Strip)>,
    turn_m: f64,
    planned: BTreeMap<(usize, usize), FlightPlan>,
}

/// Splits the job into flights. `unsplit` is the job planned as one flight.
pub(crate) fn into_flights(
    unsplit: &FlightPlan,
    limits: FlightLimits,
    inputs: &PlanInputs,
    vehicle: &VehicleState,
) -> Result<Vec<FlightPlan>> {
    let (strip_set, turn_m) = (&unsplit.strip_set, 4.0 * unsplit.summary.turn_radius_m);
    // The fallback is the fewest halvings with which the flights fit in a smaller wind margin, and that margin.
    let (progress, mut halvings, mut fallback) = (&inputs.progress, 0, None);
    // The stages of each single flight are not shown.
    let mut inputs = PlanInputs { progress: progress.hidden(), ..inputs.clone() };
    loop {
        let strips = strips_across(strip_set, 1 << halvings);
        let mut splitter = FlightSplitter {
            strip_set,
            inputs: &inputs,
            progress,
            vehicle,
            limits,
            strips,
            turn_m,
            planned: BTreeMap::new(),
        };
        let flights = splitter.fewest_flights(unsplit.load(limits))?;
        let Some(over) = flights.iter().find(|flight| !flight.fits(limits)) else {
            return Ok(flights);
        };
        let has_too_many_items = over.summary.items > limits.items;
        if fallback.is_none() && !has_too_many_items {
            let alone = new_mission::plan_strips(
                &over.strip_set,
                &PlanInputs { margin_limit: MarginLimit::Endurance, ..inputs.clone() },
                vehicle,
            )?;
            let mps = alone.summary.wind_margin_mps;
            let is_enough = alone.refusal.is_none() && alone.fits(limits) && mps < over.summary.wind_margin_mps;
            fallback = is_enough.then_some((halvings, MarginLimit::AtMost { mps }));
        }
        if halvings < MAX_HALVINGS && !has_too_many_items {
            halvings += 1;
        } else if let Some(smaller) = fallback.take() {
            (halvings, inputs.margin_limit) = smaller;
        } else {
            let fix = "raise the limit, or take off nearer the area";
            return over.refuse(limits, "even a flight for one short strip", fix);
        }
    }
}

/// The strips from one side of the area to the other, in columns one after another if they are cut into `pieces`.
fn strips_across(strip_set: &StripSet, pieces: u32) -> Vec<(usize, Strip)> {
    let mut placed = Vec::new();
    for (group, strip) in strip_set
        .groups
        .iter()
        .enumerate()
        .flat_map(|(index, group)| group.strips.iter().map(move |strip| (index, strip)))
    {
        // Half a degree keeps strips that head due north and due south together.
        let along = direction_of((course_deg(strip.direction()) + 0.5) % 180.0 - 0.5);
        let strip = if strip.direction().dot(&along) < 0.0 { strip.reversed() } else { *strip };
        let at_m = |piece: u32| strip.length_m() * f64::from(piece) / f64::from(pieces);
        let pieces = (0..pieces).map(|piece| (piece, strip.part((at_m(piece), at_m(piece + 1)))));
        placed
            .extend(pieces.map(|(column, piece)| ((group, column, piece.line), along.dot(&piece.start.coords), piece)));
    }
    placed.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    placed.into_iter().map(|((group, ..), _, strip)| (group, strip)).collect()
}

impl FlightSplitter<'_> {
    /// If one strip alone is over the limits, this returns only that strip's flight.
    fn fewest_flights(&mut self, unsplit_load: f64) -> Result<Vec<FlightPlan>> {
        let (mut packed, mut length) = (vec![0], (self.strips.len() as f64 / unsplit_load.max(1.0)) as usize);
        while let Some(&start) = packed.last().filter(|start| **start < self.strips.len()) {
            self.progress.set(Stage::Split { share: start as f64 / self.strips.len() as f64 });
            length = if unsplit_load <= 1.0 { length } else { self.max_strips_from(start, length)? };
            // The other lengths that were tried are not needed again, and each holds its whole track.
            self.planned.retain(|(from, to), _| *from != start || *to == start + length.max(1));
            if length == 0 {
                return Ok(vec![self.flight(start..start + 1)?.clone()]);
            }
            if packed.len() > MAX_FLIGHTS {
                fail!(
                    TooLarge,
                    "the job needs more than {MAX_FLIGHTS} flights; raise the endurance or the item limit, or split the area"
                );
            }
            packed.push(start + length);
        }
        self.progress.set(Stage::Balance);
        let count = (packed.len() - 1).next_multiple_of(self.limits.aircraft).min(self.strips.len());
        let full = if self.limits.aircraft == 1 { count.saturating_sub(LAST_FLIGHTS_BALANCED) } else { 0 };
        let mut cuts = [&packed[..full], &self.balanced_cuts(packed[full], count - full)?].concat();
        if !self.all_fit(&cuts)? {
            cuts = with_more_cuts(packed, count);
        }
        ranges(&cuts).map(|range| self.flight(range).cloned()).collect()
    }

    /// How many strips from `start` on fit one flight. The search begins at `guess`.
    fn max_strips_from(&mut self, start: usize, mut guess: usize) -> Result<usize> {
        let (mut fitting, mut too_many) = (0, self.strips.len() - start + 1);
        while too_many - fitting > 1 {
            let (length, limits) = (guess.clamp(fitting + 1, too_many - 1), self.limits);
            let load = self.flight(start..start + length)?.load(limits);
            *(if load <= 1.0 { &mut fitting } else { &mut too_many }) = length;
            guess = (length as f64 / load) as usize;
        }
        Ok(fitting)
    }

    /// Where each of `count` flights over the strips from `start` on begins, and where the last ends.
    fn balanced_cuts(&mut self, start: usize, count: usize) -> Result<Vec<usize>> {
        let mut weights = Vec::from_iter(self.strips.iter().map(|(_, strip)| strip.length_m() + self.turn_m));
        let mut best: Option<(f64, Vec<usize>)> = None;
        for _ in 0..BALANCING_ROUNDS {
            let cuts = Vec::from_iter(cuts_by_weight(&weights[start..], count).into_iter().map(|cut| start + cut));
            let loads_to_balance = self.loads_to_balance(&cuts)?;
            if self.are_balanced_and_fit(&cuts)? {
                return Ok(cuts);
            }
            for (range, load) in ranges(&cuts).zip(&loads_to_balance) {
                let scale = load / weights[range.clone()].iter().sum::<f64>();
                weights[range].iter_mut().for_each(|weight| *weight *= scale);
            }
            let heaviest = loads_to_balance.into_iter().fold(0.0, f64::max);
            best = best.filter(|(least, _)| *least <= heaviest).or(Some((heaviest, cuts)));
        }
        let (mut heaviest, mut cuts) = best.unwrap_or_default();
        // Then the cuts shift by one strip, from the most loaded flight to the least loaded, for as long as that helps.
        let max_planned = self.planned.len() + MAX_REBALANCE_PLANS_PER_FLIGHT * count;
        while self.planned.len() < max_planned && !self.are_balanced_and_fit(&cuts)? {
            let loads_to_balance = self.loads_to_balance(&cuts)?;
            let rank = |pick: fn(f64, f64) -> f64| {
                loads_to_balance.iter().position(|load| Some(*load) == loads_to_balance.iter().copied().reduce(pick))
            };
            let (from, to) = (rank(f64::max).unwrap_or(0), rank(f64::min).unwrap_or(0));
            let mut moved = cuts.clone();
            moved[from.min(to) + 1..=from.max(to)]
                .iter_mut()
                .for_each(|cut| *cut = if from < to { *cut - 1 } else { *cut + 1 });
            if ranges(&moved).any(|range| range.is_empty()) {
                break;
            }
            match self.loads_to_balance(&moved)?.into_iter().fold(0.0, f64::max) {
                lighter if lighter < heaviest => (heaviest, cuts) = (lighter, moved),
                _ => break,
            }
        }
        Ok(cuts)
    }

    fn are_balanced_and_fit(&mut self, cuts: &[usize]) -> Result<bool> {
        let loads_to_balance = self.loads_to_balance(cuts)?;
        let lightest = loads_to_balance.iter().copied().fold(f64::INFINITY, f64::min);
        Ok(loads_to_balance.iter().all(|load| *load <= BALANCED_RATIO * lightest) && self.all_fit(cuts)?)
    }

    fn all_fit(&mut self, cuts: &[usize]) -> Result<bool> {
        let limits = self.limits;
        ranges(cuts).try_fold(true, |all_fit, range| Ok(all_fit && self.flight(range)?.fits(limits)))
    }

    /// The values to balance: the loads with one aircraft or where a limit is exceeded, and otherwise the times.
    fn loads_to_balance(&mut self, cuts: &[usize]) -> Result<Vec<f64>> {
        self.plan_missing(cuts)?;
        let (limits, mut flights) = (self.limits, Vec::new());
        for range in ranges(cuts) {
            let flight = self.flight(range)?;
            flights.push((flight.load(limits), flight.summary.flight_s));
        }
        let is_bound = limits.aircraft == 1 || flights.iter().any(|(load, _)| *load > 1.0);
        // A flight over a limit must count for more than any that is not.
        Ok(flights.into_iter().map(|(load, time_s)| if is_bound { 1e9 * load } else { time_s }).collect())
    }

    fn flight(&mut self, range: Range<usize>) -> Result<&FlightPlan> {
        self.plan_missing(&[range.start, range.end])?;
        Ok(&self.planned[&(range.start, range.end)])
    }

    /// Plans the flights between these cuts that are not planned yet, side by side.
    fn plan_missing(&mut self, cuts: &[usize]) -> Result<()> {
        let missing =
            Vec::from_iter(ranges(cuts).filter(|range| !self.planned.contains_key(&(range.start, range.end))));
        let plan = |range: &Range<usize>| {
            let group = |strips: &[(usize, Strip)]| StripGroup {
                settings: self.strip_set.groups[strips[0].0].settings,
                strips: strips.iter().map(|(_, strip)| *strip).collect(),
            };
            let groups = self.strips[range.clone()].chunk_by(|a, b| a.0 == b.0).map(group).collect();
            new_mission::plan_strips(&StripSet { area: self.strip_set.area.clone(), groups }, self.inputs, self.vehicle)
        };
        let flights: Vec<_> = missing.par_iter().map(plan).collect();
        for (range, flight) in missing.into_iter().zip(flights) {
            self.planned.insert((range.start, range.end), flight?);
        }
        Ok(())
    }
}

fn ranges(cuts: &[usize]) -> impl Iterator<Item = Range<usize>> + use<'_> {
    cuts.windows(2).map(|pair| pair[0]..pair[1])
}

/// Halves the longest flights until there are `count`.
fn with_more_cuts(mut cuts: Vec<usize>, count: usize) -> Vec<usize> {
    while cuts.len() <= count {
        let (index, longest) = ranges(&cuts).enumerate().max_by_key(|(_, range)| range.len()).unwrap_or_default();
        cuts.insert(index + 1, longest.start.midpoint(longest.end));
    }
    cuts
}

/// Cuts the weights into `count` parts of about equal sum. No part is empty.
fn cuts_by_weight(weights: &[f64], count: usize) -> Vec<usize> {
    let middles = weights.iter().scan(0.0, |sum, weight| Some(std::mem::replace(sum, *sum + weight) + weight / 2.0));
    let (middles, total): (Vec<f64>, f64) = (middles.collect(), weights.iter().sum());
    let mut cuts = vec![0];
    for share in 1..=count {
        let cut = middles.partition_point(|middle| *middle < total * share as f64 / count as f64);
        cuts.push(cut.clamp(cuts[share - 1] + 1, weights.len() - (count - share)));
    }
    cuts
}
