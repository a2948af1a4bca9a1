//! Chooses the route of a block from an ordered list of attempts. [`RouteSearch::best_candidate`] is the entry point.
//!
//! An [`Attempt`] is one way to search. `evaluate` orders the strips for it, selects each turn, follows the terrain and
//! simulates the result. The first attempts ignore the fence. The others run only if that route does not fit inside it.

use super::candidate::Candidate;
use super::route_search::RouteSearch;
use super::{terrain_following, typical_turns};
use crate::error::{Error, Result};
use crate::mission::Encoder;
use crate::plan::{self, CostModel, FreeSpace, Layout, Pattern, Pose, Strip, TerrainCost, TurnModel, TurnRoom};
use crate::survey::input::progress::Stage;
use crate::survey::resolve::wind_margin::{WindMargin, largest};

/// The search estimates turns with a typical lead-in, and the climb with no circles, so it can be wrong by this much.
const MAX_ESTIMATE_ERROR_S: f64 = 180.0;
/// Layouts whose estimates are within this ratio of the best one are simulated too.
const CLOSE_ESTIMATE_RATIO: f64 = 1.02;
/// With more strips, the errors of the estimates average out.
const MAX_STRIPS_FOR_RUNNERS_UP: usize = 40;
/// Survey times within this ratio differ only by the rounding of their lead-ins.
const SAME_TIME_RATIO: f64 = 1.005;
/// The transit to and from the area counts in full at first. If that makes the survey longer, these weights are tried.
const LOWER_TRANSIT_SHARES: [f64; 2] = [0.5, 0.1];
/// The allowance for the aircraft to deviate from a planned turn, in successive attempts.
const FENCE_SLACKS_M: [f64; 3] = [12.0, 25.0, 50.0];
/// The shares of a default wind margin to plan for, if no route is safe in all of it.
const SMALLER_MARGIN_SHARES: [f64; 4] = [0.75, 0.5, 0.25, 0.0];
/// If a route drops more than this share of its strips because no turn reaches them, another attempt is made.
const MAX_DROPPED_SHARE: f64 = 0.03;

#[derive(Debug, Clone, Copy)]
struct Attempt {
    pattern: Pattern,
    transit_share: f64,
    wind_margin_mps: f64,
    /// `None` ignores the fence.
    fence_slack_m: Option<f64>,
}

/// How good a route is inside the fence. The wind margin takes priority over coverage.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Score {
    /// `None` if it leaves the fence even in the expected wind.
    wind_margin_mps: Option<f64>,
    strips_m: f64,
}

