//! Tests whether a mission makes a complete map in every wind that its photos are planned for.

use rayon::prelude::*;

use crate::survey::assembly::mission_builder::MissionBuilder;
use crate::survey::input::flown_photo::FlownPhoto;
use crate::survey::resolve::wind_margin::photo_conditions;
use crate::survey::simulation::overlap::Overlap;

/// The goal of `--turn-radius auto`.
pub(crate) const MAPPED_GOAL: f64 = 0.999;
pub(crate) const USABLE_GOAL: f64 = 0.98;

/// The worst figures of a mission in several winds.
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
            _ => Self::default(),
        });
        in_each.reduce(|| Self::of(expected), Self::worse_of)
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
