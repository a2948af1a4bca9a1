//! Lays out the strips, puts them in the order that the pattern asks for, and drafts that route's mission.

use super::candidate::Candidate;
use super::route::Route;
use super::{terrain_following, turn_selection};
use crate::error::Result;
use crate::mission::Encoder;
use crate::plan;
use crate::plan::{
    CostModel, FreeSpace, IdealTurns, Layout, Pattern, Pose, Search, Strip, Sweep, TerrainCost, TurnModel, TurnRoom,
};
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::resolve::wind_margin::{WindMargin, largest};
use crate::survey::simulation::block_endpoints::BlockEndpoints;
use crate::world::course_deg;

/// The search times turns by a typical lead-in and the climb by no circles, and may be wrong about a route by this much.
const CLOSE_S: f64 = 180.0;
/// Survey times within this ratio differ only by how their lead-ins happened to be rounded.
const SAME_TIME_RATIO: f64 = 1.005;
/// The way out and home counts in full. If that makes the survey itself the longer one, it counts this much instead.
const LESSER_TRANSIT_SHARES: [f64; 2] = [0.5, 0.1];

/// How far the aircraft is allowed to stray from a planned turn, in one try after another, while it leaves the fence.
const FENCE_SLACKS_M: [f64; 3] = [12.0, 25.0, 50.0];

/// The shares of a default wind margin to plan for, where no route holds all of it.
const SMALLER_MARGIN_SHARES: [f64; 4] = [0.75, 0.5, 0.25, 0.0];

/// A route that loses more of its strips than this, for want of a turn to them, is worth another try.
const FEW_DROPPED_SHARE: f64 = 0.03;

/// The camera rests over a notch that is longer than this many trigger distances.
pub(crate) const MIN_GAP_TRIGGERS: f64 = 3.0;

/// One way to search for a route inside the fence.
#[derive(Clone, Copy)]
struct Attempt {
    pattern: Pattern,
    fence_slack_m: f64,
    wind_margin_mps: f64,
}

/// How good a route is inside the fence. A larger wind margin is worth any coverage.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Score {
    /// `None` if it leaves the fence even in the expected wind.
    wind_margin_mps: Option<f64>,
    strips_m: f64,
}

/// How much of the layout is the router's to choose.
#[derive(Clone, Copy, PartialEq)]
enum SearchScope {
    /// The courses, the parts and the order.
    Parts,
    Course,
    /// Where the lines lie along a given course.
    Lines,
    Order,
}

/// What every pattern starts from.
#[derive(Clone)]
pub(crate) struct RouteSearch<'a> {
    resolved: &'a ResolvedInputs<'a>,
    endpoints: &'a BlockEndpoints,
    scope: SearchScope,
    sweep: Sweep,
    /// Line after line, all pointing one way.
    strips: Vec<Strip>,
    pub cost_model: CostModel<'a>,
}

impl<'a> RouteSearch<'a> {
    pub fn over_area(
        resolved: &'a ResolvedInputs<'a>,
        endpoints: &'a BlockEndpoints,
        course_deg: Option<f64>,
    ) -> Result<Self> {
        let shape = resolved.area.shape();
        let mut router = match course_deg {
            Some(asked_deg) => Self::new(resolved, endpoints, asked_deg.rem_euclid(360.0), SearchScope::Lines),
            None => Self::new(resolved, endpoints, plan::narrowest_course_deg(shape), SearchScope::Parts),
        };
        router.strips = router.sweep.strips(shape)?;
        Ok(router)
    }

