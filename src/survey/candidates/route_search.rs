//! Lays out the strips of a block, and puts them in a flying order by the estimated time of the turns.

use super::turn_selection;
use crate::error::Result;
use crate::plan;
use crate::plan::{CostModel, Layout, Search, Strip, Sweep};
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::simulation::block_endpoints::BlockEndpoints;
use crate::world::course_deg;

/// The camera stops over a notch that is longer than this many trigger distances.
pub(crate) const MIN_GAP_TRIGGERS: f64 = 3.0;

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

    pub(super) fn span(&self) -> usize {
        plan::span(self.cost_model.turn_model.radius_m, self.sweep.spacing_m)
    }

    pub fn optimized_layout(&self, cost_model: &CostModel) -> Layout {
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

    pub(super) fn interlaced_layout(&self, span: usize, cost_model: &CostModel) -> Layout {
        Layout { course_deg: self.sweep.course_deg, tour: plan::interlaced(&self.strips, span, cost_model) }
    }
}
