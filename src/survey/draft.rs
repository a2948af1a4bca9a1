//! A block's route made into items, and rehearsed from where the aircraft arrives to where it goes next.

use super::brief::Brief;
use super::composition::Joins;
use super::path::Path;
use super::rehearsal::{Rehearsal, Shot};
use super::route::Route;
use super::{cadence, heights, lead_in};
use crate::error::{Result, fail};
use crate::mission::MissionItem;
use crate::plan::{Pass, Timing, Turn};
use crate::world::{Autopilot, FENCE_MARGIN_M};

pub(super) struct Draft {
    pub joins: Joins,
    pub route: Route,
    pub passes: Vec<Pass>,
    pub items: Vec<MissionItem>,
    pub shots: Vec<Shot>,
    pub rehearsal: Rehearsal,
}

impl Draft {
    pub fn of(brief: &Brief, joins: &Joins, timing: &Timing, mut route: Route) -> Result<Self> {
        cadence::check(brief, &route.strips)?;
        cadence::lengthen(brief, &mut route.strips);
        let (passes, departure) = lead_in::passes(brief, timing, joins, &route.strips)?;
        if passes.is_empty() {
            fail!(
                Fence,
                "no strip of the area at {} can be reached and left inside the fence, where a turn needs a circle {:.0} m across; widen the fence, or turn tighter{}",
                brief.area.centre(),
                2.0 * (brief.turn_reach_m() + FENCE_MARGIN_M),
                if brief.wind_margin.mps > 0.0 { ", or give a smaller --wind-margin" } else { "" }
            );
        }
        let (mut items, mut shots) = encode(brief, joins, &passes, departure.as_ref());
        let rehearsal = match &brief.ground {
            Some(ground) => heights::follow(brief, ground, joins, &mut items, &mut shots)?,
            None => Rehearsal::of_block(brief, joins, &items, &shots)?,
        };
        Ok(Self { joins: joins.clone(), route, passes, items, shots, rehearsal })
    }

    /// Whether it stays inside the fence in the expected wind, and in every wind of a margin.
    pub fn fits_fence(&self, brief: &Brief, margin_mps: f64) -> bool {
        let fits = |flight: &Rehearsal, margin_mps| {
            Path::of(brief, flight).with_return(brief).check_edges(brief, margin_mps).is_ok()
        };
        let fits_in = |scenario| {
            Rehearsal::of_scenario(brief, scenario, &self.rehearsal.steps).is_ok_and(|flight| fits(&flight, 0.0))
        };
        fits(&self.rehearsal, margin_mps)
            && self.joins.scenarios(brief, margin_mps).as_ref().is_ok_and(|scenarios| scenarios.iter().all(fits_in))
    }

    pub fn strips_m(&self) -> f64 {
        self.passes.iter().map(|pass| pass.strip.length_m()).sum()
    }

    /// The share of the route's strips that no turn was found to.
    pub fn dropped_share(&self) -> f64 {
        1.0 - self.passes.len() as f64 / self.route.strips.len() as f64
    }
}

fn encode(brief: &Brief, joins: &Joins, passes: &[Pass], departure: Option<&Turn>) -> (Vec<MissionItem>, Vec<Shot>) {
    let encoder = brief.encoder();
    let (mut items, mut shots) = (Vec::new(), Vec::<Shot>::new());
    for Pass { turn, strip } in passes {
        if let Some(last) = shots.last() {
            // ArduPlane forgets the speed at each change of mode, so a flight that is resumed gets it again.
            let forgets = brief.aircraft().autopilot == Autopilot::ArduPilot;
            items.extend(brief.airspeeds.commanded_mps.filter(|_| forgets).map(MissionItem::change_airspeed));
            items.extend(encoder.turn(&last.strip, turn));
        } else {
            items = encoder.approach(turn, joins.arrival.height_m);
            // After the first waypoint, or the next plan would keep it as part of the pilot's takeoff.
            let after_waypoint = items.len().min(1);
            items.splice(
                after_waypoint..after_waypoint,
                brief.airspeeds.commanded_mps.map(MissionItem::change_airspeed),
            );
        }
        let start = items.len();
        items.extend(encoder.strip(strip));
        shots.push(Shot { steps: start..items.len(), strip: *strip, trigger_distance_m: encoder.trigger_distance_m });
    }
    match passes.last().zip(departure) {
        Some((last, departure)) => items.extend(encoder.turn(&last.strip, departure)),
        None => items.extend(passes.last().and_then(|pass| encoder.run_out(&pass.strip, 0.0))),
    }
    if brief.aircraft().airspeed_mps != brief.airspeeds.cruise_mps {
        items.push(MissionItem::change_airspeed(brief.airspeeds.cruise_mps));
    }
    (items, shots)
}
