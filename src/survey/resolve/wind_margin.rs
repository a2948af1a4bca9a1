//! Computes the wind margin: how far the real wind may differ from the planned one, with the flight still safe.
//!
//! Photos are planned for the expected wind. The fence, the height limits, the ground and the battery are checked in
//! every wind on the edge of the margin. This file says how large the margin is, which winds those are, and how far
//! they push the aircraft out of a turn.

use crate::flight::{Airframe, Conditions, Flight, State};
use crate::mission::{Dwell, Loiter, Step};
use crate::survey::input::plan_inputs::PlanInputs;
use crate::world::{Point, Wind, direction_of, left_of};

/// The default margin as a share of the airspeed, when the wind is not known and when it is.
const UNKNOWN_WIND_SHARE: f64 = 0.4;
const KNOWN_WIND_SHARE: f64 = 0.2;
/// Against a wind stronger than this share of its airspeed, an aircraft barely moves forward.
pub(crate) const MAX_WIND_SHARE: f64 = 0.9;
/// A gust can last for a whole turn, so it counts as this much more steady wind, but at most as half of the margin.
pub(crate) const GUST_MPS: f64 = 2.0;
/// Tight turns give a complete map up to this share of the margin. A larger share would make every flight much longer.
const PHOTO_WIND_SHARE: f64 = 0.6;
const DIRECTIONS: u32 = 12;
/// A margin that has to be smaller is a multiple of this.
const STEP_MPS: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct WindMargin {
    /// The margin that the route is planned for.
    pub mps: f64,
    /// The margin that the user set, or the default.
    pub wanted_mps: f64,
    /// Whether the user set the margin. The plan must then be safe in all of it, or is refused.
    pub is_explicit: bool,
}

impl WindMargin {
    pub fn new(inputs: &PlanInputs, airspeed_mps: f64, is_wind_known: bool) -> Self {
        let named_mps = inputs.get(|s| s.wind_margin_mps);
        let share = if is_wind_known { KNOWN_WIND_SHARE } else { UNKNOWN_WIND_SHARE };
        let wanted_mps = named_mps.unwrap_or((share * airspeed_mps * 10.0).round() / 10.0);
        Self { mps: wanted_mps, wanted_mps, is_explicit: named_mps.is_some() }
    }

    /// Lowers the margin to the largest for which `holds` is true, unless the user set it.
    pub fn lowered(self, holds: impl FnMut(f64) -> bool) -> Self {
        if self.is_explicit { self } else { Self { mps: largest(self.mps, holds), ..self } }
    }
}

/// Finds by bisection the largest margin up to `max_mps` for which `holds` is true, or else 0. It assumes that `holds`
/// is then true for all smaller margins.
pub(crate) fn largest(max_mps: f64, mut holds: impl FnMut(f64) -> bool) -> f64 {
    if max_mps == 0.0 || holds(max_mps) {
        return max_mps;
    }
    let (mut holding, mut failing) = (0, (max_mps / STEP_MPS).ceil() as u32);
    while failing - holding > 1 {
        let middle = holding.midpoint(failing);
        *(if holds(f64::from(middle) * STEP_MPS) { &mut holding } else { &mut failing }) = middle;
    }
    f64::from(holding) * STEP_MPS
}

/// The margin plus its allowance for gusts.
pub(crate) fn with_gusts(margin_mps: f64) -> f64 {
    margin_mps + GUST_MPS.min(margin_mps / 2.0)
}

/// The conditions whose wind differs from the expected one by `difference_mps`, in each direction, with the strongest
/// first. The airframe is the one that turns widest. There are none if the difference is 0.
pub(crate) fn conditions_around(expected: &Conditions, difference_mps: f64) -> impl Iterator<Item = Conditions> {
    winds_around(expected, difference_mps, expected.wind.blows_from_deg(), DIRECTIONS)
}

/// The conditions in which tight turns must give usable photos: a share of the margin, from eight directions.
/// Every second one has the other airframe.
pub(crate) fn photo_conditions(
    expected: &Conditions,
    margin_mps: f64,
    first_from_deg: f64,
) -> impl Iterator<Item = Conditions> {
    let airframes = [Airframe::typical, Airframe::untypical].map(|airframe| airframe(expected.aircraft.autopilot));
    let winds = winds_around(expected, PHOTO_WIND_SHARE * margin_mps, first_from_deg, 8);
    winds.zip(airframes.into_iter().cycle()).map(|(conditions, airframe)| Conditions { airframe, ..conditions })
}

pub(crate) fn winds_around(
    expected: &Conditions,
    difference_mps: f64,
    first_from_deg: f64,
    count: u32,
) -> impl Iterator<Item = Conditions> {
    let max_mps = max_wind_mps(expected);
    (0..if difference_mps > 0.0 { count } else { 0 }).map(move |index| {
        let from_deg = first_from_deg + 360.0 * f64::from(index) / f64::from(count);
        let velocity = expected.wind.velocity() - direction_of(from_deg) * difference_mps;
        let airframe = Airframe::widest_turning(expected.aircraft.autopilot);
        Conditions { wind: Wind::from_velocity(velocity.cap_magnitude(max_mps)), airframe, ..expected.clone() }
    })
}

fn max_wind_mps(conditions: &Conditions) -> f64 {
    MAX_WIND_SHARE * State::parked(conditions, direction_of(0.0)).true_airspeed_mps()
}

/// How far outside a loiter's circle the aircraft can get in any wind of the margin, wherever it joins the circle.
/// Downwind it is too fast for its roll limit, and drifts out.
pub(crate) fn overshoot_m(expected: &Conditions, margin_mps: f64, radius_m: f64, height_m: f64) -> f64 {
    const ENTRIES: u32 = 8;
    const LAPS: f64 = 1.25;
    let Some(strongest) = conditions_around(expected, with_gusts(margin_mps)).next() else { return 0.0 };
    let cruising = |at, track| State::cruising(&strongest, at, track, height_m);
    let widening = strongest.aircraft.flown_radius_m(radius_m, cruising(Point::origin(), direction_of(0.0)).air_ratio);
    let loiter = Step::Loiter(Loiter {
        centre: Point::origin(),
        height_m,
        left_radius_m: radius_m * radius_m / widening,
        dwell: Dwell::Turns(LAPS),
        leaves_on_course: false,
        leaves_on_tangent: false,
    });
    let mut farthest_m = radius_m;
    for entry in 0..ENTRIES {
        let outward = direction_of(360.0 * f64::from(entry) / f64::from(ENTRIES));
        let start = cruising(Point::from(outward * radius_m), left_of(outward));
        let limit_s = 4.0 * LAPS * std::f64::consts::TAU * radius_m / start.true_airspeed_mps() + 60.0;
        let mut flight = Flight::new(strongest.clone(), vec![loiter], start);
        while flight.index() == 0 && flight.state().time_s < limit_s {
            flight.advance(f64::INFINITY, &mut drop);
            farthest_m = farthest_m.max(flight.state().at.coords.norm());
        }
    }
    farthest_m - radius_m
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn largest_margin_is_the_wanted_one_or_rounded_down_to_a_step() {
        for (limit_mps, expected_mps) in [(9.0, 7.2), (7.1, 7.0), (3.4, 3.0), (0.2, 0.0), (-1.0, 0.0)] {
            assert_eq!(largest(7.2, |mps| mps <= limit_mps), expected_mps);
        }
    }
}
