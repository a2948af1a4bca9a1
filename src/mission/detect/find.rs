//! Finds the surveys in a mission, and refuses one whose camera commands are not all understood.

use super::detected_survey::DetectedSurvey;
use super::grid;
use super::lines::{Line, Reader, follows_terrain_error};
use crate::error::{Reason, Result, fail};
use crate::mission::item::{MissionItem, first_seq};
use crate::mission::splice::jump_targets;
use crate::plan::MAX_STRIPS;
use crate::world::{Autopilot, LocalFrame};

const MAX_SURVEYS: usize = 64;
/// A single line within this many items of a similar survey is probably a damaged part of that survey.
const NEAR_ITEMS: usize = 6;

/// The surveys in mission order. It fails if there is none, or if any camera command is not understood.
/// A survey that follows the terrain is accepted only with `has_terrain`.
pub(crate) fn detect_surveys(
    mission: &[MissionItem],
    frame: &LocalFrame,
    autopilot: Autopilot,
    has_terrain: bool,
) -> Result<Vec<DetectedSurvey>> {
    read_level_or_following(
        Reader { mission, frame, autopilot, ignores_heights: false, ignores_turns: false },
        has_terrain,
    )
}

/// The surveys of a mission that has been flown. Skylace's detours and tight turns do not cut a survey into parts here.
pub(crate) fn detect_flown_surveys(
    mission: &[MissionItem],
    frame: &LocalFrame,
    autopilot: Autopilot,
    has_terrain: bool,
) -> Result<Vec<DetectedSurvey>> {
    read_level_or_following(
        Reader { mission, frame, autopilot, ignores_heights: false, ignores_turns: true },
        has_terrain,
    )
}

fn read_level_or_following(reader: Reader, has_terrain: bool) -> Result<Vec<DetectedSurvey>> {
    match read(&reader) {
        Err(error) if has_terrain && error.reason() == Reason::FollowsGround => {
            read(&Reader { ignores_heights: true, ..reader })
        }
        outcome => outcome,
    }
}

fn read(reader: &Reader) -> Result<Vec<DetectedSurvey>> {
    let (mission, lines) = (reader.mission, reader.lines()?);
    if lines.len() > MAX_STRIPS {
        fail!(
            TooLarge,
            short: ["The limit is {MAX_STRIPS} photo lines", "Fix: split the mission"],
            "the mission has {} photo lines, but the limit is {MAX_STRIPS}; split it", lines.len()
        );
    }
    let surveys = surveys_of(reader, &lines).map_err(|error| {
        let mut heights: Vec<u32> = lines.iter().map(|line| line.waypoint.z.to_bits()).collect();
        heights.dedup();
        if heights.len() > 2 && !reader.ignores_heights { follows_terrain_error() } else { error }
    })?;
    for target in jump_targets(mission, first_seq(reader.autopilot)) {
        let is_midway =
            |survey: &DetectedSurvey| survey.items.contains(&target) && target > survey.opening_end(mission);
        if surveys.iter().any(is_midway) {
            return Err(reader.refusal(target, "is in the middle of a survey, and a DO_JUMP goes to it"));
        }
    }
    Ok(surveys)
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
            return Err(reader.refusal(lone.items.start, "starts a photo line that is not on a grid with the others"));
        }
    }
    if surveys.is_empty() {
        return Err(reader.no_survey_error(lines.len()));
    }
    Ok(surveys)
}
