//! Defines the climb and sink rates and the tolerances that terrain following plans with.

use crate::flight::HEIGHT_LAG_S;
use crate::plan::Rates;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;

/// The share of the autopilot's climb and sink limits that is planned with. The rest is for downdraughts and turns.
const USABLE_RATE_SHARE: f64 = 0.6;
/// A loiter ends only at its target height, so the profile is level for this long before the loiter's planned end.
pub(crate) const SETTLE_S: f64 = 1.5 * HEIGHT_LAG_S;
/// How far from the profile the aircraft may be, as a share of the survey's height.
pub(crate) const TOLERANCE_SHARE: f64 = 0.06;

pub(crate) fn rates(resolved: &ResolvedInputs) -> Rates {
    let aircraft = resolved.aircraft();
    Rates { climb_mps: USABLE_RATE_SHARE * aircraft.climb_mps, sink_mps: USABLE_RATE_SHARE * aircraft.sink_mps }
}