    /// `strips` is not empty.
    pub fn over_strips(
        resolved: &'a ResolvedInputs<'a>,
        endpoints: &'a BlockEndpoints,
        mut strips: Vec<Strip>,
    ) -> Self {
        let longest = strips.iter().max_by(|a, b| a.length_m().total_cmp(&b.length_m()));
        let course_deg = longest.map_or(0.0, |strip| course_deg(strip.direction()) % 180.0);
        let along = crate::world::direction_of(course_deg);
        strips
            .iter_mut()
            .filter(|strip| strip.direction().dot(&along) < 0.0)
            .for_each(|strip| *strip = strip.reversed());
        strips.sort_by(|a, b| {
            a.line.cmp(&b.line).then(along.dot(&a.start.coords).total_cmp(&along.dot(&b.start.coords)))
        });
        Self { strips, ..Self::new(resolved, endpoints, course_deg, SearchScope::Order) }
    }

    pub fn in_one_part(self) -> Self {
        Self { scope: if self.scope == SearchScope::Parts { SearchScope::Course } else { self.scope }, ..self }
    }

    fn new(
        resolved: &'a ResolvedInputs<'a>,
        endpoints: &'a BlockEndpoints,
        course_deg: f64,
        scope: SearchScope,
    ) -> Self {
        let photos = &resolved.photos;
        let sweep = Sweep {
            course_deg,
            spacing_m: photos.spacing_m,
            advance_m: photos.advance_m,
            min_gap_m: MIN_GAP_TRIGGERS * photos.trigger_distance_m,
            left_overhang: 0.0,
        };
        let cost_model = CostModel {
            turn_model: resolved.turn_model,
            free_space: None,
            terrain_cost: None,
            lead_in_s: turn_selection::typical_lead_in_s(resolved),
            first_lead_in_s: turn_selection::first_lead_in_s(resolved),
            origin: endpoints.arrival.at,
            climb_s: (resolved.level_m - endpoints.arrival.height_m) / resolved.aircraft().climb_mps,
            destination: endpoints.destination,
            transit_share: 1.0,
        };
        Self { resolved, endpoints, scope, sweep, strips: Vec::new(), cost_model }
    }

    pub fn candidate(&self) -> Result<Candidate> {
        let (resolved, tolerance_m) =
            (self.resolved, 2.0 * terrain_following::TOLERANCE_SHARE * self.resolved.photos.altitude_m);
        let hills = resolved.ground.as_ref().filter(|ground| ground.is_followed);
        let terrain_cost = hills.map(|ground| {
            TerrainCost::new(
                &ground.terrain,
                resolved.frame(),
                resolved.turn_model,
                terrain_following::rates(resolved),
                terrain_following::SETTLE_S,
                tolerance_m,
            )
        });
        RouteSearch { cost_model: CostModel { terrain_cost: terrain_cost.as_ref(), ..self.cost_model }, ..self.clone() }
            .best_in_fence()
    }

    /// A fence changes the route only if the free one would leave it. The draft may still do so where nothing fits.
    fn best_in_fence(&self) -> Result<Candidate> {
        let (free, wanted_mps) = (self.best_in_pattern()?, self.resolved.wind_margin.mps);
        if !self.resolved.fence.has_edges() || free.fits_fence(self.resolved, wanted_mps) {
            return Ok(free);
        }
        let is_complete = |candidate: &Candidate, score: Score| {
            score.wind_margin_mps == Some(wanted_mps) && candidate.dropped_share() < FEW_DROPPED_SHARE
        };
        // A free route that holds a smaller margin competes. One that leaves the fence cannot say where the room is lacking.
        let free_score = self.score(&free);
        let free_strips = free.route.strips.clone();
        let mut best = free_score.wind_margin_mps.map(|_| (free_score, free));
        let mut failure = None;
        for attempt in self.attempts() {
            let held_mps = best.as_ref().and_then(|(score, _)| score.wind_margin_mps);
            if attempt.wind_margin_mps < wanted_mps && held_mps >= Some(attempt.wind_margin_mps) {
                break;
            }
            match self.evaluate(attempt, &free_strips) {
                Ok(candidate) => {
                    let score = self.score(&candidate);
                    let is_last = is_complete(&candidate, score);
                    best = best.filter(|(best_score, _)| *best_score >= score).or(Some((score, candidate)));
                    if is_last {
                        break;
                    }
                }
                Err(error) => failure = Some(error),
            }
        }
        match (best, failure) {
            (Some((_, candidate)), _) => Ok(candidate),
            (None, Some(error)) => Err(error),
            (None, None) => self.best_in_pattern(),
        }
    }

