//! Encodes a block's route as mission items, and simulates it from where the aircraft arrives to where it goes next.

use rayon::prelude::*;

use super::route::Route;
use super::{terrain_following, turn_selection};
use crate::error::{Result, fail};
use crate::mission::{MissionItem, Step};
use crate::plan::{CostModel, IdealTurns, Layout, Pass, Tour, Turn};
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::resolve::trigger_interval;
use crate::survey::simulation::block_endpoints::BlockEndpoints;
use crate::survey::simulation::flight_path::FlightPath;
use crate::survey::simulation::simulated_flight::{SimulatedFlight, StripItems};
use crate::world::{Autopilot, FENCE_MARGIN_M};

pub(crate) struct Candidate {
    pub endpoints: BlockEndpoints,
    /// The order as the search found it, with its estimated time.
    pub tour: Tour,
    pub route: Route,
    pub passes: Vec<Pass>,
    pub items: Vec<MissionItem>,
    pub strip_items: Vec<StripItems>,
    pub simulated: SimulatedFlight,
}

impl Candidate {
    pub fn new(
        resolved: &ResolvedInputs,
        endpoints: &BlockEndpoints,
        cost_model: &CostModel,
        Layout { course_deg, tour }: Layout,
        ideal_turns: Option<IdealTurns>,
    ) -> Result<Self> {
        let turn_radius_m = cost_model.turn_model.radius_m;
        let is_shaped_by_fence = cost_model.free_space.is_some();
        let mut route =
            Route { course_deg, turn_radius_m, strips: tour.strips.clone(), is_shaped_by_fence, ideal_turns };
        trigger_interval::check(resolved, &route.strips)?;
        trigger_interval::lengthen(resolved, &mut route.strips);
        let (passes, departure) = turn_selection::passes(resolved, cost_model, endpoints, &route.strips)?;
        if passes.is_empty() && resolved.fence.clearance_m(endpoints.destination) < 0.0 {
            let what = if endpoints.onward == Step::Return { "rally point" } else { "item after the survey" };
            fail!(
                Fence,
                short: ["The {what} is outside the fence", "Fix: move it, or move the fence"],
                "the {what} at {} is outside the fence; move it, or move the fence",
                resolved.frame().to_place(endpoints.destination)
            );
        }
        if passes.is_empty() {
            fail!(
                Fence,
                short: ["The fence leaves no room for a turn", "Fix: widen the fence, or turn tighter"],
                "no strip of the area at {} can be flown inside the fence, since a turn needs a circle {:.0} m across; widen the fence, or turn tighter{}",
                resolved.area.centre(),
                2.0 * (resolved.turn_reach_m() + FENCE_MARGIN_M),
                if resolved.wind_margin.mps > 0.0 { ", or give a smaller --wind-margin" } else { "" }
            );
        }
        let (mut items, mut strip_items) = encode(resolved, endpoints, &passes, departure.as_ref());
        let simulated = match &resolved.ground {
            Some(ground) => terrain_following::follow(resolved, ground, endpoints, &mut items, &mut strip_items)?,
            None => SimulatedFlight::for_block(resolved, endpoints, &items, &strip_items)?,
        };
        Ok(Self { endpoints: endpoints.clone(), tour, route, passes, items, strip_items, simulated })
    }

    /// Whether it stays inside the fence in the expected wind, and in every wind of a margin.
    pub fn fits_fence(&self, resolved: &ResolvedInputs, margin_mps: f64) -> bool {
        let fits = |flight: &SimulatedFlight, margin_mps| {
            FlightPath::new(resolved, flight).with_return(resolved).check_edges(resolved, margin_mps).is_ok()
        };
        let fits_in = |scenario| {
            SimulatedFlight::for_scenario(resolved, scenario, &self.simulated.steps)
                .is_ok_and(|flight| fits(&flight, 0.0))
        };
        fits(&self.simulated, margin_mps)
            && self
                .endpoints
                .scenarios(resolved, margin_mps)
                .as_ref()
                .is_ok_and(|scenarios| scenarios.par_iter().all(fits_in))
    }

    pub fn strips_m(&self) -> f64 {
        self.passes.iter().map(|pass| pass.strip.length_m()).sum()
    }

    /// The share of the route's strips that were dropped because no turn reaches them.
    pub fn dropped_share(&self) -> f64 {
        1.0 - self.passes.len() as f64 / self.route.strips.len() as f64
    }
}

fn encode(
    resolved: &ResolvedInputs,
    endpoints: &BlockEndpoints,
    passes: &[Pass],
    departure: Option<&Turn>,
) -> (Vec<MissionItem>, Vec<StripItems>) {
    let encoder = resolved.encoder();
    let (mut items, mut strip_items) = (Vec::new(), Vec::<StripItems>::new());
    for Pass { turn, strip } in passes {
        if let Some(last) = strip_items.last() {
            // ArduPlane forgets the speed at each change of mode, so a flight that is resumed gets it again.
            let forgets = resolved.aircraft().autopilot == Autopilot::ArduPilot;
            items.extend(resolved.airspeeds.commanded_mps.filter(|_| forgets).map(MissionItem::change_airspeed));
            items.extend(encoder.turn(&last.strip, turn));
        } else {
            items = encoder.approach(turn, endpoints.arrival.height_m);
            // The speed comes after the first waypoint, or the next plan would keep it as part of the pilot's takeoff.
            let after_waypoint = items.len().min(1);
            items.splice(
                after_waypoint..after_waypoint,
                resolved.airspeeds.commanded_mps.map(MissionItem::change_airspeed),
            );
        }
        let start = items.len();
        items.extend(encoder.strip(strip));
        strip_items.push(StripItems {
            steps: start..items.len(),
            strip: *strip,
            trigger_distance_m: encoder.trigger_distance_m,
        });
    }
    match passes.last().zip(departure) {
        Some((last, departure)) => items.extend(encoder.turn(&last.strip, departure)),
        None => items.extend(passes.last().and_then(|pass| encoder.run_out(&pass.strip, 0.0))),
    }
    if resolved.aircraft().airspeed_mps != resolved.airspeeds.cruise_mps {
        items.push(MissionItem::change_airspeed(resolved.airspeeds.cruise_mps));
    }
    (items, strip_items)
}
