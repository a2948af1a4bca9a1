//! Searches for the optimized pattern: the course, the parts and the order that together take the least time.
//!
//! Many layouts are first timed in the interlaced order, which is cheap to compute. The best few then have their order
//! searched, in elimination rounds until one is left. Work is limited by counts and not by a clock, so the result never
//! depends on the machine's speed.

use std::ops::RangeInclusive;

use geo::{Area as _, BooleanOps, MultiPolygon, Polygon};

use super::decomposition;
use super::interlace::{span, sweeps};
use super::min_width::hull_courses;
use super::strips::{Strip, Sweep};
use super::tour::costs::CostModel;
use super::tour::order::Tour;
use crate::world::{course_deg, direction_of, left_of};

/// The total number of strips that are timed while the courses of a shape are tried.
const COURSE_WORK: usize = 2500;
const CUT_DEPTH: u32 = 2;
/// With more pieces than this, an area keeps one course.
const MAX_PARTS: usize = 12;
/// How many strips, over all layouts, have their order searched.
const FINALIST_STRIPS: usize = 300;
/// The number of annealing moves per strip in one round.
const MOVES_PER_STRIP: usize = 2500;
const ROUND_MOVES: RangeInclusive<usize> = 400_000..=2_000_000;

/// A split job reorders many flights, so each gets fewer moves than a round.
const MIN_REORDER_MOVES: usize = 100_000;

/// Strips in an order, with the course of their largest part.
#[derive(Debug, Clone)]
pub(crate) struct Layout {
    pub course_deg: f64,
    pub tour: Tour,
}

/// A piece of the area with its best sweep.
#[derive(Clone)]
struct Part {
    shape: MultiPolygon,
    sweep: Sweep,
    time_s: f64,
}

pub(crate) struct Search<'a> {
    /// The search chooses the course and the overhang of this sweep.
    pub sweep: Sweep,
    pub cost_model: &'a CostModel<'a>,
    /// A course that the user chose.
    pub fixed_course_deg: Option<f64>,
    /// Whether the area may be cut into parts with courses of their own.
    pub may_cut: bool,
    /// A course with a higher ground speed is skipped, because the camera could not keep up.
    pub max_ground_speed_mps: f64,
}