    /// The largest wind margin comes first.
    fn attempts(&self) -> impl Iterator<Item = Attempt> {
        let (pattern, WindMargin { mps, is_named, .. }) = (self.resolved.pattern, self.resolved.wind_margin);
        // The search's order is only the best on paper, so the plain one may fit where it does not.
        let patterns = [pattern].into_iter().chain((pattern == Pattern::Optimized).then_some(Pattern::Interlaced));
        let all_for = move |wind_margin_mps| {
            let slacks =
                move |pattern| FENCE_SLACKS_M.map(|fence_slack_m| Attempt { pattern, fence_slack_m, wind_margin_mps });
            patterns.clone().flat_map(slacks)
        };
        let shares = SMALLER_MARGIN_SHARES.into_iter().filter(move |_| !is_named && mps > 0.0);
        // Only the last chance gets every attempt again.
        let smaller = shares.map(move |share| (largest(mps, |smaller_mps| smaller_mps <= share * mps), share == 0.0));
        let counts = [(mps, true)].into_iter().chain(smaller);
        counts.flat_map(move |(margin_mps, gets_all)| all_for(margin_mps).take(if gets_all { usize::MAX } else { 2 }))
    }

    /// Turns are widened only as far as that saves coverage, which is judged on the strips of the free route.
    fn evaluate(
        &self,
        Attempt { pattern, fence_slack_m, wind_margin_mps }: Attempt,
        free: &[Strip],
    ) -> Result<Candidate> {
        let arrival = Pose { at: self.endpoints.arrival.at, direction: self.endpoints.arrival.heading };
        let (least_m, compact_m) =
            (self.resolved.turn_model.radius_m, self.resolved.most_compact_radius_m(wind_margin_mps));
        let airspace_for = |radius_m| {
            let turn_model = TurnModel { radius_m, ..self.resolved.turn_model };
            let overshoots_m = [radius_m, turn_model.widest_radius_m()]
                .map(|radius_m| self.resolved.overshoot_m(wind_margin_mps, radius_m));
            let first_straight_m = if wind_margin_mps > 0.0 { 3.0 * turn_model.widest_radius_m() } else { 0.0 };
            let encoder = Encoder { turn_reach_m: radius_m + overshoots_m[0], ..self.resolved.encoder() };
            let room = TurnRoom {
                slack_m: fence_slack_m,
                overshoots_m,
                first_straight_m,
                min_aim_m: encoder.min_aim_m(radius_m),
            };
            (turn_model, FreeSpace::new(&self.resolved.fence, turn_model, room, arrival, self.cost_model.destination))
        };
        let loses_nothing = |(turn_model, free_space): &(TurnModel, FreeSpace)| {
            let cost_model = CostModel { turn_model: *turn_model, free_space: Some(free_space), ..self.cost_model };
            cost_model.least_loss_s(free) == 0.0
        };
        let mut tighter = [least_m, least_m.midpoint(compact_m).round()]
            .into_iter()
            .filter(|radius_m| *radius_m < compact_m)
            .map(airspace_for);
        let (turn_model, free_space) = tighter.find(loses_nothing).unwrap_or_else(|| airspace_for(compact_m));
        let mut resolved = self.resolved.clone();
        (resolved.pattern, resolved.turn_model, resolved.wind_margin.mps) = (pattern, turn_model, wind_margin_mps);
        let lead_in_s = if turn_model.radius_m == least_m {
            self.cost_model.lead_in_s
        } else {
            turn_selection::typical_lead_in_s(&resolved)
        };
        let cost_model = CostModel { turn_model, lead_in_s, free_space: Some(&free_space), ..self.cost_model };
        RouteSearch { resolved: &resolved, cost_model, ..self.clone() }.best_in_pattern()
    }