impl RouteSearch<'_> {
    /// Where no route fits, the result may leave the fence. The checks of the whole mission then refuse it.
    pub fn best_candidate(&self) -> Result<Candidate> {
        let resolved = self.resolved;
        let tolerance_m = 2.0 * terrain_following::TOLERANCE_SHARE * resolved.photos.altitude_m;
        let terrain_cost = resolved.ground.as_ref().filter(|ground| ground.is_followed).map(|ground| {
            let (rates, settle_s) = (terrain_following::rates(resolved), terrain_following::SETTLE_S);
            TerrainCost::new(&ground.terrain, resolved.frame(), resolved.turn_model, rates, settle_s, tolerance_m)
        });
        let u_turns = (!resolved.turn_rule.needs_clean_photos()).then(|| typical_turns::u_turn_times(resolved));
        let cost_model =
            CostModel { terrain_cost: terrain_cost.as_ref(), u_turns: u_turns.as_ref(), ..self.cost_model };
        let search = self.with(resolved, cost_model);
        let unfenced = search.best_unfenced()?;
        if !resolved.fence.has_edges() || unfenced.fits_fence(resolved, resolved.wind_margin.mps) {
            return Ok(unfenced);
        }
        search.best_fenced(unfenced)
    }

    /// An optimized route is never longer than the interlaced one, in the whole flight or from first photo to last.
    fn best_unfenced(&self) -> Result<Candidate> {
        let (pattern, wind_margin_mps) = (self.resolved.pattern, self.resolved.wind_margin.mps);
        let attempt = Attempt { pattern, transit_share: 1.0, wind_margin_mps, fence_slack_m: None };
        let first = self.evaluate(attempt, &[])?;
        // Over hills, a quicker route may only be one with worse photos.
        if pattern != Pattern::Optimized || self.cost_model.terrain_cost.is_some() {
            return Ok(first);
        }
        // A route that leaves the fence is replaced anyway.
        if self.resolved.fence.has_edges() && !first.fits_fence(self.resolved, 0.0) {
            return Ok(first);
        }
        let (interlaced, found) = (self.interlaced_layout(self.span(), &self.cost_model).tour, &first.tour);
        let gain_s = interlaced.time_s - found.time_s;
        let survey_gain_s = gain_s - interlaced.transit_s(&self.cost_model) + found.transit_s(&self.cost_model);
        if gain_s.min(survey_gain_s) > MAX_ESTIMATE_ERROR_S || found.strips == interlaced.strips {
            return Ok(first);
        }
        let Ok(mut baseline) = self.evaluate(Attempt { pattern: Pattern::Interlaced, ..attempt }, &[]) else {
            return Ok(first);
        };
        baseline.route.ideal_turns = None;
        let retries = LOWER_TRANSIT_SHARES
            .iter()
            .filter_map(|&transit_share| self.evaluate(Attempt { transit_share, ..attempt }, &[]).ok());
        let mut quicker = std::iter::once(first)
            .chain(retries)
            .take_while(|candidate| candidate.simulated.flight_s <= baseline.simulated.flight_s);
        let best =
            quicker.find(|candidate| candidate.simulated.survey_s <= SAME_TIME_RATIO * baseline.simulated.survey_s);
        Ok(best.unwrap_or(baseline))
    }

    fn best_fenced(&self, unfenced: Candidate) -> Result<Candidate> {
        let (wanted_mps, strips) = (self.resolved.wind_margin.mps, unfenced.route.strips.clone());
        // The unfenced route competes only if it is safe in a smaller margin. Otherwise it cannot show where room is
        // missing.
        let score = self.score(&unfenced);
        let mut best = score.wind_margin_mps.map(|_| Ok((score, unfenced)));
        for attempt in self.fenced_attempts() {
            let best_score = best.as_ref().and_then(|best: &Result<_>| Some(best.as_ref().ok()?.0));
            let held_mps = best_score.and_then(|score| score.wind_margin_mps);
            if attempt.wind_margin_mps < wanted_mps && held_mps >= Some(attempt.wind_margin_mps) {
                break;
            }
            let result = self.evaluate(attempt, &strips).map(|candidate| (self.score(&candidate), candidate));
            let is_complete = result.as_ref().is_ok_and(|(score, candidate)| {
                score.wind_margin_mps == Some(wanted_mps) && candidate.dropped_share() < MAX_DROPPED_SHARE
            });
            if best_score.is_none_or(|best_score| result.as_ref().is_ok_and(|(score, _)| *score > best_score)) {
                best = Some(result);
            }
            if is_complete {
                break;
            }
        }
        best.map_or_else(|| self.best_unfenced(), |best| Ok(best?.1))
    }

    /// Lists the attempts inside the fence, with the largest wind margin first.
    fn fenced_attempts(&self) -> impl Iterator<Item = Attempt> {
        let (pattern, WindMargin { mps, is_explicit, .. }) = (self.resolved.pattern, self.resolved.wind_margin);
        // The optimized order is only the best by estimate, so the interlaced one may fit where it does not.
        let patterns = [pattern].into_iter().chain((pattern == Pattern::Optimized).then_some(Pattern::Interlaced));
        let all_for = move |wind_margin_mps| {
            let attempt =
                move |pattern, fence_slack_m| Attempt { pattern, transit_share: 1.0, wind_margin_mps, fence_slack_m };
            patterns.clone().flat_map(move |pattern| FENCE_SLACKS_M.map(|slack_m| attempt(pattern, Some(slack_m))))
        };
        let shares = SMALLER_MARGIN_SHARES.into_iter().filter(move |_| !is_explicit && mps > 0.0);
        // Of the smaller margins, only the last gets every attempt again.
        let smaller = shares.map(move |share| (largest(mps, |smaller_mps| smaller_mps <= share * mps), share == 0.0));
        let counts = [(mps, true)].into_iter().chain(smaller);
        counts.flat_map(move |(margin_mps, gets_all)| all_for(margin_mps).take(if gets_all { usize::MAX } else { 2 }))
    }

    /// Builds the candidate of one attempt. Every attempt is logged, so the error of a rejected one is not lost.
    fn evaluate(&self, attempt: Attempt, unfenced: &[Strip]) -> Result<Candidate> {
        self.resolved.progress.check_cancelled()?;
        let fenced =
            attempt.fence_slack_m.map(|slack_m| self.turns_in_fence(attempt.wind_margin_mps, slack_m, unfenced));
        let stage = if fenced.is_some() { Stage::Fence } else { Stage::Route };
        self.resolved.progress.set(stage);
        let mut resolved = self.resolved.clone();
        let mut cost_model = CostModel { free_space: fenced.as_ref().map(|(_, space)| space), ..self.cost_model };
        resolved.wind_margin.mps = attempt.wind_margin_mps;
        if let Some((wider, _)) = fenced.as_ref().filter(|(turns, _)| turns.radius_m != resolved.turn_model.radius_m) {
            (resolved.turn_model, cost_model.turn_model) = (*wider, *wider);
            (cost_model.lead_in_s, cost_model.u_turns) = (typical_turns::lead_in_s(&resolved), None);
        }
        let search = self.with(&resolved, cost_model);
        let layouts = match attempt.pattern {
            Pattern::Optimized => {
                search.optimized_layouts(&CostModel { transit_share: attempt.transit_share, ..cost_model })
            }
            Pattern::Interlaced => vec![search.interlaced_layout(search.span(), &cost_model)],
            Pattern::Adjacent => vec![search.interlaced_layout(1, &cost_model)],
        };
        let candidate = |layout: Layout| {
            let ideal_turns = (attempt.pattern != Pattern::Optimized)
                .then(|| plan::ideal_turns(&layout.tour.strips, self.sweep.spacing_m, cost_model.turn_model.radius_m));
            Candidate::new(&resolved, self.endpoints, &cost_model, layout, ideal_turns)
        };
        // Where a fence or the terrain has a cost, the quickest flight is not the best one.
        let is_time_only =
            cost_model.free_space.is_none() && cost_model.terrain_cost.is_none() && attempt.transit_share == 1.0;
        let is_small = layouts[0].tour.strips.len() <= MAX_STRIPS_FOR_RUNNERS_UP;
        let max_s = layouts[0].tour.time_s * if is_time_only && is_small { CLOSE_ESTIMATE_RATIO } else { 0.0 };
        let mut layouts = layouts.into_iter();
        let first = layouts.next().map_or_else(|| Err(Error::internal("no layout")), candidate);
        let others = layouts.filter(|layout| layout.tour.time_s < max_s).filter_map(|layout| candidate(layout).ok());
        let result = first.map(|first| {
            others.fold(
                first,
                |best, other| if other.simulated.flight_s < best.simulated.flight_s { other } else { best },
            )
        });
        resolved.search_log.add_attempt(match &result {
            Ok(route) => {
                format!("{attempt:?}: {:.0} m of strips in {:.0} s", route.strips_m(), route.simulated.flight_s)
            }
            Err(error) => format!("{attempt:?}: {error}"),
        });
        result
    }

    /// Turns are widened only as far as that saves coverage, which is judged on the strips of the unfenced route.
    fn turns_in_fence(&self, margin_mps: f64, slack_m: f64, unfenced: &[Strip]) -> (TurnModel, FreeSpace) {
        let resolved = self.resolved;
        let arrival = Pose { at: self.endpoints.arrival.at, direction: self.endpoints.arrival.heading };
        let with_radius = |radius_m| {
            let turn_model = TurnModel { radius_m, ..resolved.turn_model };
            let overshoots_m =
                [radius_m, turn_model.widest_radius_m()].map(|radius_m| resolved.overshoot_m(margin_mps, radius_m));
            let first_straight_m = if margin_mps > 0.0 { 3.0 * turn_model.widest_radius_m() } else { 0.0 };
            let encoder = Encoder { turn_reach_m: radius_m + overshoots_m[0], ..resolved.encoder() };
            let room = TurnRoom { slack_m, overshoots_m, first_straight_m, min_aim_m: encoder.min_aim_m(radius_m) };
            (turn_model, FreeSpace::new(&resolved.fence, turn_model, room, arrival, self.cost_model.destination))
        };
        let loses_nothing = |(turn_model, free_space): &(TurnModel, FreeSpace)| {
            let cost_model = CostModel { turn_model: *turn_model, free_space: Some(free_space), ..self.cost_model };
            cost_model.min_loss_s(unfenced) == 0.0
        };
        let (min_m, compact_m) = (resolved.turn_model.radius_m, resolved.most_compact_radius_m(margin_mps));
        let tighter_m = [min_m, min_m.midpoint(compact_m).round()].into_iter().filter(|radius_m| *radius_m < compact_m);
        tighter_m.map(with_radius).find(loses_nothing).unwrap_or_else(|| with_radius(compact_m))
    }

    fn score(&self, candidate: &Candidate) -> Score {
        let fits = |margin_mps| candidate.fits_fence(self.resolved, margin_mps);
        Score {
            wind_margin_mps: fits(0.0).then(|| largest(self.resolved.wind_margin.mps, fits)),
            strips_m: candidate.strips_m(),
        }
    }
}
