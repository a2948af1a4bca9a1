//! Simulates one turn, first in the expected conditions and then with another airframe and other winds.

use std::cmp::{Ordering, Reverse};

use super::coverage::CLEAN_OFF_LINE_M;
use super::turn_variations::{PhotoLimits, Variation, variations};
use crate::flight::{Conditions, Flight, State, TICK_S};
use crate::mission::{MissionItem, Step};
use crate::plan::{FreeSpace, Pose, Strip, Turn};
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::world::{Point, course_deg};

/// Between turns of nearly the same time, the one with fewer items wins.
const ITEM_COST_S: f64 = 0.1;

#[derive(Debug, Clone)]
pub(crate) struct TurnEvaluation {
    pub turn: Turn,
    pub nears_fence: bool,
    /// Whether some wind of the margin makes photos unusable.
    pub loses_photos: bool,
    /// How many variations were clean before the first that was not.
    clean_flights: usize,
    /// The worst roll or offset of the variation that was not clean, as a share of its limit. 0 if all were clean.
    error_ratio: f64,
    cost_s: f64,
    /// The time of the turn in the expected wind. It is infinite if the aircraft never arrives.
    pub expected_s: f64,
    steps: Vec<Step>,
    /// The start of the strip after it.
    entry: Pose,
    strip_m: f64,
    /// After this time the aircraft counts as never arriving.
    limit_s: f64,
}

impl TurnEvaluation {
    /// Flies a turn's `items` and the start of the strip after it. Being `slack_s` late counts as never arriving.
    /// A turn that takes longer than `to_beat_s` is of no interest, so it is simulated only once and is not clean.
    pub fn fly(
        (resolved, free_space): (&ResolvedInputs, Option<&FreeSpace>),
        start: impl Fn(&Conditions) -> State,
        mut items: Vec<MissionItem>,
        turn: Turn,
        strip: &Strip,
        [slack_s, to_beat_s]: [f64; 2],
    ) -> Self {
        let encoder = resolved.encoder();
        let limit_s = 1.2 * resolved.turn_model.time_s(&turn) + slack_s;
        let cost_s = items.len() as f64 * ITEM_COST_S;
        items.extend(encoder.strip(strip));
        items.extend(encoder.run_out(strip, 0.0));
        let steps = resolved.steps_of(&items);
        let mut evaluation = Self {
            turn,
            nears_fence: false,
            loses_photos: false,
            clean_flights: 0,
            error_ratio: 0.0,
            cost_s,
            expected_s: f64::INFINITY,
            steps,
            entry: strip.entry(),
            strip_m: strip.length_m(),
            limit_s,
        };
        let (limits, mut timed_s, mut timed_count) = (PhotoLimits::of_rule(resolved), 0.0, 0.0);
        for Variation { conditions, tolerance_share, unchecked_m, is_timed } in
            variations(resolved, course_deg(strip.direction()))
        {
            resolved.search_log.count_simulation();
            let state = State { time_s: 0.0, ..start(&conditions) };
            let (watch_s, limit_s) = match tolerance_share {
                f64::INFINITY => (0.0, limit_s + slack_s),
                _ => (conditions.aircraft.guidance_period_s / 2.0, limit_s),
            };
            // The fence margin allows for the other variations, so only the expected flight must keep it.
            let mut fence_watch =
                FenceWatch { free_space: free_space.filter(|_| evaluation.clean_flights == 0), clear: (state.at, 0.0) };
            let (error_ratio, turn_s) = fly_to_strip(
                Flight::new(conditions, evaluation.steps.clone(), state),
                &mut fence_watch,
                strip,
                (limits.times(tolerance_share), unchecked_m),
                limit_s,
                watch_s,
            );
            evaluation.nears_fence |= fence_watch.clear.1 < 0.0;
            if evaluation.clean_flights == 0 && error_ratio.is_finite() {
                evaluation.expected_s = turn_s;
            }
            if is_timed {
                (timed_s, timed_count) = (timed_s + turn_s, timed_count + 1.0);
            }
            if error_ratio > 1.0 || evaluation.nears_fence || evaluation.expected_s > to_beat_s {
                evaluation.error_ratio = error_ratio.max(f64::MIN_POSITIVE);
                break;
            }
            evaluation.clean_flights += 1;
        }
        evaluation.cost_s += timed_s / timed_count;
        if evaluation.is_clean() && may_circle_forever(resolved, &evaluation.steps) {
            evaluation.error_ratio = f64::MIN_POSITIVE;
        } else if evaluation.is_clean() {
            evaluation.clean_flights += 1;
        }
        evaluation
    }

