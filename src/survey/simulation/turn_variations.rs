//! Lists the conditions in which a turn is simulated, each with how far its photos may be banked or off the line.

use super::coverage::{CLEAN_OFF_LINE_M, CLEAN_ROLL_DEG};
use super::overlap::USABLE_TILT_DEG;
use crate::flight::{Airframe, Conditions};
use crate::survey::input::turn_rule::TurnRule;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::resolve::wind_margin::{MAX_WIND_SHARE, photo_conditions, winds_around, with_gusts};
use crate::world::Wind;

/// The expected flight may use this share of a photo's limits. The rest allows for errors of the model.
const EXPECTED_TOLERANCE_SHARE: f64 = 0.7;
/// With a slack of 1, a tight turn may leave the aircraft this many spacings off its line.
const OFF_LINE_SPACINGS: f64 = 0.75;
/// The assumed error of a forecast or estimated wind.
const WIND_ERROR_MPS: f64 = 2.0;
const WIND_ERROR_DEG: f64 = 20.0;

/// One set of conditions to simulate, with the tolerance that applies in it.
pub(super) struct Variation {
    pub conditions: Conditions,
    /// The share of the [`PhotoLimits`] that may be used. If it is infinite, the turn only has to end in time.
    pub tolerance_share: f64,
    /// The length at the strip's start that is not checked.
    pub unchecked_m: f64,
    /// Whether its time counts for the cost of the turn.
    pub is_timed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct PhotoLimits {
    /// The tangent of the roll.
    pub bank: f64,
    pub off_line_m: f64,
}

impl PhotoLimits {
    pub fn of_rule(resolved: &ResolvedInputs) -> Self {
        match resolved.turn_rule {
            TurnRule::FixedRadius => Self { bank: CLEAN_ROLL_DEG.to_radians().tan(), off_line_m: CLEAN_OFF_LINE_M },
            TurnRule::Tight { slack, .. } => Self {
                off_line_m: (OFF_LINE_SPACINGS * slack * resolved.photos.spacing_m).max(CLEAN_OFF_LINE_M),
                ..Self::usable(resolved)
            },
        }
    }

    pub fn times(self, share: f64) -> Self {
        Self { bank: share * self.bank, off_line_m: share * self.off_line_m }
    }

    pub fn usable(resolved: &ResolvedInputs) -> Self {
        Self { bank: USABLE_TILT_DEG.to_radians().tan(), off_line_m: resolved.photos.spacing_m / 2.0 }
    }
}

/// The expected conditions come first.
/// The other winds are relative to the strip's course, so that like turns give like results.
pub(super) fn variations(resolved: &ResolvedInputs, course_deg: f64) -> impl Iterator<Item = Variation> {
    let (expected, margin_mps) = (&resolved.conditions, resolved.wind_margin.mps);
    let is_tight = resolved.turn_rule != TurnRule::FixedRadius;
    let exact = |conditions| Variation { conditions, tolerance_share: 1.0, unchecked_m: 0.0, is_timed: false };
    let other_airframe = Conditions { airframe: Airframe::untypical(expected.aircraft.autopilot), ..expected.clone() };
    let both_airframes = [
        Variation { tolerance_share: EXPECTED_TOLERANCE_SHARE, is_timed: true, ..exact(expected.clone()) },
        exact(other_airframe),
    ];
    // In a wrong wind the first photo may be lost, since the second still covers the strip's start.
    let unchecked_m = resolved.photos.trigger_distance_m;
    let wrong_winds = wrong_winds(resolved)
        .filter(move |_| !is_tight || margin_mps == 0.0)
        .map(move |wind| Variation { unchecked_m, ..exact(Conditions { wind, ..expected.clone() }) });
    // A tight turn has little bank to spare, so it is also tested in the winds of the margin.
    let margin_mps = if is_tight { margin_mps } else { 0.0 };
    let may_lose_photo = matches!(resolved.turn_rule, TurnRule::Tight { may_lose_photo: true, .. });
    let lost_m = if may_lose_photo { 0.9 * unchecked_m } else { 0.0 };
    let photo_winds = photo_conditions(expected, margin_mps, course_deg).map(move |conditions| Variation {
        is_timed: true,
        unchecked_m: lost_m,
        ..exact(conditions)
    });
    let strongest = winds_around(expected, with_gusts(margin_mps), course_deg, 4)
        .map(move |conditions| Variation { tolerance_share: f64::INFINITY, ..exact(conditions) });
    both_airframes.into_iter().chain(wrong_winds).chain(photo_winds).chain(strongest)
}

fn wrong_winds(resolved: &ResolvedInputs) -> impl Iterator<Item = Wind> {
    let (wind, max_mps) = (resolved.conditions.wind, MAX_WIND_SHARE * resolved.turn_model.true_airspeed_mps);
    let errors =
        [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)].into_iter().filter(move |_| wind.speed_mps() > 0.0);
    errors.filter_map(move |(stronger, veered): (f64, f64)| {
        let speed_mps = (wind.speed_mps() + stronger * WIND_ERROR_MPS).clamp(0.0, max_mps);
        Wind::new(speed_mps, (wind.blows_from_deg() + veered * WIND_ERROR_DEG) % 360.0).ok()
    })
}
