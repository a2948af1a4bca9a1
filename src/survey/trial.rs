//! One turn, flown in the flight model: as expected first, and then as it might go instead.

use super::brief::Brief;
use super::cover::{CLEAN_OFF_LINE_M, CLEAN_ROLL_DEG};
use crate::flight::{Airframe, Conditions, Flight, State, TICK_S};
use crate::mission::MissionItem;
use crate::plan::{Airspace, Strip, Turn};
use crate::world::{Point, Wind};

/// The expected flight may use this share of what a clean photo allows. The rest is for what the model misses.
const USABLE_TOLERANCE_SHARE: f64 = 0.7;
/// How wrong a wind that was forecast or estimated may be.
const WIND_DOUBT_MPS: f64 = 2.0;
const WIND_DOUBT_DEG: f64 = 20.0;
/// Between turns of nearly the same time, the one with fewer items wins.
const ITEM_COST_S: f64 = 0.1;

#[derive(Debug, Clone)]
pub(super) struct Trial {
    pub turn: Turn,
    pub nears_fence: bool,
    /// How many of the flights, in their order, were clean before one was not.
    clean_flights: usize,
    /// The worst roll or offset of the flight that was not, as a share of what it may have. 0 if all were clean.
    strain: f64,
    cost_s: f64,
}

/// One way that a flight may go, and what is asked of it.
struct Case {
    conditions: Conditions,
    tolerance_share: f64,
    /// How much of the strip is not judged.
    grace_m: f64,
}

fn cases(brief: &Brief) -> impl Iterator<Item = Case> {
    let (expected, wind) = (&brief.conditions, brief.conditions.wind);
    let other_airframe =
        Conditions { airframe: Airframe::untypical_of(expected.aircraft.autopilot), ..expected.clone() };
    let errors =
        [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)].into_iter().filter(move |_| wind.speed_mps() > 0.0);
    let other_winds = errors.filter_map(move |(stronger, veered): (f64, f64)| {
        let speed_mps = (wind.speed_mps() + stronger * WIND_DOUBT_MPS)
            .clamp(0.0, super::brief::STRONGEST_WIND_SHARE * brief.turning.true_airspeed_mps);
        Wind::new(speed_mps, (wind.blows_from_deg() + veered * WIND_DOUBT_DEG) % 360.0).ok()
    });
    // In a wrong wind the first photo may be lost, since the second still covers the strip's start.
    let grace_m = brief.photos.trigger_distance_m;
    [
        Case { conditions: expected.clone(), tolerance_share: USABLE_TOLERANCE_SHARE, grace_m: 0.0 },
        Case { conditions: other_airframe, tolerance_share: 1.0, grace_m: 0.0 },
    ]
    .into_iter()
    .chain(other_winds.map(move |wind| Case {
        conditions: Conditions { wind, ..expected.clone() },
        tolerance_share: 1.0,
        grace_m,
    }))
}

impl Trial {
    /// Flies a turn's `items` and the start of the strip after it. Being `slack_s` late counts as never arriving.
    pub fn fly(
        (brief, airspace): (&Brief, Option<&Airspace>),
        start: impl Fn(&Conditions) -> State,
        mut items: Vec<MissionItem>,
        turn: Turn,
        strip: &Strip,
        slack_s: f64,
    ) -> Self {
        let encoder = brief.encoder();
        let limit_s = 1.2 * brief.turning.time_s(&turn) + slack_s;
        let mut trial =
            Self { turn, nears_fence: false, clean_flights: 0, strain: 0.0, cost_s: items.len() as f64 * ITEM_COST_S };
        items.extend(encoder.strip(strip));
        items.extend(encoder.run_out(strip, 0.0));
        let steps = brief.steps_of(&items);
        for Case { conditions, tolerance_share, grace_m } in cases(brief) {
            let state = State { time_s: 0.0, ..start(&conditions) };
            let watch_s = conditions.aircraft.guidance_period_s / 2.0;
            // The fence's margin is for the other cases, so only the expected flight must keep it.
            let mut fence_watch =
                FenceWatch { airspace: airspace.filter(|_| trial.clean_flights == 0), clear: (state.at, 0.0) };
            let (strain, turn_s) = fly_onto(
                Flight::new(conditions, steps.clone(), state),
                &mut fence_watch,
                strip,
                grace_m,
                limit_s,
                watch_s,
            );
            trial.nears_fence |= fence_watch.clear.1 < 0.0;
            trial.cost_s += if trial.clean_flights == 0 { turn_s } else { 0.0 };
            if strain > tolerance_share || trial.nears_fence {
                trial.strain = strain.max(f64::MIN_POSITIVE);
                break;
            }
            trial.clean_flights += 1;
        }
        trial
    }

    /// For a turn that costs more than its time.
    pub fn charged(self, more_s: f64) -> Self {
        Self { cost_s: self.cost_s + more_s, ..self }
    }

    pub fn is_clean(&self) -> bool {
        self.strain == 0.0
    }

    /// The one that keeps from the fence, then the one that holds in more cases, then the one that fails by less, then the quicker.
    pub fn better(self, other: Self) -> Self {
        let rank = |trial: &Self| {
            (trial.nears_fence, std::cmp::Reverse(trial.clean_flights), (trial.strain * 10.0).ceil(), trial.cost_s)
        };
        if rank(&other) < rank(&self) { other } else { self }
    }
}

/// Watches a flight for the fence.
struct FenceWatch<'a> {
    airspace: Option<&'a Airspace>,
    /// A point, and how far around it all is clear. Once that is below 0 it stays so.
    clear: (Point, f64),
}

impl FenceWatch<'_> {
    fn pass(&mut self, at: Point) {
        if let Some(airspace) =
            self.airspace.filter(|_| (0.0..=1.1 * (at - self.clear.0).norm()).contains(&self.clear.1))
        {
            self.clear = (at, airspace.spare_m(at));
        }
    }
}

/// The worst roll or offset over the strip's first `watch_s`, as a share of a clean photo's, and the time to its start.
fn fly_onto(
    mut flight: Flight,
    fence_watch: &mut FenceWatch,
    strip: &Strip,
    grace_m: f64,
    limit_s: f64,
    watch_s: f64,
) -> (f64, f64) {
    let mut first_photo = None;
    while first_photo.is_none() && flight.state().time_s < limit_s {
        flight.advance(f64::INFINITY, &mut |photo| first_photo = first_photo.or(Some(photo.state)));
        fence_watch.pass(flight.state().at);
    }
    let Some(first) = first_photo else {
        return (f64::INFINITY, limit_s);
    };
    let (entry, clean_bank) = (strip.entry(), CLEAN_ROLL_DEG.to_radians().tan());
    let strain_of = |state: &State| {
        let (along_m, left_m) = entry.locate(state.at);
        let is_judged = grace_m == 0.0 || along_m >= grace_m;
        if is_judged { (state.left_bank.abs() / clean_bank).max(left_m.abs() / CLEAN_OFF_LINE_M) } else { 0.0 }
    };
    // A first photo far from the strip's start means that the camera came on by accident.
    let allowed_m = grace_m + CLEAN_OFF_LINE_M + 2.0 * TICK_S * first.true_airspeed_mps();
    let mut strain = strain_of(&first).max(entry.locate(first.at).0.abs() / allowed_m);
    while flight.is_photographing() && flight.state().time_s < first.time_s + watch_s {
        strain = strain.max(strain_of(flight.state()));
        flight.advance(f64::INFINITY, &mut drop);
    }
    (strain, first.time_s)
}
