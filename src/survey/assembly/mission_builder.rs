//! Builds a mission by inserting one block of strips after another among the pilot's items.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Result;
use crate::flight::{Conditions, ReturnTarget, State, return_targets};
use crate::mission::{MissionItem, Step, first_seq, splice};
use crate::plan::Pass;
use crate::survey::candidates::candidate::Candidate;
use crate::survey::candidates::route::Route;
use crate::survey::input::flown_photo::{FlownPhoto, cruise_pitch_deg};
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::simulation::block_endpoints::{BlockEndpoints, InboundFlight};
use crate::survey::simulation::coverage::StripCoverage;
use crate::survey::simulation::overlap::Overlap;
use crate::survey::simulation::simulated_flight::{SimulatedFlight, StripItems};
use crate::world::{Autopilot, Point};

/// At most this many of the pilot's DO_JUMP loops are simulated, each with one repeat.
const MAX_LOOPS_SIMULATED: usize = 8;

/// A block that has been inserted into the mission.
pub(crate) struct Block<'a> {
    pub resolved: ResolvedInputs<'a>,
    pub endpoints: BlockEndpoints,
    pub route: Route,
    pub passes: Vec<Pass>,
    /// The items from its first loiter to its last strip's end.
    pub items: Range<usize>,
    /// The step that flies the aircraft away from the block.
    pub onward_step: usize,
    pub strip_items: Vec<StripItems>,
}

pub(crate) struct MissionBuilder<'a> {
    pub mission: Vec<MissionItem>,
    pub blocks: Vec<Block<'a>>,
    /// The aircraft before it takes off.
    pub parked: State,
    /// Whether loops are the pilot's choice, and are shortened in simulation. Otherwise an endless loop is a fault.
    pub shortens_loops: bool,
}

impl<'a> MissionBuilder<'a> {
    pub fn steps(&self, resolved: &ResolvedInputs) -> Vec<Step> {
        let (mut steps, mut loops) = (resolved.steps_of(&self.mission), 0);
        for (here, step) in steps.iter_mut().enumerate().filter(|_| self.shortens_loops) {
            if let Step::Jump { index, repeats } = step
                && *index <= here
                && *repeats != 0
            {
                loops += 1;
                *repeats = i32::from(loops <= MAX_LOOPS_SIMULATED);
            }
        }
        steps
    }

    /// The endpoints for a block that will replace these items.
    pub fn endpoints(&self, resolved: &ResolvedInputs, replaced: &Range<usize>) -> Result<BlockEndpoints> {
        let steps = self.steps(resolved);
        // The flight stops where the block will be, which may be between two items that take no time.
        let (mut before, block) = (steps.clone(), replaced.start..replaced.end.max(replaced.start + 1));
        before.splice(replaced.clone(), std::iter::repeat_n(Step::Climb { height_m: f64::MAX }, block.len()));
        let inbound = Arc::new(InboundFlight { parked: self.parked, steps: before, block });
        let arrival = inbound.arrival(resolved, &resolved.conditions, self.parked)?;
        let flown_to = |from: usize| {
            let step = steps[next_destination(&steps, from)?];
            step.destination().map(|(at, height_m)| (at, Some(height_m), matches!(step, Step::Loiter(_))))
        };
        let home = (resolved.conditions.home, None, false);
        // The frame's origin is the middle of the area, and the return begins somewhere around that.
        let (destination, height_m, is_onward_loiter) =
            match (flown_to(replaced.end), return_targets(&resolved.conditions, &steps, Point::origin())[0]) {
                (Some(next), _) => next,
                (None, ReturnTarget::MissionLanding(index)) => flown_to(index).unwrap_or(home),
                (None, ReturnTarget::Rally(point)) => (point.at, None, false),
                (None, ReturnTarget::Home) => home,
            };
        let onward =
            height_m.map_or(Step::Return, |height_m| Step::Waypoint { at: destination, height_m, acceptance_m: 0.0 });
        Ok(BlockEndpoints { arrival, destination, onward, is_onward_loiter, inbound })
    }

    /// Inserts a block, and returns the index of the item after it. Blocks must be added in flying order.
    pub fn add(&mut self, resolved: ResolvedInputs<'a>, replaced: Range<usize>, candidate: Candidate) -> usize {
        let (start, Candidate { endpoints, route, passes, items, strip_items, .. }) = (replaced.start, candidate);
        self.mission = splice(&self.mission, replaced, &items, first_seq(resolved.aircraft().autopilot));
        let strip_items = Vec::from_iter(strip_items.into_iter().map(|items| items.moved_by(start)));
        let end = strip_items.last().map_or(start, |last| last.steps.end);
        let after = start + items.len();
        let onward_step = next_destination(&self.steps(&resolved), after).unwrap_or(self.mission.len());
        self.blocks.push(Block { resolved, endpoints, onward_step, route, passes, items: start + 1..end, strip_items });
        after
    }

    pub fn simulate(&self, resolved: &ResolvedInputs) -> Result<SimulatedFlight> {
        self.simulate_in(resolved, &resolved.conditions)
    }

    pub fn simulate_in(&self, resolved: &ResolvedInputs, conditions: &Conditions) -> Result<SimulatedFlight> {
        let strip_items: Vec<StripItems> =
            self.blocks.iter().flat_map(|block| block.strip_items.iter().cloned()).collect();
        let mut steps = self.steps(resolved);
        // ArduPlane returns to launch after the last item of its mission.
        let runs_out = !self.mission.iter().any(MissionItem::ends_flight) && steps.last() != Some(&Step::Return);
        steps.extend((runs_out && resolved.aircraft().autopilot == Autopilot::ArduPilot).then_some(Step::Return));
        SimulatedFlight::new(resolved, conditions, steps, self.parked, &strip_items)
    }

    /// The overlap of a flight's photos, together with those of an `earlier` flight over the same ground.
    pub fn overlap(&self, simulated: &SimulatedFlight, earlier: &[FlownPhoto]) -> Overlap {
        let with_camera = || self.blocks.iter().map(|block| &block.resolved).filter(|block| block.photos.has_trigger);
        let area = geo::unary_union(with_camera().flat_map(|resolved| resolved.area.shape()));
        let of_strip =
            Vec::from_iter(self.blocks.iter().flat_map(|block| block.strip_items.iter().map(|_| &block.resolved)));
        let own = simulated.poses.iter().map(|(strip, pose)| (of_strip[*strip], *pose));
        let pitch_deg = cruise_pitch_deg(earlier);
        let flown = with_camera()
            .take(1)
            .flat_map(|resolved| earlier.iter().map(move |photo| (resolved, resolved.pose_of(photo, pitch_deg))));
        let overlap = Overlap::new(&area, own.filter(|(resolved, _)| resolved.photos.has_trigger));
        if earlier.is_empty() {
            return overlap;
        }
        let mut both = Overlap::sum(&area, [&overlap, &Overlap::new(&area, flown)].into_iter());
        (both.photos, both.usable_photos) = (overlap.photos, overlap.usable_photos);
        both
    }

    /// Each block with the coverage of its strips.
    pub fn coverages<'r>(
        &self,
        simulated: &'r SimulatedFlight,
    ) -> impl Iterator<Item = (&Block<'a>, &'r [StripCoverage])> {
        let mut rest = &simulated.coverages[..];
        self.blocks.iter().map(move |block| {
            let own;
            (own, rest) = rest.split_at(block.strip_items.len());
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
