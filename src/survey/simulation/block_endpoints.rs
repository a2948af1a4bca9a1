//! Finds where the aircraft enters a block of strips, and where it goes next.

use std::ops::Range;
use std::sync::Arc;

use super::scenario::{Scenario, scenarios};
use super::stall_detector::StallDetector;
use crate::error::{Result, fail};
use crate::flight::{Conditions, Flight, State};
use crate::mission::{MissionItem, Step, first_seq};
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::world::Point;

/// The entry and the exit of a block, which its route must connect.
#[derive(Debug, Clone)]
pub(crate) struct BlockEndpoints {
    /// The aircraft's state at the end of the item before the block.
    pub arrival: State,
    /// Where it heads after the block.
    pub destination: Point,
    /// The step that takes it there.
    pub onward: Step,
    /// Whether `onward` stands for a loiter. The autopilot descends to one at once, and not along a slope.
    pub is_onward_loiter: bool,
    pub(crate) inbound: Arc<InboundFlight>,
}

/// The flight up to a block.
#[derive(Debug)]
pub(crate) struct InboundFlight {
    pub(crate) parked: State,
    /// The mission, with a placeholder for each of the block's steps.
    pub(crate) steps: Vec<Step>,
    pub(crate) block: Range<usize>,
}

impl InboundFlight {
    pub(crate) fn arrival(&self, resolved: &ResolvedInputs, conditions: &Conditions, start: State) -> Result<State> {
        let mut flight = Flight::new(conditions.clone(), self.steps.clone(), start);
        let mut stall_detector = StallDetector::new(resolved, &flight);
        while !self.block.contains(&flight.index()) {
            if flight.is_over() {
                let seq = self.block.start + first_seq(resolved.aircraft().autopilot);
                fail!(
                    UnsureSurvey,
                    short: ["The flight ends before the survey at item {seq}", "Fix: move the survey before the landing"],
                    "the flight ends before it reaches the survey at item {seq}; move the survey before the landing or return"
                );
            }
            flight.advance(f64::INFINITY, &mut drop);
            stall_detector.check(resolved, &flight)?;
        }
        // PX4 makes no transition by itself.
        if flight.state().hover_velocity.is_some() {
            fail!(
                Unflyable,
                short: ["The VTOL would fly the survey in a hover", "Fix: start the mission with a VTOL takeoff"],
                "the VTOL would fly the survey in a hover; start the mission with a VTOL takeoff, or add a transition before the survey"
            );
        }
        Ok(State { airspeed_mps: resolved.aircraft().airspeed_mps, ..*flight.state() })
    }
}

impl BlockEndpoints {
    /// A block's steps, and the one that leads on from it.
    pub fn steps_with(&self, resolved: &ResolvedInputs, items: &[MissionItem]) -> Vec<Step> {
        resolved.steps_of(items).into_iter().chain([self.onward]).collect()
    }

    /// The scenarios of a wind margin, each starting where the aircraft then arrives at the block.
    pub fn scenarios(&self, resolved: &ResolvedInputs, margin_mps: f64) -> Result<Vec<Scenario>> {
        let InboundFlight { parked, steps, block } = &*self.inbound;
        let is_first = !steps[..block.start].iter().any(|step| matches!(step, Step::Trigger { .. }));
        let all = scenarios(&resolved.conditions, margin_mps, *parked, steps).into_iter();
        let arriving = |scenario: Scenario| {
            Ok(Scenario { start: self.inbound.arrival(resolved, &scenario.conditions, scenario.start)?, ..scenario })
        };
        all.filter(|scenario| is_first || !scenario.is_takeoff_only).map(arriving).collect()
    }
}
