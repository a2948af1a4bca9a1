//! Finds the surveys in a mission that a ground station, or Skylace, wrote.
//!
//! The items in which the camera runs give photo lines. Lines with nothing but turnarounds between them form a chain,
//! and a chain is cut into grids: parallel, evenly spaced lines at one height. Whatever fits none of this is a
//! reason to leave the whole mission alone.

#[cfg(any(test, fuzzing))]
pub(crate) mod exercise;
mod grid;
mod lines;
mod links;
#[cfg(test)]
pub(crate) mod stations;
#[cfg(test)]
mod tests;

use std::ops::Range;

use self::lines::{Line, Reader};
use super::splice::jump_targets;
use super::{MissionItem, first_seq, frame};
use crate::error::{Error, Reason, Result, fail};
use crate::plan::{MAX_STRIPS, Strip};
use crate::world::{Autopilot, LocalFrame};

const MAX_SURVEYS: usize = 64;
/// A line this few items from a survey like it is more likely a damaged part of that survey.
const NEAR_ITEMS: usize = 6;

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

/// The surveys in their order. It fails unless there is one, and all of the mission's camera work is understood.
/// One whose heights follow the ground is taken only by a caller that `has_terrain`.
pub(crate) fn detect_surveys(
    mission: &[MissionItem],
    frame: &LocalFrame,
    autopilot: Autopilot,
    has_terrain: bool,
) -> Result<Vec<DetectedSurvey>> {
    match read(&Reader { mission, frame, autopilot, ignores_heights: false }) {
        Err(error) if has_terrain && error.reason() == Reason::FollowsGround => {
            read(&Reader { mission, frame, autopilot, ignores_heights: true })
        }
        outcome => outcome,
    }
}

fn read(reader: &Reader) -> Result<Vec<DetectedSurvey>> {
    let (mission, lines) = (reader.mission, reader.lines()?);
    if lines.len() > MAX_STRIPS {
        fail!(TooLarge, "the mission has {} photo lines, and one plan holds {MAX_STRIPS}; split it", lines.len());
    }
    let surveys = surveys_of(reader, &lines).map_err(|error| {
        let mut heights: Vec<u32> = lines.iter().map(|line| line.waypoint.z.to_bits()).collect();
        heights.dedup();
        if heights.len() > 2 && !reader.ignores_heights { follows_ground() } else { error }
    })?;
    for target in jump_targets(mission, first_seq(reader.autopilot)) {
        let is_midway =
            |survey: &DetectedSurvey| survey.items.contains(&target) && target > survey.opening_end(mission);
        if surveys.iter().any(is_midway) {
            return Err(reader.unsure(target, "is in the middle of a survey, and a DO_JUMP goes to it"));
        }
    }
    Ok(surveys)
}

impl DetectedSurvey {
    /// The item that first starts the camera.
    fn opening_end(&self, mission: &[MissionItem]) -> usize {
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

fn surveys_of(reader: &Reader, lines: &[Line]) -> Result<Vec<DetectedSurvey>> {
    let (mut surveys, mut lone_lines) = (Vec::<DetectedSurvey>::new(), Vec::new());
    let (mut rest, mut taken_to) = (lines, 0);
    while !rest.is_empty() {
        let chain = reader.chain(rest, taken_to)?;
        (rest, taken_to) = (&rest[chain.lines.len()..], chain.items.end);
        match chain.lines {
            [lone] if !chain.is_ours => lone_lines.push(lone),
            _ => surveys.extend(grid::surveys_in(reader, &chain, MAX_SURVEYS - surveys.len())?),
        }
    }
    for lone in &lone_lines {
        let is_beside = |survey: &DetectedSurvey| {
            let apart = survey.items.start.abs_diff(lone.items.end).min(survey.items.end.abs_diff(lone.items.start));
            apart < NEAR_ITEMS && survey.trigger.params[0] == lone.trigger.params[0]
        };
        if surveys.iter().any(is_beside) || (surveys.is_empty() && lone_lines.len() > 1) {
            return Err(reader.unsure(lone.items.start, "starts a photo line that is not on a grid with the others"));
        }
    }
    if surveys.is_empty() {
        return Err(reader.no_survey(lines.len()));
    }
    Ok(surveys)
}

fn follows_ground() -> Error {
    Error::new(
        Reason::FollowsGround,
        "the survey's heights follow the ground, and the ground under new turns is unknown; give --terrain, or fly it as it is",
    )
}
