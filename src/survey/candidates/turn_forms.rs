//! Lists the ways in which two strips can be joined where no fence is in the way.

use crate::plan::{Strip, Turn, TurnForm, TurnModel};
use crate::survey::input::turn_rule::TurnRule;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::resolve::turn_radius::stall_safe_bank;
use crate::world::{Autopilot, FENCE_MARGIN_M};

/// The radii that a tight turn may have, in multiples of the smallest. A wider turn leaves bank for corrections, and so
/// needs a shorter lead-in.
const RADIUS_RATIOS: [f64; 3] = [1.0, 1.15, 1.35];
/// A single half circle from line to line is tried up to this multiple of the smallest radius.
const MAX_HALF_CIRCLE_RATIO: f64 = 2.0;
/// The acceptance distances of plain waypoints, in multiples of the smallest radius.
const FLY_BY_RATIOS: [f64; 4] = [1.5, 2.0, 1.0, 2.6];
/// An acceptance distance is at most this share of the leg between the two waypoints. Otherwise both would be reached at
/// once, and the camera could start before the turn.
const MAX_FLY_BY_SHARE: f64 = 0.8;
/// Turns whose estimated times differ by less than this are all simulated.
const CLOSE_S: f64 = 2.0;

impl TurnForm {
    /// The forms to try, with the most promising first.
    pub(super) fn all(resolved: &ResolvedInputs, last: &Strip, next: &Strip) -> Vec<Self> {
        let (aircraft, min_m) = (resolved.aircraft(), resolved.turn_model.radius_m);
        if resolved.turn_rule == TurnRule::FixedRadius {
            return vec![Self::Arcs { radius_m: min_m }];
        }
        let is_u_turn = last.exit().is_opposite_to(next.entry());
        let apart_m = if is_u_turn { last.exit().locate(next.start).1.abs() } else { 0.0 };
        let half_circle_m = Some((apart_m / 2.0 - 0.01).floor())
            .filter(|radius_m| (min_m..=MAX_HALF_CIRCLE_RATIO * min_m).contains(radius_m));
        // Where one half circle fits, a wider turn would be a much longer bulb.
        let ratios = RADIUS_RATIOS.map(|ratio| (ratio * min_m).round());
        let others_m = ratios.into_iter().filter(|radius_m| half_circle_m.is_none_or(|half_m| *radius_m < half_m));
        let mut forms =
            Vec::from_iter(half_circle_m.into_iter().chain(others_m).map(|radius_m| Self::Arcs { radius_m }));
        // Between waypoints the autopilot banks up to its roll limit, so that limit must itself be safe.
        if is_u_turn
            && aircraft.bank_limit_at(aircraft.airspeed_mps) <= stall_safe_bank(aircraft).min(resolved.max_bank)
        {
            let count = if aircraft.autopilot == Autopilot::ArduPilot { FLY_BY_RATIOS.len() } else { 1 };
            let fly_bys_m = FLY_BY_RATIOS.map(|ratio| (ratio * min_m).min(MAX_FLY_BY_SHARE * apart_m));
            forms.extend(fly_bys_m[..count].iter().map(|&fly_by_m| Self::Waypoints { fly_by_m }));
        }
        forms.dedup();
        forms
    }

    /// The turns of this form that are worth simulating.
    pub(super) fn turns(self, resolved: &ResolvedInputs, last: &Strip, next: &Strip, lead_in_m: f64) -> Vec<Turn> {
        match self {
            Self::Arcs { radius_m } => {
                quickest_turns(&TurnModel { radius_m, ..resolved.turn_model }, last, next, lead_in_m)
            }
            Self::Waypoints { fly_by_m } => {
                // The aircraft cuts these corners, but PX4 refuses a mission with an item outside the fence.
                let is_inside =
                    |turn: &Turn| turn.arcs.iter().all(|arc| resolved.fence.clearance_m(arc.start()) > FENCE_MARGIN_M);
                // A square turn has both waypoints level with the farther strip end. Where the next strip starts far
                // back, a diagonal leg is shorter.
                let beyond_m = last.exit().locate(next.entry().advanced(-lead_in_m).at).0;
                let square = (beyond_m.max(0.0), lead_in_m - beyond_m.min(0.0));
                let diagonal = (beyond_m < -fly_by_m).then_some((0.0, lead_in_m));
                let turn = |(lead_out_m, lead_in_m)| {
                    Turn::by_waypoints(last.exit(), lead_out_m, next.entry(), lead_in_m, fly_by_m)
                };
                [square].into_iter().chain(diagonal).filter_map(turn).filter(is_inside).collect()
            }
        }
    }
}

/// The turn with the shortest estimated time, any that come close, and the same squared off at the farther strip end.
/// A square turn takes fewer items, and gives a longer lead-in for almost nothing.
fn quickest_turns(turn_model: &TurnModel, last: &Strip, strip: &Strip, lead_in_m: f64) -> Vec<Turn> {
    let mut turns: Vec<Turn> = turn_model.turns(last.exit(), 0.0, strip.entry(), lead_in_m).collect();
    let (beyond_m, _) = last.exit().locate(strip.entry().advanced(-lead_in_m).at);
    if last.exit().is_opposite_to(strip.entry()) {
        turns.extend(turn_model.turns(last.exit(), beyond_m.max(0.0), strip.entry(), lead_in_m - beyond_m.min(0.0)));
    }
    let mut timed: Vec<(f64, Turn)> = turns.into_iter().map(|turn| (turn_model.time_s(&turn), turn)).collect();
    timed.sort_by(|a, b| a.0.total_cmp(&b.0));
    timed.dedup_by(|a, b| a.0 - b.0 < 1e-6);
    let quickest_s = timed.first().map_or(0.0, |(time_s, _)| *time_s);
    timed.into_iter().take_while(|(time_s, _)| *time_s < quickest_s + CLOSE_S).map(|(_, turn)| turn).collect()
}
