//! Cuts a mission that takes off more than once into its sorties, so that each can be planned as a flight of its own.

use std::ops::Range;

use super::item::{MissionItem, command};
use super::splice::jump_targets;
use crate::error::{Result, fail};

/// Returns the items of each sortie that has a survey. `survey_starts` are the surveys' first items, in order.
///
/// Mission Planner puts a DO_JUMP to each takeoff before the first one. Those jumps belong to no sortie.
pub(crate) fn sorties_of(mission: &[MissionItem], survey_starts: &[usize]) -> Vec<Range<usize>> {
    let ends_sortie = |item: &MissionItem| item.ends_flight() || item.command == command::RETURN_TO_LAUNCH;
    let is_preparation = |item: &&MissionItem| {
        !(item.is_destination() || item.is_camera_command() || ends_sortie(item) || item.command == command::JUMP)
    };
    let start_at = |takeoff: usize| takeoff - mission[..takeoff].iter().rev().take_while(is_preparation).count();
    let takeoff_in = |between: &[usize]| {
        let end = (between[0]..between[1]).find(|index| ends_sortie(&mission[*index]))?;
        (end..between[1]).rfind(|index| mission[*index].is_takeoff())
    };
    let later = Vec::from_iter(survey_starts.windows(2).filter_map(takeoff_in).map(start_at));
    let first =
        if later.is_empty() { 0 } else { mission.iter().take_while(|item| item.command == command::JUMP).count() };
    let starts = std::iter::once(first).chain(later.iter().copied());
    starts.zip(later.iter().copied().chain([mission.len()])).map(|(start, end)| start..end).collect()
}

/// Returns a mission with only this sortie, whose items keep their sequence numbers.
///
/// A return may fly the landing of another sortie, so those landings follow it. The second value is their length.
pub(crate) fn isolate(
    mission: &[MissionItem],
    sortie: &Range<usize>,
    first_seq: usize,
) -> Result<(Vec<MissionItem>, usize)> {
    let own = &mission[sortie.clone()];
    let others = [&mission[..sortie.start], &mission[sortie.end..]].concat();
    let leaves = jump_targets(own, first_seq).find(|target| !sortie.contains(target));
    let enters = jump_targets(&others, first_seq).find(|target| (sortie.start + 1..sortie.end).contains(target));
    if let Some(target) = leaves.or(enters) {
        let seq = target + first_seq;
        fail!(
            UnsureSurvey,
            short: ["A DO_JUMP to item {seq} joins two sorties", "Fix: remove that DO_JUMP"],
            "a DO_JUMP goes to item {seq} from outside its sortie; remove that DO_JUMP, or upload one sortie at a time"
        );
    }
    let returns = own.iter().any(|item| item.command == command::RETURN_TO_LAUNCH);
    let marked_landing = |sequence: &[MissionItem]| {
        let start = sequence.iter().position(|item| item.command == command::LAND_START)?;
        sequence.last().is_some_and(MissionItem::ends_flight).then(|| sequence[start..].to_vec())
    };
    let landings = others.split_inclusive(MissionItem::ends_flight).filter(|_| returns).filter_map(marked_landing);
    let landings =
        Vec::from_iter(landings.flatten().filter(|item| !item.is_camera_command() && item.command != command::JUMP));
    Ok(([&vec![MissionItem::filler(); sortie.start], own, &landings].concat(), landings.len()))
}