    /// Also simulates the turn from each of `starts`. Every flight, and each loiter's whole circle, must stay clear of
    /// the fence. The average length of strip that they lose to unusable photos is added to the cost.
    pub fn in_wind_margin(
        mut self,
        resolved: &ResolvedInputs,
        free_space: &FreeSpace,
        starts: impl Iterator<Item = (Conditions, State)>,
    ) -> Self {
        let near_fence = |evaluation: Self| Self {
            nears_fence: true,
            error_ratio: evaluation.error_ratio.max(f64::MIN_POSITIVE),
            ..evaluation
        };
        let lacks_room = |step: &Step| {
            let Step::Loiter(loiter) = step else { return false };
            let radius_m = resolved.flown_radius_m(loiter.left_radius_m.abs(), loiter.height_m);
            free_space.spare_m(loiter.centre) < radius_m + resolved.overshoot_m(resolved.wind_margin.mps, radius_m)
        };
        if self.nears_fence || self.steps.iter().any(lacks_room) {
            return near_fence(self);
        }
        let (mut flights, mut unusable_m) = (0.0, 0.0);
        for (conditions, start) in starts {
            let Some(lost_m) = self.unusable_m(resolved, free_space, conditions, start) else {
                return near_fence(self);
            };
            (flights, unusable_m) = (flights + 1.0, unusable_m + lost_m);
        }
        self.loses_photos = unusable_m > 0.0;
        self.with_penalty(free_space.loss_s(unusable_m / f64::max(flights, 1.0)))
    }

    /// How much of the area at the strip's start gets no usable photo. `None` if the flight comes too near the fence.
    fn unusable_m(
        &self,
        resolved: &ResolvedInputs,
        free_space: &FreeSpace,
        conditions: Conditions,
        start: State,
    ) -> Option<f64> {
        // A missed exit costs a lap, and after a turn the aircraft oscillates about its line for a while.
        let (mut end_s, settle_s) = (3.0 * self.limit_s, conditions.aircraft.guidance_period_s);
        let mut watch = FenceWatch { free_space: Some(free_space), clear: (start.at, 0.0) };
        resolved.search_log.count_simulation();
        let mut flight = Flight::new(conditions, self.steps.clone(), State { time_s: 0.0, ..start });
        let (usable, mut unusable_to_m) = (PhotoLimits::usable(resolved), 0.0_f64);
        while flight.index() < self.steps.len() && flight.state().time_s < end_s {
            flight.advance(f64::INFINITY, &mut |photo| end_s = end_s.min(photo.state.time_s + settle_s));
            let state = flight.state();
            let (along_m, left_m) = self.entry.locate(state.at);
            // The strip's far end belongs to the next turn, which may shorten it.
            if flight.is_photographing()
                && along_m > self.strip_m - resolved.turn_model.radius_m.min(self.strip_m / 2.0)
            {
                break;
            }
            watch.pass(state.at);
            (watch.clear.1 >= 0.0).then_some(())?;
            if flight.is_photographing() && (state.left_bank.abs() > usable.bank || left_m.abs() > usable.off_line_m) {
                unusable_to_m = unusable_to_m.max(along_m);
            }
        }
        // The second photo still covers the area's edge.
        Some((unusable_to_m - resolved.photos.advance_m - resolved.photos.trigger_distance_m).max(0.0))
    }

    /// Adds a cost beyond the turn's own time.
    pub fn with_penalty(self, more_s: f64) -> Self {
        Self { cost_s: self.cost_s + more_s, ..self }
    }

