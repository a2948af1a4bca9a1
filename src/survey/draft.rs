//! A block's route made into items, and rehearsed from where the aircraft arrives to where it goes next.

use super::brief::Brief;
use super::composition::Joins;
use super::rehearsal::{Rehearsal, Shot};
use super::route::Route;
use super::{cadence, heights, lead_in};
use crate::error::{Result, fail};
use crate::mission::MissionItem;
use crate::plan::{Pass, Timing, Turn};
use crate::world::FENCE_MARGIN_M;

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
        let (passes, departure) = lead_in::passes(brief, timing, &joins.arrival, &route.strips);
        if passes.is_empty() {
            fail!(
                Fence,
                "no strip of the area at {} can be reached and left inside the fence, where a turn needs a circle {:.0} m across; widen the fence, or turn tighter",
                brief.area.centre(),
                2.0 * (brief.turning.widest_radius_m() + FENCE_MARGIN_M)
            );
        }
        let (mut items, mut shots) = encode(brief, joins, &passes, departure.as_ref());
        let rehearsal = match &brief.ground {
            Some(ground) => heights::follow(brief, ground, joins, &mut items, &mut shots)?,
            None => Rehearsal::of_block(brief, joins, &items, &shots)?,
        };
        Ok(Self { joins: *joins, route, passes, items, shots, rehearsal })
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
            items.extend(encoder.turn(&last.strip, turn));
        } else {
            items = encoder.approach(turn, joins.arrival.height_m);
            // After the first waypoint, or the next plan would keep it as part of the pilot's takeoff.
            let after_waypoint = items.len().min(1);
            items.splice(after_waypoint..after_waypoint, brief.commanded_mps.map(MissionItem::change_airspeed));
        }
        let start = items.len();
        items.extend(encoder.strip(strip));
        shots.push(Shot { steps: start..items.len(), strip: *strip, trigger_distance_m: encoder.trigger_distance_m });
    }
    match passes.last().zip(departure) {
        Some((last, departure)) => items.extend(encoder.turn(&last.strip, departure)),
        None => items.extend(passes.last().and_then(|pass| encoder.run_out(&pass.strip, 0.0))),
    }
    if brief.aircraft().airspeed_mps != brief.cruise_mps {
        items.push(MissionItem::change_airspeed(brief.cruise_mps));
    }
    (items, shots)
}
