//! Replaces some items of a mission, and moves every DO_JUMP's target to match.

use std::ops::Range;

use super::item::{MissionItem, command};

/// A jump into the replaced items goes to the first of the new ones.
pub(crate) fn splice(
    mission: &[MissionItem],
    replaced: Range<usize>,
    new: &[MissionItem],
    first_seq: usize,
) -> Vec<MissionItem> {
    let mut items = [&mission[..replaced.start], new, &mission[replaced.end..]].concat();
    move_jumps(&mut items, |seq| match seq.checked_sub(first_seq) {
        Some(index) if index >= replaced.end => (seq - replaced.len()).saturating_add(new.len()),
        Some(index) if index >= replaced.start => replaced.start + first_seq,
        _ => seq,
    });
    items
}

/// Like [`splice`], for new items whose own jumps already have the right targets.
pub(crate) fn splice_numbered(
    mission: &[MissionItem],
    replaced: Range<usize>,
    new: &[MissionItem],
    first_seq: usize,
) -> Vec<MissionItem> {
    let mut items = splice(mission, replaced.clone(), &vec![MissionItem::filler(); new.len()], first_seq);
    items[replaced.start..][..new.len()].copy_from_slice(new);
    items
}

/// Removes the items at the indices that `is_removed` selects. A jump to one of them goes to the next item that stays.
pub(crate) fn remove_items(
    mission: &[MissionItem],
    is_removed: impl Fn(usize) -> bool,
    first_seq: usize,
) -> Vec<MissionItem> {
    let removed = Vec::from_iter((0..mission.len()).filter(|index| is_removed(*index)));
    let mut items = Vec::from_iter((0..mission.len()).filter(|index| !is_removed(*index)).map(|index| mission[index]));
    move_jumps(&mut items, |seq| seq - removed.partition_point(|index| index + first_seq < seq));
    items
}

/// The index of each item that is jumped to.
pub(super) fn jump_targets(mission: &[MissionItem], first_seq: usize) -> impl Iterator<Item = usize> {
    let jumps = mission.iter().filter(|item| item.command == command::JUMP);
    jumps.filter_map(move |jump| (jump.params[0] as usize).checked_sub(first_seq))
}

pub(crate) fn move_jumps(mission: &mut [MissionItem], new_seq_of: impl Fn(usize) -> usize) {
    for jump in mission.iter_mut().filter(|item| item.command == command::JUMP) {
        let seq = jump.params[0] as usize;
        if new_seq_of(seq) != seq {
            jump.params[0] = new_seq_of(seq) as f32;
        }
    }
}
