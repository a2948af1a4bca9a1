//! Lays out the strips and puts them in the order that the pattern asks for.

use super::brief::Brief;
use super::ends::Ends;
use super::lead_in;
use crate::error::Result;
use crate::plan::{self, IdealTurns, Layout, Pattern, Search, Strip, Sweep, Timing};

/// The search times turns by a typical lead-in and the climb by no circles, and may be wrong about a route by this much.
const CLOSE_S: f64 = 180.0;

pub(super) struct Route {
    pub course_deg: f64,
    /// In flying order.
    pub strips: Vec<Strip>,
    pub ideal_turns: Option<IdealTurns>,
}

pub(super) fn timing(brief: &Brief, ends: &Ends) -> Timing {
    Timing {
        turning: brief.turning,
        lead_in_s: lead_in::typical_lead_in_s(brief),
        first_lead_in_s: lead_in::first_lead_in_s(brief),
        origin: ends.airborne.at,
        climb_s: (brief.photos.altitude_m - ends.airborne.height_m) / brief.aircraft().climb_mps,
        destination: ends.destination,
    }
}

impl Route {
    /// With the optimized route comes the paper's, if it is so close that only a rehearsal can tell them apart.
    pub fn of(brief: &Brief, ends: &Ends, pattern: Pattern, course_deg: Option<f64>) -> Result<(Self, Option<Self>)> {
        let (photos, shape, timing) = (&brief.photos, brief.area.shape(), timing(brief, ends));
        let fixed_course_deg = course_deg.map(|asked_deg| asked_deg.rem_euclid(360.0));
        let sweep = Sweep {
            course_deg: fixed_course_deg.unwrap_or_else(|| plan::narrowest_course_deg(shape)),
            spacing_m: photos.spacing_m,
            advance_m: photos.advance_m,
            least_gap_m: 3.0 * photos.trigger_distance_m,
            left_overhang: 0.0,
        };
        let span = if pattern == Pattern::Adjacent { 1 } else { plan::span(brief.turning.radius_m, photos.spacing_m) };
        let papers =
            Layout { course_deg: sweep.course_deg, tour: plan::interlaced(&sweep.strips(shape)?, span, &timing) };
        let route_of = |Layout { course_deg, tour }, ideal_turns| Self { course_deg, strips: tour.strips, ideal_turns };
        if pattern != Pattern::Optimized {
            let turns = plan::ideal_turns(&papers.tour.strips, photos.spacing_m, brief.turning.radius_m);
            return Ok((route_of(papers, Some(turns)), None));
        }
        let search = Search {
            sweep,
            timing: &timing,
            fixed_course_deg,
            fastest_ground_speed_mps: brief.fastest_for_camera_mps(),
        };
        let found = search.quickest(shape, papers.clone());
        let is_close = papers.tour.time_s - found.tour.time_s < CLOSE_S;
        let rival = (is_close && papers.tour.strips != found.tour.strips).then(|| route_of(papers, None));
        Ok((route_of(found, None), rival))
    }
}
