//! Defines what a survey is planned from: an area, a mission, or the strips of an earlier plan.

use super::strip_set::StripSet;
use crate::world::Area;

#[derive(Debug, Clone)]
pub(crate) enum PlanSource {
    Area(Area),
    /// The surveys in the file's mission, or else in the vehicle's.
    Mission,
    /// Strips of a job that was planned before.
    StripSet(StripSet),
}
