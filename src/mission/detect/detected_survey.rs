//! Describes a survey that was found in a mission.

use std::ops::Range;

use crate::mission::item::{MissionItem, frame};
use crate::plan::Strip;

/// One grid of a mission. A survey that is flown again at right angles is two.
#[derive(Debug, Clone)]
pub(crate) struct DetectedSurvey {
    /// The survey's items, including its turnarounds.
    pub items: Range<usize>,
    /// The strips in mission order, each with the items during which its photos are taken.
    pub strips: Vec<(Range<usize>, Strip)>,
    /// `None` where Skylace wrote lines that have no parallel neighbour.
    pub spacing_m: Option<f64>,
    /// One of its waypoints, for the height and its frame.
    pub waypoint: MissionItem,
    /// Whether all lines are at the height of `waypoint`, and that height is not relative to the terrain.
    pub is_level: bool,
    /// The item that starts its camera.
    pub trigger: MissionItem,
    /// Whether Skylace wrote it.
    pub is_ours: bool,
}

impl DetectedSurvey {
    /// The item that first starts the camera.
    pub(super) fn opening_end(&self, mission: &[MissionItem]) -> usize {
        self.items.clone().find(|index| mission[*index].is_camera_command()).unwrap_or(self.items.start)
    }

    /// Converts items with heights above home to this survey's altitude frame, and gives them its camera number.
    pub fn restyle(&self, items: &mut [MissionItem], home_amsl_m: f64) {
        let is_above_sea = frame::plain(self.waypoint.frame) == frame::ABOVE_SEA;
        let height_m = self.waypoint.above_home_m(home_amsl_m);
        for item in items {
            if item.is_camera_command() {
                (item.params[1], item.params[3]) = (self.trigger.params[1], self.trigger.params[3]);
            } else if is_above_sea {
                item.convert_to_amsl((height_m, self.waypoint.z));
            }
        }
    }
}
