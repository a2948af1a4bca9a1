//! Lays out the strips of a block, and puts them in a flying order by the estimated time of the turns.

use super::{turn_selection, typical_turns};
use crate::error::Result;
use crate::plan;
use crate::plan::{CostModel, Layout, Search, Strip, Sweep, TurnModel};
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::resolve::turn_radius;
use crate::survey::simulation::block_endpoints::BlockEndpoints;
use crate::world::course_deg;

/// The camera stops over a notch that is longer than this many trigger distances.
pub(crate) const MIN_GAP_TRIGGERS: f64 = 3.0;

/// The typical radius and lead-in of a tight turn, in multiples of the smallest radius and of the guidance period.
const TIGHT_RADIUS_RATIO: f64 = 1.3;
const TIGHT_LEAD_IN_PERIODS: f64 = 0.15;
const ESTIMATE_MOVES: usize = 20_000;

/// What the search may vary.
#[derive(Clone, Copy, PartialEq)]
enum SearchScope {
    /// The courses, the parts and the order.
    Parts,
    Course,
    /// Where the lines lie along a given course.
    Lines,
    Order,
}

/// The inputs that the searches of all patterns share.
#[derive(Clone)]
pub(crate) struct RouteSearch<'a> {
    pub(super) resolved: &'a ResolvedInputs<'a>,
    pub(super) endpoints: &'a BlockEndpoints,
    scope: SearchScope,
    pub(super) sweep: Sweep,
    /// The strips in line order, all pointing the same way.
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
        let mut search = match course_deg {
            Some(asked_deg) => Self::new(resolved, endpoints, asked_deg.rem_euclid(360.0), SearchScope::Lines),
            None => Self::new(resolved, endpoints, plan::narrowest_course_deg(shape), SearchScope::Parts),
        };
        search.strips = search.sweep.strips(shape)?;
        Ok(search)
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

    /// The same search with other inputs and costs.
    pub(super) fn with<'b>(&self, resolved: &'b ResolvedInputs<'b>, cost_model: CostModel<'b>) -> RouteSearch<'b>
    where
        'a: 'b,
    {
        RouteSearch { resolved, cost_model, ..self.clone() }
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
            max_trim_m: resolved.max_trim_m(),
        };
        let cost_model = CostModel {
            turn_model: resolved.turn_model,
            free_space: None,
            terrain_cost: None,
            lead_in_s: typical_turns::lead_in_s(resolved),
            u_turns: None,
            first_lead_in_s: turn_selection::first_lead_in_s(resolved),
            origin: endpoints.arrival.at,
            climb_s: (resolved.level_m - endpoints.arrival.height_m) / resolved.aircraft().climb_mps,
            destination: endpoints.destination,
            transit_share: 1.0,
        };
        Self { resolved, endpoints, scope, sweep, strips: Vec::new(), cost_model }
    }

    pub(super) fn span(&self) -> usize {
        plan::span(self.cost_model.turn_model.radius_m, self.sweep.spacing_m)
    }

    /// There is at least one layout, and the first has the best estimate.
    pub fn optimized_layouts(&self, cost_model: &CostModel) -> Vec<Layout> {
        let search = Search {
            sweep: self.sweep,
            cost_model,
            fixed_course_deg: (self.scope == SearchScope::Lines).then_some(self.sweep.course_deg),
            may_cut: self.scope == SearchScope::Parts,
            max_ground_speed_mps: self.resolved.fastest_for_camera_mps(),
        };
        let start = self.interlaced_layout(self.span(), cost_model);
        if self.scope == SearchScope::Order {
            search.reordered(start)
        } else {
            search.quickest(self.resolved.area.shape(), start)
        }
    }

    /// The time that a route's strips would take with the tightest turns and no advance distance, by a rough search.
    pub fn tight_estimate_s(resolved: &ResolvedInputs, strips: &[Strip], trim_m: f64) -> f64 {
        let tightest = turn_radius::tightest(
            resolved.aircraft(),
            resolved.max_bank,
            resolved.turn_model.true_airspeed_mps,
            resolved.turn_model.wind,
        );
        let cost_model = CostModel {
            turn_model: TurnModel { radius_m: TIGHT_RADIUS_RATIO * tightest.radius_m, ..tightest },
            free_space: None,
            terrain_cost: None,
            lead_in_s: TIGHT_LEAD_IN_PERIODS * resolved.aircraft().guidance_period_s,
            u_turns: None,
            first_lead_in_s: 0.0,
            origin: resolved.conditions.home,
            climb_s: 0.0,
            destination: resolved.conditions.home,
            transit_share: 0.0,
        };
        let trimmed = |strip: &Strip| {
            let trim_m = trim_m.min(strip.length_m() / 2.0 - 1.0).max(0.0);
            let along = if course_deg(strip.direction()) < 180.0 { *strip } else { strip.reversed() };
            along.part((trim_m, strip.length_m() - trim_m))
        };
        let mut strips = Vec::from_iter(strips.iter().map(trimmed));
        strips.sort_by_key(|strip| strip.line);
        let span = plan::span(cost_model.turn_model.radius_m, resolved.photos.spacing_m);
        plan::interlaced(&strips, span, &cost_model).improved(&cost_model, ESTIMATE_MOVES).time_s
    }

    pub(super) fn interlaced_layout(&self, span: usize, cost_model: &CostModel) -> Layout {
        Layout { course_deg: self.sweep.course_deg, tour: plan::interlaced(&self.strips, span, cost_model) }
    }
}
