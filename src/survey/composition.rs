//! A mission in the making: the pilot's items, with one block of strips after another put in among them.

use std::ops::Range;
use std::rc::Rc;

use super::brief::Brief;
use super::cover::StripCover;
use super::draft::Draft;
use super::rehearsal::{Deadline, Rehearsal, Shot};
use super::route::Route;
use super::scenario::{Scenario, scenarios};
use crate::error::{Result, fail};
use crate::flight::{Conditions, Flight, ReturnTarget, State, return_targets};
use crate::mission::{MissionItem, Step, first_seq, splice};
use crate::plan::Pass;
use crate::world::{Autopilot, Point};

/// Of a pilot's loops this many are rehearsed, each of them once.
const MOST_LOOPS_REHEARSED: usize = 8;

/// What a block's route must join.
#[derive(Debug, Clone)]
pub(super) struct Joins {
    /// The aircraft as the item before the block ends.
    pub arrival: State,
    /// Where it heads after the block.
    pub destination: Point,
    /// The step that takes it there.
    pub onward: Step,
    way_in: Rc<WayIn>,
}

/// The flight up to a block.
#[derive(Debug)]
struct WayIn {
    parked: State,
    /// The mission, with a stand-in for each of the block's steps.
    steps: Vec<Step>,
    block: Range<usize>,
}

impl WayIn {
    fn arrival(&self, brief: &Brief, conditions: &Conditions, start: State) -> Result<State> {
        let mut flight = Flight::new(conditions.clone(), self.steps.clone(), start);
        let mut deadline = Deadline::new(brief, &flight);
        while !self.block.contains(&flight.index()) {
            if flight.is_over() {
                let seq = self.block.start + first_seq(brief.aircraft().autopilot);
                fail!(
                    UnsureSurvey,
                    "the flight ends before it comes to the survey at item {seq}; move the survey before the landing or return"
                );
            }
            flight.advance(f64::INFINITY, &mut drop);
            deadline.check(brief, &flight)?;
        }
        // PX4 makes no transition by itself.
        if flight.state().hover_velocity.is_some() {
            fail!(
                Unflyable,
                "the VTOL would fly the survey in a hover; start the mission with a VTOL takeoff, or add a transition before the survey"
            );
        }
        Ok(State { airspeed_mps: brief.aircraft().airspeed_mps, ..*flight.state() })
    }
}

impl Joins {
    /// A block's steps, and the one that leads on from it.
    pub fn steps_with(&self, brief: &Brief, items: &[MissionItem]) -> Vec<Step> {
        brief.steps_of(items).into_iter().chain([self.onward]).collect()
    }

    /// The scenarios of a wind margin, each starting where the aircraft then arrives at the block.
    pub fn scenarios(&self, brief: &Brief, margin_mps: f64) -> Result<Vec<Scenario>> {
        let WayIn { parked, steps, block } = &*self.way_in;
        let is_first = !steps[..block.start].iter().any(|step| matches!(step, Step::Trigger { .. }));
        let all = scenarios(&brief.conditions, margin_mps, *parked, steps).into_iter();
        let arriving = |scenario: Scenario| {
            Ok(Scenario { start: self.way_in.arrival(brief, &scenario.conditions, scenario.start)?, ..scenario })
        };
        all.filter(|scenario| is_first || !scenario.is_takeoff_only).map(arriving).collect()
    }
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
        let (mut before, block) = (steps.clone(), replaced.start..replaced.end.max(replaced.start + 1));
        before.splice(replaced.clone(), std::iter::repeat_n(Step::Climb { height_m: f64::MAX }, block.len()));
        let way_in = Rc::new(WayIn { parked: self.parked, steps: before, block });
        let arrival = way_in.arrival(brief, &brief.conditions, self.parked)?;
        let flown_to = |from: usize| next_destination(&steps, from).and_then(|index| steps[index].destination());
        // The frame's origin is the middle of the area, and the return begins somewhere around that.
        let (destination, height_m) =
            match (flown_to(replaced.end), return_targets(&brief.conditions, &steps, Point::origin())[0]) {
                (Some((at, height_m)), _) => (at, Some(height_m)),
                (None, ReturnTarget::MissionLanding(index)) => {
                    flown_to(index).map_or((brief.conditions.home, None), |(at, height_m)| (at, Some(height_m)))
                }
                (None, ReturnTarget::Rally(point)) => (point.at, None),
                (None, ReturnTarget::Home) => (brief.conditions.home, None),
            };
        let onward =
            height_m.map_or(Step::Return, |height_m| Step::Waypoint { at: destination, height_m, acceptance_m: 0.0 });
        Ok(Joins { arrival, destination, onward, way_in })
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
        let mut steps = self.steps(brief);
        // ArduPlane returns when its mission runs out.
        let runs_out = !self.mission.iter().any(MissionItem::ends_flight) && steps.last() != Some(&Step::Return);
        steps.extend((runs_out && brief.aircraft().autopilot == Autopilot::ArduPilot).then_some(Step::Return));
        Rehearsal::of(brief, &brief.conditions, steps, self.parked, &shots)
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