    pub fn cost_s(&self) -> f64 {
        self.cost_s
    }

    pub fn is_clean(&self) -> bool {
        self.error_ratio == 0.0
    }

    /// Sorts the best turn first: clear of the fence, then clean in more variations, then smaller error, then quicker.
    pub fn order(&self, other: &Self) -> Ordering {
        let rank = |evaluation: &Self| {
            (
                evaluation.nears_fence,
                Reverse(evaluation.clean_flights),
                (evaluation.error_ratio * 10.0).ceil(),
                evaluation.cost_s,
            )
        };
        let (own, other) = (rank(self), rank(other));
        (own.0, own.1).cmp(&(other.0, other.1)).then(own.2.total_cmp(&other.2)).then(own.3.total_cmp(&other.3))
    }

    pub fn better(self, other: Self) -> Self {
        std::cmp::min_by(self, other, Self::order)
    }
}

/// Whether a loiter aims at a place that is too near for it to end in every wind of the margin.
fn may_circle_forever(resolved: &ResolvedInputs, steps: &[Step]) -> bool {
    let aims_too_near = |(index, step): (usize, &Step)| {
        let (Step::Loiter(loiter), Some((aim, _))) = (step, steps[index + 1..].iter().find_map(Step::destination))
        else {
            return false;
        };
        let (radius_m, aim_m) = (loiter.left_radius_m.abs(), resolved.encoder().min_aim_m(loiter.left_radius_m.abs()));
        aim_m > 0.0 && (aim - loiter.centre).norm() + 1.0 < radius_m.hypot(aim_m)
    };
    steps.iter().enumerate().any(aims_too_near)
}

/// Detects whether a flight comes too near the fence.
struct FenceWatch<'a> {
    free_space: Option<&'a FreeSpace>,
    /// A point, and the radius around it that is clear of the fence. A negative radius is never updated again.
    clear: (Point, f64),
}

impl FenceWatch<'_> {
    fn pass(&mut self, at: Point) {
        if let Some(free_space) =
            self.free_space.filter(|_| (0.0..=1.1 * (at - self.clear.0).norm()).contains(&self.clear.1))
        {
            self.clear = (at, free_space.spare_m(at));
        }
    }
}

/// Returns the worst roll or offset in the strip's first `watch_s`, as a share of its limit, and the time to
/// the strip's start.
fn fly_to_strip(
    mut flight: Flight,
    fence_watch: &mut FenceWatch,
    strip: &Strip,
    (limits, unchecked_m): (PhotoLimits, f64),
    limit_s: f64,
    watch_s: f64,
) -> (f64, f64) {
    let mut first_photo = None;
    while first_photo.is_none() && flight.state().time_s < limit_s && flight.laps_overdue() < 1.0 {
        flight.advance(f64::INFINITY, &mut |photo| first_photo = first_photo.or(Some(photo.state)));
        fence_watch.pass(flight.state().at);
    }
    let Some(first) = first_photo else {
        return (f64::INFINITY, limit_s);
    };
    let entry = strip.entry();
    let error_ratio_of = |state: &State| {
        let (along_m, left_m) = entry.locate(state.at);
        let is_checked = unchecked_m == 0.0 || along_m >= unchecked_m;
        if is_checked { (state.left_bank.abs() / limits.bank).max(left_m.abs() / limits.off_line_m) } else { 0.0 }
    };
    // A first photo far from the strip's start means that the camera came on by accident.
    let allowed_m = unchecked_m + CLEAN_OFF_LINE_M + 2.0 * TICK_S * first.true_airspeed_mps();
    let misplaced = if watch_s > 0.0 { entry.locate(first.at).0.abs() / allowed_m } else { 0.0 };
    let mut error_ratio = error_ratio_of(&first).max(misplaced);
    while flight.is_photographing() && flight.state().time_s < first.time_s + watch_s {
        error_ratio = error_ratio.max(error_ratio_of(flight.state()));
        flight.advance(f64::INFINITY, &mut drop);
    }
    (error_ratio, first.time_s)
}
