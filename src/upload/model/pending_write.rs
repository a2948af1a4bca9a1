//! A change to what a vehicle holds, and what to make of whatever is found there midway.

use serde::{Deserialize, Serialize};

use super::flight_progress::FlightProgress;
use super::item_serde;
use crate::error::{Error, Reason};
use crate::mission::{MissionItem, first_difference};
use crate::world::Autopilot;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Identity {
    pub autopilot: Autopilot,
    pub system: u8,
    /// Its board's serial number in hexadecimal, if it tells one.
    pub uid: Option<String>,
}

impl Identity {
    /// An answer may have been lost. Even then, nothing is written to a vehicle that does not hold what we left.
    pub(crate) fn may_be(&self, other: &Self) -> bool {
        (self.autopilot, self.system) == (other.autopilot, other.system)
            && self.uid.as_ref().zip(other.uid.as_ref()).is_none_or(|(one, other)| one == other)
    }
}

/// What a vehicle holds.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct MissionSnapshot {
    /// ArduPilot's row 0, which it lacks until it has had a mission. It says nothing about the mission.
    #[serde(with = "item_serde")]
    pub home_row: Vec<MissionItem>,
    #[serde(with = "item_serde")]
    pub mission: Vec<MissionItem>,
    #[serde(with = "item_serde")]
    pub fence: Vec<MissionItem>,
    pub current_seq: Option<u16>,
    #[serde(default, rename = "assignment")]
    pub progress: Option<Box<FlightProgress>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum WriteKind {
    Area,
    Replan,
    Fence,
    Undo,
    Gaps,
    NextFlight,
}

/// The last upload, with what undoing it brings back.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Undo {
    pub purpose: WriteKind,
    pub before: MissionSnapshot,
    pub after: MissionSnapshot,
    #[serde(default)]
    pub is_undone: bool,
}

impl Undo {
    /// What Skylace last left on the vehicle.
    pub fn left(&self) -> &MissionSnapshot {
        if self.is_undone { &self.before } else { &self.after }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct PendingWrite {
    pub purpose: WriteKind,
    pub old: MissionSnapshot,
    pub new: MissionSnapshot,
    /// What undo is to bring back, where `old` is only our own earlier answer to the same request.
    pub origin: Option<MissionSnapshot>,
    pub has_fence_store: bool,
    /// Without a home PX4 judges no mission, and calls every one invalid.
    pub can_be_judged: bool,
    /// Whether the new mission has been given up.
    pub is_restoring: bool,
    /// Items that came back otherwise than we sent them.
    #[serde(with = "item_serde")]
    pub garbled: Vec<MissionItem>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ReadBack {
    /// The old mission or the new one.
    Whole,
    /// What our writes may leave when they break off.
    Torn,
    /// What we have just sent, but not as we sent it.
    Garbled,
    Foreign,
}

pub(crate) fn is_same(autopilot: Autopilot, one: &[MissionItem], other: &[MissionItem]) -> bool {
    first_difference(autopilot, one, other).is_none()
}

pub(crate) fn replaced(was_changing_fence: bool) -> Error {
    let fix = if was_changing_fence { "check it, and the fence too" } else { "download it to see what it is" };
    Error::new(Reason::Replaced, format!("someone else put a mission on the vehicle, which is left there; {fix}"))
}

impl PendingWrite {
    pub fn goal(&self) -> &MissionSnapshot {
        if self.is_restoring { &self.old } else { &self.new }
    }

    pub fn undo(&self) -> Option<Undo> {
        let before = self.origin.as_ref().unwrap_or(&self.old).clone();
        (self.purpose != WriteKind::Undo).then(|| Undo {
            purpose: self.purpose,
            before,
            after: self.new.clone(),
            is_undone: false,
        })
    }

    /// Whose mission `held` is. `follows_write` says that the vehicle was taking our items just before.
    pub fn judge(&self, autopilot: Autopilot, held: &[MissionItem], follows_write: bool) -> ReadBack {
        let (old, new, sent) = (&self.old.mission, &self.new.mission, &self.goal().mission);
        let matches = |mission: &[MissionItem], index: usize| {
            mission.get(index..=index).is_some_and(|item| is_same(autopilot, item, &held[index..=index]))
        };
        if is_same(autopilot, old, held) || is_same(autopilot, new, held) {
            return ReadBack::Whole;
        }
        // A count cuts the mission short and items then fill it up, so a pilot who only deleted items is told from us.
        let longest = if self.is_restoring { old.len().max(new.len()) } else { new.len() };
        let has_our_length = (old.len().min(new.len())..=longest).contains(&held.len());
        let is_ours = |index| [old, new, &self.garbled].iter().any(|mission| matches(mission, index));
        if (has_our_length || held.len() == self.garbled.len() && !held.is_empty()) && (0..held.len()).all(is_ours) {
            return ReadBack::Torn;
        }
        let is_ours_alone = |index: usize| held[index].place().is_some() && matches(new, index) && !matches(old, index);
        if follows_write && (held.len() == sent.len() || (0..held.len()).any(is_ours_alone)) {
            ReadBack::Garbled
        } else {
            ReadBack::Foreign
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mission::command;
    use crate::testing::ring;

    fn line(north_m: f64, count: u32) -> Vec<MissionItem> {
        let places = ring(&Vec::from_iter((0..count).map(|index| (f64::from(index) * 50.0, north_m))));
        places.into_iter().map(|place| MissionItem::placed(command::WAYPOINT, [0.0; 4], place, 100.0)).collect()
    }

    #[test]
    fn our_own_leavings_are_told_from_a_pilots_mission() {
        let (old, new) = (line(0.0, 10), line(500.0, 6));
        let change = PendingWrite {
            purpose: WriteKind::Area,
            old: MissionSnapshot { mission: old.clone(), ..MissionSnapshot::default() },
            new: MissionSnapshot { mission: new.clone(), ..MissionSnapshot::default() },
            origin: None,
            has_fence_store: true,
            can_be_judged: true,
            is_restoring: false,
            garbled: Vec::new(),
        };
        let edited = [&new[..5], &line(900.0, 1)].concat();
        let cases = [
            (new.clone(), false, ReadBack::Whole),
            (old[..6].to_vec(), false, ReadBack::Torn),
            ([&new[..2], &old[2..6]].concat(), false, ReadBack::Torn),
            (edited.clone(), true, ReadBack::Garbled),
            (new[..3].to_vec(), true, ReadBack::Garbled),
            (edited, false, ReadBack::Foreign),
            (old[..9].to_vec(), true, ReadBack::Foreign),
            (Vec::new(), true, ReadBack::Foreign),
        ];
        for (index, (held, follows_write, read_back)) in cases.into_iter().enumerate() {
            assert_eq!(change.judge(Autopilot::ArduPilot, &held, follows_write), read_back, "case {index}");
        }
        let restoring = PendingWrite { is_restoring: true, ..change };
        assert_eq!(restoring.judge(Autopilot::ArduPilot, &old[..9], false), ReadBack::Torn);
    }
}
