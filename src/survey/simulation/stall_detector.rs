//! Stops a simulated flight that makes no progress.

use crate::error::{Result, fail};
use crate::flight::Flight;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;

/// A step counts as stuck if it takes this much longer than its distance requires.
const MAX_STEP_S: f64 = 3600.0;
const MAX_JUMPS_BACK: u32 = 64;

/// Ends a flight that makes no progress.
pub(crate) struct StallDetector {
    step: usize,
    time_s: f64,
    jumps_back: u32,
}

impl StallDetector {
    pub fn new(resolved: &ResolvedInputs, flight: &Flight) -> Self {
        let (state, to) = (flight.state(), flight.destination().unwrap_or(resolved.conditions.home));
        let slowest_mps = (state.true_airspeed_mps() - flight.wind().speed_mps()).max(0.3);
        let time_s = state.time_s + (to - state.at).norm() / slowest_mps + MAX_STEP_S;
        Self { step: flight.index(), time_s, jumps_back: 0 }
    }

    pub fn check(&mut self, resolved: &ResolvedInputs, flight: &Flight) -> Result<()> {
        if flight.index() != self.step {
            let jumps_back = self.jumps_back + u32::from(flight.index() < self.step);
            *self = Self { jumps_back, ..Self::new(resolved, flight) };
        }
        if flight.state().time_s > self.time_s || self.jumps_back > MAX_JUMPS_BACK {
            let suspect = if resolved.aircraft().max_waypoint_distance_m.is_finite() {
                "WP_MAX_RADIUS, which should be 0"
            } else if flight.has_jumped() {
                "the mission for a DO_JUMP that never ends"
            } else {
                "the wind, and the aircraft's speed, roll limit and guidance"
            };
            let place = resolved.frame().to_place(flight.state().at);
            fail!(Unflyable, "in simulation the aircraft never got past {place}; check {suspect}");
        }
        Ok(())
    }
}
