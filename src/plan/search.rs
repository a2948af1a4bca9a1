//! The optimized pattern: the course, the parts and the order that together take the least time.
//!
//! Many layouts are timed in the interlaced order, which is quick. The best few have their order searched,
//! in rounds that leave one. All work is counted, so the result never depends on the machine's speed.

use std::ops::RangeInclusive;

use geo::{Area as _, BooleanOps, MultiPolygon, Polygon};

use super::decomposition;
use super::interlace::{span, sweeps};
use super::min_width::hull_courses;
use super::strips::{Strip, Sweep};
use super::tour::costs::CostModel;
use super::tour::order::Tour;
use crate::world::{course_deg, direction_of, left_of};

/// How many strips are timed in all, when a shape's courses are tried.
const COURSE_WORK: usize = 2500;
const CUT_DEPTH: u32 = 2;
/// With more pieces than this, an area keeps one course.
const MAX_PARTS: usize = 12;
/// How many strips, over all layouts, have their order searched.
const FINALIST_STRIPS: usize = 300;
/// The annealing moves of one round.
const MOVES_PER_STRIP: usize = 2500;
const ROUND_MOVES: RangeInclusive<usize> = 400_000..=2_000_000;

/// Strips in an order, with the course of their largest part.
#[derive(Debug, Clone)]
pub(crate) struct Layout {
    pub course_deg: f64,
    pub tour: Tour,
}

/// A piece of the area with the way that it is best swept.
#[derive(Clone)]
struct Part {
    shape: MultiPolygon,
    sweep: Sweep,
    time_s: f64,
}

pub(crate) struct Search<'a> {
    /// Its course and overhang are the search's to choose.
    pub sweep: Sweep,
    pub cost_model: &'a CostModel<'a>,
    /// A course that the user chose.
    pub fixed_course_deg: Option<f64>,
    /// Whether the area may be cut into parts with courses of their own.
    pub may_cut: bool,
    /// Courses on which the camera would have to keep up with more than this are passed over.
    pub fastest_ground_speed_mps: f64,
}

impl Search<'_> {
    /// `start` is improved on if it can be, and the result is never slower.
    pub fn quickest(&self, shape: &MultiPolygon, start: Layout) -> Layout {
        let strip_count = self.sweep.strips(shape).map_or(1, |strips| strips.len());
        let wholes = self.layouts(shape, COURSE_WORK / strip_count);
        let mut finalists: Vec<Layout> =
            wholes.into_iter().map(|(sweep, tour)| Layout { course_deg: sweep.course_deg, tour }).collect();
        finalists.truncate((FINALIST_STRIPS / strip_count).clamp(1, 10));
        finalists.iter_mut().for_each(|layout| layout.tour = layout.tour.retimed(self.cost_model));
        if self.fixed_course_deg.is_none() && self.may_cut {
            let parts = self.partition(shape, CUT_DEPTH, COURSE_WORK / strip_count / 8);
            let mut cut = if parts.len() > 1 { self.joined(&parts) } else { Vec::new() };
            cut.truncate(finalists.len().div_ceil(2));
            finalists.extend(cut);
        }
        if finalists.is_empty() || self.suits_camera(start.course_deg) {
            finalists.push(start);
        }
        self.best_of(finalists, strip_count)
    }

    /// The quickest order of the strips that `start` has.
    pub fn reordered(&self, start: Layout) -> Layout {
        let strip_count = start.tour.strips.len();
        self.best_of(vec![start], strip_count)
    }

    fn best_of(&self, mut finalists: Vec<Layout>, strip_count: usize) -> Layout {
        // Each round keeps the best quarter, and shares the same work among them.
        let round_moves = (MOVES_PER_STRIP * strip_count).clamp(*ROUND_MOVES.start(), *ROUND_MOVES.end());
        loop {
            let moves = round_moves / finalists.len();
            finalists.iter_mut().for_each(|layout| layout.tour = layout.tour.improved(self.cost_model, moves));
            finalists.sort_by(|a, b| a.tour.time_s.total_cmp(&b.tour.time_s));
            if finalists.len() == 1 {
                return finalists.swap_remove(0);
            }
            finalists.truncate(finalists.len().div_ceil(4));
        }
    }

    fn suits_camera(&self, course_deg: f64) -> bool {
        let along = direction_of(course_deg);
        [along, -along]
            .iter()
            .all(|track| self.cost_model.turn_model.ground_speed_mps(*track) <= self.fastest_ground_speed_mps)
    }

    /// The hull's narrowest courses, those along and across the wind, and `spread` more all round.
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
        by_hull.chain(by_wind).chain(all_round).filter(|course_deg| self.suits_camera(*course_deg)).collect()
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
                let least_s = strips.iter().map(Strip::length_m).sum::<f64>() / turn_model.true_airspeed_mps
                    + (line_count - 1) as f64 * half_circle_s;
                if least_s < quickest_s {
                    // How the interlaced order fares in a fence says little of the best order, so only the sure losses count.
                    let (strips, lost_s) = self.cost_model.admit(&strips);
                    let mut tour =
                        interlaced(&strips, span(turn_model.radius_m, sweep.spacing_m), &self.cost_model.unfenced())
                            .losing(lost_s);
                    tour.time_s += self.cost_model.least_loss_s(&strips);
                    quickest_s = quickest_s.min(tour.time_s);
                    layouts.push((sweep, tour));
                }
            }
        }
        layouts.sort_by(|a, b| a.1.time_s.total_cmp(&b.1.time_s));
        layouts.dedup_by(|a, b| a.1.time_s - b.1.time_s < 1e-3);
        layouts
    }

    /// A shape as one part, or cut again and again while its pieces add up to less time.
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
        // At the top the cut is kept anyway, to be timed against the whole with real orders.
        if depth == CUT_DEPTH || time_of(&parts) < time_of(&whole) { parts } else { whole }
    }

    /// Timed without the way there and back, and with a circle for the turn that joins it to the rest.
    fn part(&self, shape: &MultiPolygon, count: usize) -> Option<Part> {
        let time_s = |tour: &Tour| {
            tour.time_s - tour.transit_s(&self.cost_model.unfenced()) + 2.0 * self.cost_model.turn_model.half_circle_s()
        };
        let timed = self.layouts(shape, count).into_iter().map(|(sweep, tour)| (sweep, time_s(&tour)));
        timed.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(sweep, time_s)| Part { shape: shape.clone(), sweep, time_s })
    }

    /// The parts' strips together, the quickest first. What one part's bands overhang, a later part need not cover.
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
                // It fails only where nothing is left to cover, since the whole part has been swept before.
                let own = sweeps(
                    &sweep.strips(&rest).unwrap_or_default(),
                    span(self.cost_model.turn_model.radius_m, sweep.spacing_m),
                    false,
                );
                strips.extend(own.into_iter().map(|strip| Strip { line: first_line + strip.line, ..strip }));
            }
            let (strips, lost_s) = self.cost_model.admit(&strips);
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

    /// The ground that a strip answers for, and a hair more, so that neighbours leave no crack between them.
    fn band(&self, strip: &Strip) -> Polygon {
        strip.band(0.005 - self.sweep.advance_m, self.sweep.spacing_m + 0.01)
    }
}

/// The paper's order, begun at whichever end of the first line is quicker.
pub(crate) fn interlaced(strips: &[Strip], span: usize, cost_model: &CostModel) -> Tour {
    let (strips, lost_s) = cost_model.admit(strips);
    let [along, against] =
        [false, true].map(|against| Tour::new(sweeps(&strips, span, against), cost_model).losing(lost_s));
    if along.time_s <= against.time_s { along } else { against }
}
