//! A mission in the making: the pilot's items, with one block of strips after another put in among them.

use std::ops::Range;

use super::brief::Brief;
use super::cover::StripCover;
use super::draft::Draft;
use super::rehearsal::{Rehearsal, Shot};
use super::route::Route;
use crate::error::{Result, fail};
use crate::flight::{Flight, State};
use crate::mission::{MissionItem, Step, first_seq, splice};
use crate::plan::Pass;
use crate::world::Point;

/// Of a pilot's loops this many are rehearsed, each of them once.
const MOST_LOOPS_REHEARSED: usize = 8;

/// What a block's route must join.
#[derive(Debug, Clone, Copy)]
pub(super) struct Joins {
    /// The aircraft as the item before the block ends.
    pub arrival: State,
    /// Where it heads after the block.
    pub destination: Point,
    /// The step that takes it there.
    pub onward: Step,
}

/// A block in its place.
pub(super) struct Block<'a> {
    pub brief: Brief<'a>,
    pub joins: Joins,
    pub route: Route,
    pub passes: Vec<Pass>,
    /// The items from its first loiter to its last strip's end.
    pub items: Range<usize>,
    /// The step that takes the aircraft on from it.
    pub onward_step: usize,
    pub shots: Vec<Shot>,
}

pub(super) struct Composition<'a> {
    pub mission: Vec<MissionItem>,
    pub blocks: Vec<Block<'a>>,
    /// The aircraft before it takes off.
    pub parked: State,
    /// Whether loops are the pilot's own business. Otherwise one that never ends is a fault.
    pub shortens_loops: bool,
}

impl<'a> Composition<'a> {
    pub fn steps(&self, brief: &Brief) -> Vec<Step> {
        let (mut steps, mut loops) = (brief.steps_of(&self.mission), 0);
        for (here, step) in steps.iter_mut().enumerate().filter(|_| self.shortens_loops) {
            if let Step::Jump { index, repeats } = step
                && *index <= here
                && *repeats != 0
            {
                loops += 1;
                *repeats = i32::from(loops <= MOST_LOOPS_REHEARSED);
            }
        }
        steps
    }

    /// For a block that is to take the place of these items.
    pub fn joins(&self, brief: &Brief, replaced: &Range<usize>) -> Result<Joins> {
        let steps = self.steps(brief);
        // The flight stops where the block will be, which may be between two items that take no time.
        let mut before = steps.clone();
        before.splice(replaced.clone(), std::iter::repeat_n(Step::Return, replaced.len().max(1)));
        let (mut flight, block) = (
            Flight::new(brief.conditions.clone(), before, self.parked),
            replaced.start..=replaced.end.max(replaced.start + 1) - 1,
        );
        let mut deadline = super::rehearsal::Deadline::new(brief, &flight);
        while !block.contains(&flight.index()) {
            if flight.is_over() {
                let seq = replaced.start + first_seq(brief.aircraft().autopilot);
                fail!(
                    UnsureSurvey,
                    "the flight ends before it comes to the survey at item {seq}; move the survey before the landing or return"
                );
            }
            flight.advance(f64::INFINITY, &mut drop);
            deadline.check(brief, &flight)?;
        }
        let arrival = State { airspeed_mps: brief.aircraft().airspeed_mps, ..*flight.state() };
        let (destination, onward) =
            match next_destination(&steps, replaced.end).and_then(|index| steps[index].destination()) {
                Some((at, height_m)) => (at, Step::Waypoint { at, height_m, acceptance_m: 0.0 }),
                None => (brief.conditions.home, Step::Return),
            };
        Ok(Joins { arrival, destination, onward })
    }

    /// Blocks are added in their order. Gives the index of the item after this one.
    pub fn add(&mut self, brief: Brief<'a>, replaced: Range<usize>, draft: Draft) -> usize {
        let (start, Draft { joins, route, passes, items, shots, .. }) = (replaced.start, draft);
        self.mission = splice(&self.mission, replaced, &items, first_seq(brief.aircraft().autopilot));
        let shots = Vec::from_iter(shots.into_iter().map(|shot| shot.moved_by(start)));
        let end = shots.last().map_or(start, |last| last.steps.end);
        let after = start + items.len();
        let onward_step = next_destination(&self.steps(&brief), after).unwrap_or(self.mission.len());
        self.blocks.push(Block { brief, joins, onward_step, route, passes, items: start + 1..end, shots });
        after
    }

    pub fn rehearse(&self, brief: &Brief) -> Result<Rehearsal> {
        let shots: Vec<Shot> = self.blocks.iter().flat_map(|block| block.shots.iter().cloned()).collect();
        Rehearsal::of(brief, self.steps(brief), self.parked, &shots)
    }

    /// Each block with what its strips' photos came to.
    pub fn covers<'r>(&self, rehearsal: &'r Rehearsal) -> impl Iterator<Item = (&Block<'a>, &'r [StripCover])> {
        let mut rest = &rehearsal.covers[..];
        self.blocks.iter().map(move |block| {
            let own;
            (own, rest) = rest.split_at(block.shots.len());
            (block, own)
        })
    }
}

/// The first step from this one on that flies somewhere.
fn next_destination(steps: &[Step], mut from: usize) -> Option<usize> {
    for _ in 0..steps.len() {
        match *steps.get(from)? {
            Step::Return => return Some(from),
            Step::Jump { index, repeats } if repeats != 0 && index > from => from = index,
            step if step.destination().is_some() => return Some(from),
            _ => from += 1,
        }
    }
    None
}