    fn score(&self, candidate: &Candidate) -> Score {
        let fits = |margin_mps| candidate.fits_fence(self.resolved, margin_mps);
        Score {
            wind_margin_mps: fits(0.0).then(|| largest(self.resolved.wind_margin.mps, fits)),
            strips_m: candidate.strips_m(),
        }
    }

    fn best_in_pattern(&self) -> Result<Candidate> {
        let span = match self.resolved.pattern {
            // Inside a fence or over hills, a quicker rival may only be one with fewer or worse photos.
            Pattern::Optimized if self.cost_model.free_space.is_some() || self.cost_model.terrain_cost.is_some() => {
                return self.candidate_of(self.searched(&self.cost_model), None);
            }
            Pattern::Optimized => return self.optimized_candidate(),
            Pattern::Interlaced => self.span(),
            Pattern::Adjacent => 1,
        };
        let layout = self.swept(span, &self.cost_model);
        let turns = plan::ideal_turns(&layout.tour.strips, self.sweep.spacing_m, self.cost_model.turn_model.radius_m);
        self.candidate_of(layout, Some(turns))
    }

    fn span(&self) -> usize {
        plan::span(self.cost_model.turn_model.radius_m, self.sweep.spacing_m)
    }

    pub fn searched(&self, cost_model: &CostModel) -> Layout {
        let search = Search {
            sweep: self.sweep,
            cost_model,
            fixed_course_deg: (self.scope == SearchScope::Lines).then_some(self.sweep.course_deg),
            may_cut: self.scope == SearchScope::Parts,
            fastest_ground_speed_mps: self.resolved.fastest_for_camera_mps(),
        };
        let start = self.swept(self.span(), cost_model);
        if self.scope == SearchScope::Order {
            search.reordered(start)
        } else {
            search.quickest(self.resolved.area.shape(), start)
        }
    }

    fn swept(&self, span: usize, cost_model: &CostModel) -> Layout {
        Layout { course_deg: self.sweep.course_deg, tour: plan::interlaced(&self.strips, span, cost_model) }
    }

    fn candidate_of(&self, layout: Layout, ideal_turns: Option<IdealTurns>) -> Result<Candidate> {
        Candidate::new(
            self.resolved,
            self.endpoints,
            &self.cost_model,
            Route {
                course_deg: layout.course_deg,
                turn_radius_m: self.cost_model.turn_model.radius_m,
                strips: layout.tour.strips,
                ideal_turns,
            },
        )
    }

    /// Never longer than the interlaced order, in the whole flight or from first photo to last.
    fn optimized_candidate(&self) -> Result<Candidate> {
        let (interlaced, found) = (self.swept(self.span(), &self.cost_model), self.searched(&self.cost_model));
        let gain_s = interlaced.tour.time_s - found.tour.time_s;
        let survey_gain_s =
            gain_s - interlaced.tour.transit_s(&self.cost_model) + found.tour.transit_s(&self.cost_model);
        let needs_no_rehearsal = gain_s.min(survey_gain_s) > CLOSE_S || found.tour.strips == interlaced.tour.strips;
        let first = self.candidate_of(found, None)?;
        let Some(rival) = (!needs_no_rehearsal).then(|| self.candidate_of(interlaced, None).ok()).flatten() else {
            return Ok(first);
        };
        let retries = LESSER_TRANSIT_SHARES.iter().filter_map(|&transit_share| {
            self.candidate_of(self.searched(&CostModel { transit_share, ..self.cost_model }), None).ok()
        });
        let mut quicker = std::iter::once(first)
            .chain(retries)
            .take_while(|candidate| candidate.simulated.flight_s <= rival.simulated.flight_s);
        let best = quicker.find(|candidate| candidate.simulated.survey_s <= SAME_TIME_RATIO * rival.simulated.survey_s);
        Ok(best.unwrap_or(rival))
    }
}
