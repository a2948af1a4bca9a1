//! Describes a pending write to a vehicle, and classifies the mission that is read back while the write is under way.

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
    /// The board's serial number in hexadecimal, if the autopilot reports one.
    pub uid: Option<String>,
}

impl Identity {
    /// A missing serial number matches any other, because its reply may have been lost. This is safe: recovery writes
    /// only to a vehicle that still has the items that Skylace left there.
    pub(crate) fn may_be(&self, other: &Self) -> bool {
        (self.autopilot, self.system) == (other.autopilot, other.system)
            && self.uid.as_ref().zip(other.uid.as_ref()).is_none_or(|(one, other)| one == other)
    }
}

/// The mission and the fence that a vehicle stores.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct MissionSnapshot {
    /// ArduPilot's item 0, which is missing until the first mission upload. It is not part of the mission.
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

/// The last upload, with the mission and fence that undo restores.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Undo {
    pub purpose: WriteKind,
    pub before: MissionSnapshot,
    pub after: MissionSnapshot,
    #[serde(default)]
    pub is_undone: bool,
}

impl Undo {
    /// Returns the mission and fence that Skylace last left on the vehicle.
    pub fn left(&self) -> &MissionSnapshot {
        if self.is_undone { &self.before } else { &self.after }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct PendingWrite {
    pub purpose: WriteKind,
    pub old: MissionSnapshot,
    pub new: MissionSnapshot,
    /// The state that undo restores, if `old` is only Skylace's earlier result for the same request.
    pub origin: Option<MissionSnapshot>,
    pub has_fence_store: bool,
    /// Whether PX4 can check the mission. Without a home position it reports every mission as invalid.
    pub can_be_judged: bool,
    /// Whether Skylace has abandoned the new mission and is restoring the old one.
    pub is_restoring: bool,
    /// The items of a read-back that differed from the items sent.
    #[serde(with = "item_serde")]
    pub garbled: Vec<MissionItem>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ReadBack {
    /// The vehicle has the complete old mission or the complete new one.
    Complete,
    /// The vehicle has a mix of items that an interrupted write by Skylace can leave.
    Torn,
    /// The vehicle has the mission that Skylace has just sent, but with changed items.
    Garbled,
    Foreign,
}

pub(crate) fn is_same(autopilot: Autopilot, one: &[MissionItem], other: &[MissionItem]) -> bool {
    first_difference(autopilot, one, other).is_none()
}

pub(crate) fn replaced(was_changing_fence: bool) -> Error {
    let fix = if was_changing_fence { "check the mission and the fence" } else { "download the mission and check it" };
    Error::new(
        Reason::Replaced,
        format!("another client uploaded a mission, and Skylace left it on the vehicle; {fix}"),
    )
    .with_short_texts([format!("Fix: {fix}")])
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

    /// Classifies the mission that was read back. `follows_write` is true if the vehicle was receiving Skylace's items
    /// just before the read.
    pub fn judge(&self, autopilot: Autopilot, held: &[MissionItem], follows_write: bool) -> ReadBack {
        let (old, new, sent) = (&self.old.mission, &self.new.mission, &self.goal().mission);
        let matches = |mission: &[MissionItem], index: usize| {
            mission.get(index..=index).is_some_and(|item| is_same(autopilot, item, &held[index..=index]))
        };
        if is_same(autopilot, old, held) || is_same(autopilot, new, held) {
            return ReadBack::Complete;
        }
        // MISSION_COUNT truncates the mission, and the items then overwrite it. The length therefore distinguishes an
        // interrupted write from a pilot who only deleted items.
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
    fn interrupted_write_is_distinguished_from_a_pilots_mission() {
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
            (new.clone(), false, ReadBack::Complete),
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
