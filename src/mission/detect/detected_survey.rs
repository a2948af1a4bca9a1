//! A survey that was found in a mission.

use std::ops::Range;

use crate::mission::item::{MissionItem, frame};
use crate::plan::Strip;

/// One grid of a mission. A survey that is flown again at right angles is two.
#[derive(Debug, Clone)]
pub(crate) struct DetectedSurvey {
    /// With its turnarounds.
    pub items: Range<usize>,
    /// In the order drawn, each with the items during which its photos are taken.
    pub strips: Vec<(Range<usize>, Strip)>,
    /// `None` where Skylace wrote lines that have no parallel neighbour.
    pub spacing_m: Option<f64>,
    /// One of its waypoints, for the height and its frame.
    pub waypoint: MissionItem,
    /// Whether all of its lines are at the height of that waypoint, and that is not above the ground.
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

    /// Gives items that were written for heights above home this survey's frame, and its camera's number.
    pub fn restyle(&self, items: &mut [MissionItem], home_amsl_m: f64) {
        let is_above_sea = frame::plain(self.waypoint.frame) == frame::ABOVE_SEA;
        let height_m = self.waypoint.above_home_m(home_amsl_m);
        for item in items {
            if item.is_camera_command() {
                (item.params[1], item.params[3]) = (self.trigger.params[1], self.trigger.params[3]);
            } else if is_above_sea && item.frame == frame::ABOVE_HOME {
                let above_survey_m = ((f64::from(item.z) - height_m) * 10.0).round() / 10.0;
                (item.frame, item.z) = (frame::ABOVE_SEA, self.waypoint.z + above_survey_m as f32);
            }
        }
    }
}
