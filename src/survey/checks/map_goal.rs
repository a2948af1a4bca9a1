//! Tests whether a mission makes a complete map in the winds that its photos are planned for.

use rayon::prelude::*;

use crate::survey::assembly::mission_builder::MissionBuilder;
use crate::survey::input::flown_photo::FlownPhoto;
use crate::survey::resolve::wind_margin::photo_conditions;
use crate::survey::simulation::overlap::Overlap;

/// The goal of `--turn-radius auto`.
pub(crate) const MAPPED_GOAL: f64 = 0.999;
pub(crate) const USABLE_GOAL: f64 = 0.98;

/// The figures of a mission in the expected wind or, if they are worse, their mean in other winds.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct MapQuality {
    pub mapped: f64,
    pub usable: f64,
}

impl MapQuality {
    /// `expected` is the overlap in the expected wind.
    pub fn in_photo_winds(builder: &MissionBuilder, expected: &Overlap, earlier: &[FlownPhoto]) -> Self {
        // The turns were chosen with this airframe in winds along and across the lines. Here they get the winds between.
        let (resolved, course_deg) = (&builder.blocks[0].resolved, builder.blocks[0].route.course_deg);
        let winds = Vec::from_iter(
            photo_conditions(&resolved.conditions, resolved.wind_margin.mps, course_deg + 45.0).step_by(2),
        );
        let in_each = winds.par_iter().map(|conditions| match builder.simulate_in(resolved, conditions) {
            Ok(flight) if flight.extra_circles.is_empty() => Self::of(&builder.overlap(&flight, earlier)),
            // An extra circle counts as no map, so that such a plan always loses.
            _ => Self::default(),
        });
        // The worst wind would judge by one lost photo at a corner, which the model cannot predict.
        let in_each: Vec<Self> = in_each.collect();
        let mean = |figure: fn(&Self) -> f64| in_each.iter().map(figure).sum::<f64>() / in_each.len() as f64;
        let in_others = (!in_each.is_empty()).then(|| Self { mapped: mean(|q| q.mapped), usable: mean(|q| q.usable) });
        in_others.into_iter().fold(Self::of(expected), Self::worse_of)
    }

    fn of(overlap: &Overlap) -> Self {
        if overlap.photos == 0 {
            return Self { mapped: 1.0, usable: 1.0 };
        }
        Self { mapped: overlap.mapped, usable: overlap.usable_share() }
    }

    pub fn worse_of(self, other: Self) -> Self {
        Self { mapped: self.mapped.min(other.mapped), usable: self.usable.min(other.usable) }
    }

    pub fn meets_goal(self) -> bool {
        self.mapped >= MAPPED_GOAL && self.usable >= USABLE_GOAL
    }
}
