//! Lays out the strips and puts them in the order that the pattern asks for.

use super::brief::Brief;
use super::ends::Ends;
use super::lead_in::first_lead_in_m;
use crate::error::Result;
use crate::plan::{self, IdealTurns, Pattern, Strip, Sweep};

pub(super) struct Route {
    pub course_deg: f64,
    /// In flying order.
    pub strips: Vec<Strip>,
    pub ideal_turns: Option<IdealTurns>,
}

impl Route {
    pub fn of(brief: &Brief, ends: &Ends, pattern: Pattern, course_deg: Option<f64>) -> Result<Self> {
        let (photos, turning) = (&brief.photos, &brief.turning);
        let course_deg =
            course_deg.map_or_else(|| plan::narrowest_course_deg(brief.area.shape()), |asked| asked.rem_euclid(360.0));
        let sweep = Sweep {
            course_deg,
            spacing_m: photos.spacing_m,
            advance_m: photos.advance_m,
            least_gap_m: 2.0 * photos.trigger_distance_m,
        };
        let laid_out = sweep.strips(brief.area.shape())?;
        let span = match pattern {
            Pattern::Interlaced => plan::span(turning.radius_m, photos.spacing_m),
            Pattern::Adjacent => 1,
        };
        let transit_s = |strips: &[Strip]| match (strips.first(), strips.last()) {
            (Some(first), Some(last)) => {
                let lead_in = first.entry().advanced(-first_lead_in_m(brief, first));
                turning.straight_time_s(ends.airborne.at, lead_in.at)
                    + turning.straight_time_s(last.end, ends.destination)
            }
            _ => 0.0,
        };
        let [along, against] = [false, true].map(|against| plan::sweeps(&laid_out, span, against));
        let strips = if transit_s(&along) <= transit_s(&against) { along } else { against };
        Ok(Self {
            course_deg,
            ideal_turns: Some(plan::ideal_turns(&strips, photos.spacing_m, turning.radius_m)),
            strips,
        })
    }
}
