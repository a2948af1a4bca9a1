//! A route made into a mission, and rehearsed.

use std::ops::Range;

use super::brief::Brief;
use super::ends::Ends;
use super::rehearsal::Rehearsal;
use super::route::Route;
use super::{cadence, lead_in};
use crate::error::Result;
use crate::mission::{MissionItem, Step};
use crate::plan::{Pass, Strip};

pub(super) struct Draft {
    pub route: Route,
    pub passes: Vec<Pass>,
    pub items: Vec<MissionItem>,
    /// The items from the first loiter to the last strip's end.
    pub survey_items: Range<usize>,
    pub steps: Vec<Step>,
    pub rehearsal: Rehearsal,
}

impl Draft {
    pub fn of(brief: &Brief, ends: &Ends, mut route: Route) -> Result<Self> {
        cadence::check(brief, &route.strips)?;
        cadence::lengthen(brief, &mut route.strips);
        let passes = lead_in::passes(brief, &ends.airborne, &route.strips);
        let (middle, camera_starts) = encode(brief, ends, &passes);
        let items = ends.around(&middle, brief.aircraft().autopilot)?;
        let steps = brief.steps_of(&items);
        let rehearsal = Rehearsal::of(brief, &steps, ends.parked, &camera_starts)?;
        Ok(Self {
            route,
            passes,
            items,
            survey_items: ends.opening_len() + 1..ends.opening_len() + middle.len(),
            steps,
            rehearsal,
        })
    }
}

/// The survey's own items, and each strip with the mission index of the item that starts its camera.
fn encode(brief: &Brief, ends: &Ends, passes: &[Pass]) -> (Vec<MissionItem>, Vec<(usize, Strip)>) {
    let encoder = brief.encoder();
    let (mut items, mut camera_starts) = (Vec::new(), Vec::<(usize, Strip)>::new());
    for Pass { turn, strip } in passes {
        if let Some((_, last)) = camera_starts.last() {
            items.extend(encoder.turn(last, turn));
        } else {
            items = encoder.approach(turn, ends.airborne.height_m);
            // After the first waypoint, or the next plan would keep it as part of the pilot's takeoff.
            let after_waypoint = items.len().min(1);
            items.splice(after_waypoint..after_waypoint, brief.commanded_mps.map(MissionItem::change_airspeed));
        }
        camera_starts.push((ends.opening_len() + items.len() + 1, *strip));
        items.extend(encoder.strip(strip));
    }
    items.extend(passes.last().and_then(|pass| encoder.run_out(&pass.strip, 0.0)));
    if brief.aircraft().airspeed_mps != brief.cruise_mps {
        items.push(MissionItem::change_airspeed(brief.cruise_mps));
    }
    (items, camera_starts)
}