impl Search<'_> {
    /// The quickest layouts that are found, with the best first. That one is never slower than `start`.
    pub fn quickest(&self, shape: &MultiPolygon, start: Layout) -> Vec<Layout> {
        let strip_count = self.sweep.strips(shape).map_or(1, |strips| strips.len());
        let uncut_layouts = self.layouts(shape, COURSE_WORK / strip_count);
        let mut finalists: Vec<Layout> =
            uncut_layouts.into_iter().map(|(sweep, tour)| Layout { course_deg: sweep.course_deg, tour }).collect();
        finalists.truncate((FINALIST_STRIPS / strip_count).clamp(1, 10));
        finalists.iter_mut().for_each(|layout| layout.tour = layout.tour.retimed(self.cost_model));
        if self.fixed_course_deg.is_none() && self.may_cut {
            let parts = self.partition(shape, CUT_DEPTH, COURSE_WORK / strip_count / 8);
            let mut cut = if parts.len() > 1 { self.joined(&parts) } else { Vec::new() };
            cut.truncate(finalists.len().div_ceil(2));
            finalists.extend(cut);
        }
        if finalists.is_empty() || self.is_within_camera_speed(start.course_deg) {
            finalists.push(start);
        }
        self.best_of(finalists, (MOVES_PER_STRIP * strip_count).clamp(*ROUND_MOVES.start(), *ROUND_MOVES.end()))
    }

    /// The quickest order of the strips that `start` has.
    pub fn reordered(&self, start: Layout) -> Vec<Layout> {
        let moves = (2 * MOVES_PER_STRIP * start.tour.strips.len()).min(*ROUND_MOVES.end());
        self.best_of(vec![start], moves.max(MIN_REORDER_MOVES))
    }

    fn best_of(&self, mut finalists: Vec<Layout>, round_moves: usize) -> Vec<Layout> {
        // Each round keeps the best quarter, and shares the same work among them.
        let mut runners_up = Vec::new();
        loop {
            let moves = round_moves / finalists.len();
            finalists.iter_mut().for_each(|layout| layout.tour = layout.tour.improved(self.cost_model, moves));
            finalists.sort_by(|a, b| a.tour.time_s.total_cmp(&b.tour.time_s));
            if finalists.len() == 1 {
                return finalists.into_iter().chain(runners_up).collect();
            }
            runners_up = finalists.split_off(finalists.len().div_ceil(4));
        }
    }

    fn is_within_camera_speed(&self, course_deg: f64) -> bool {
        let along = direction_of(course_deg);
        [along, -along]
            .iter()
            .all(|track| self.cost_model.turn_model.ground_speed_mps(*track) <= self.max_ground_speed_mps)
    }

    /// The courses to try: the hull's narrowest, those along and across the wind, and `spread` evenly spaced ones.
    fn courses(&self, shape: &MultiPolygon, spread: usize) -> Vec<f64> {
        if let Some(course_deg) = self.fixed_course_deg {
            return vec![course_deg];
        }
        let wind = self.cost_model.turn_model.wind;
        let by_wind = [wind.velocity(), left_of(wind.velocity())]
            .into_iter()
            .filter(|_| wind.speed_mps() > 0.0)
            .map(|along| course_deg(along) % 180.0);
        let by_hull = hull_courses(shape).into_iter().take(6).map(|(course_deg, _)| course_deg);
        let all_round = (0..spread).map(|step| 180.0 * step as f64 / spread as f64);
        by_hull.chain(by_wind).chain(all_round).filter(|course_deg| self.is_within_camera_speed(*course_deg)).collect()
    }

    /// About `count` ways to sweep a shape, each in the interlaced order, the quickest first.
    fn layouts(&self, shape: &MultiPolygon, count: usize) -> Vec<(Sweep, Tour)> {
        let turn_model = &self.cost_model.turn_model;
        let half_circle_s =
            std::f64::consts::PI * turn_model.radius_m / (turn_model.true_airspeed_mps + turn_model.wind.speed_mps());
        let (mut layouts, mut quickest_s) = (Vec::new(), f64::INFINITY);
        for course_deg in self.courses(shape, (count / 3).min(60)) {
            for left_overhang in [0.5, 0.0, 1.0] {
                let sweep = Sweep { course_deg, left_overhang, ..self.sweep };
                let Ok(strips) = sweep.strips(shape) else { continue };
                let line_count = strips.chunk_by(|a, b| a.line == b.line).count();
                let min_s = strips.iter().map(Strip::length_m).sum::<f64>() / turn_model.true_airspeed_mps
                    + (line_count - 1) as f64 * half_circle_s;
                if min_s < quickest_s {
                    // Inside a fence, the interlaced order says little about the best order, so only unavoidable losses
                    // count.
                    let (strips, lost_s) = self.cost_model.flyable_pieces(&strips);
                    let mut tour =
                        interlaced(&strips, span(turn_model.radius_m, sweep.spacing_m), &self.cost_model.unfenced())
                            .losing(lost_s);
                    tour.time_s += self.cost_model.min_loss_s(&strips);
                    quickest_s = quickest_s.min(tour.time_s);
                    layouts.push((sweep, tour));
                }
            }
        }
        layouts.sort_by(|a, b| a.1.time_s.total_cmp(&b.1.time_s));
        layouts.dedup_by(|a, b| a.1.time_s - b.1.time_s < 1e-3);
        layouts
    }

    /// Cuts a shape recursively for as long as its pieces take less time in total than the uncut shape.
    fn partition(&self, shape: &MultiPolygon, depth: u32, count: usize) -> Vec<Part> {
        let time_of = |parts: &[Part]| parts.iter().map(|part| part.time_s).sum::<f64>();
        let whole = Vec::from_iter(self.part(shape, count));
        let cuts = if depth > 0 { decomposition::cuts(shape, self.sweep.spacing_m / 2.0) } else { Vec::new() };
        let as_parts = |pieces: &Vec<MultiPolygon>| {
            pieces.iter().map(|piece| self.part(piece, count)).collect::<Option<Vec<Part>>>()
        };
        let cuts = cuts.iter().filter(|pieces| (2..=MAX_PARTS).contains(&pieces.len())).filter_map(as_parts);
        let Some(best_cut) = cuts.min_by(|a, b| time_of(a).total_cmp(&time_of(b))) else {
            return whole;
        };
        let parts: Vec<Part> = best_cut.iter().flat_map(|part| self.partition(&part.shape, depth - 1, count)).collect();
        // The top-level cut is always kept, so that it is compared with the uncut shape after the order search.
        if depth == CUT_DEPTH || time_of(&parts) < time_of(&whole) { parts } else { whole }
    }

    /// The best sweep of a shape.
    /// Its time excludes the transit, and includes one full circle for the turn to the next part.
    fn part(&self, shape: &MultiPolygon, count: usize) -> Option<Part> {
        let time_s = |tour: &Tour| {
            tour.time_s - tour.transit_s(&self.cost_model.unfenced()) + 2.0 * self.cost_model.turn_model.half_circle_s()
        };
        let timed = self.layouts(shape, count).into_iter().map(|(sweep, tour)| (sweep, time_s(&tour)));
        timed.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(sweep, time_s)| Part { shape: shape.clone(), sweep, time_s })
    }

    /// Layouts that combine the strips of all parts, the quickest first.
    /// A part omits ground that the bands of earlier parts already cover.
    fn joined(&self, parts: &[Part]) -> Vec<Layout> {
        let largest = parts.iter().max_by(|a, b| a.shape.unsigned_area().total_cmp(&b.shape.unsigned_area()));
        let course_deg = largest.map_or(0.0, |part| part.sweep.course_deg);
        let orders: [Vec<&Part>; 2] = [parts.iter().collect(), parts.iter().rev().collect()];
        let mut layouts = Vec::new();
        for (order, overhang) in
            orders.iter().flat_map(|order| [None, Some(0.0), Some(1.0)].map(|overhang| (order, overhang)))
        {
            let mut strips: Vec<Strip> = Vec::new();
            for part in order {
                let rest = part
                    .shape
                    .difference(&geo::unary_union(&Vec::from_iter(strips.iter().map(|strip| self.band(strip)))));
                let sweep = Sweep { left_overhang: overhang.unwrap_or(part.sweep.left_overhang), ..part.sweep };
                let first_line = strips.iter().map(|strip| strip.line + 1).max().unwrap_or(0);
                // This fails only if nothing is left to cover, because sweeping the complete part has succeeded before.
                let own = sweeps(
                    &sweep.strips(&rest).unwrap_or_default(),
                    span(self.cost_model.turn_model.radius_m, sweep.spacing_m),
                    false,
                );
                strips.extend(own.into_iter().map(|strip| Strip { line: first_line + strip.line, ..strip }));
            }
            let (strips, lost_s) = self.cost_model.flyable_pieces(&strips);
            layouts.push(Layout { course_deg, tour: Tour::new(strips, self.cost_model).losing(lost_s) });
        }
        let flown_m = |layout: &Layout| {
            layout
                .tour
                .strips
                .iter()
                .map(|strip| strip.length_m() + 4.0 * self.cost_model.turn_model.radius_m)
                .sum::<f64>()
        };
        layouts.sort_by(|a, b| flown_m(a).total_cmp(&flown_m(b)));
        layouts
    }

    /// The ground that a strip covers, enlarged slightly so that no gap is left between neighbours.
    fn band(&self, strip: &Strip) -> Polygon {
        strip.band(0.005 - self.sweep.advance_m, self.sweep.spacing_m + 0.01)
    }
}

/// The interlaced order, started at whichever end of the first line is quicker.
pub(crate) fn interlaced(strips: &[Strip], span: usize, cost_model: &CostModel) -> Tour {
    let (strips, lost_s) = cost_model.flyable_pieces(strips);
    let [along, against] =
        [false, true].map(|against| Tour::new(sweeps(&strips, span, against), cost_model).losing(lost_s));
    if along.time_s <= against.time_s { along } else { against }
}
