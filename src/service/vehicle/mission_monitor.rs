//! Notices that someone else has uploaded a mission: for hands-free, and to tell the pilot that our survey is gone.
//!
//! The traffic gives cause to look, and the look decides. So neither a fence nor our own upload is ever taken for one.

use std::time::Duration;

use crate::mission::MissionItem;
use crate::protocol::TransferMonitor;
use crate::upload::is_same;
use crate::world::Autopilot;

/// QGroundControl follows its mission with the fence and the rally points.
pub(crate) const SETTLING: Duration = Duration::from_secs(2);
/// ArduPilot shows no trace of an upload of the same length, so on board its mission is read this often at most,
/// and for no more than this share of the time.
const MIN_POLL_PAUSE: Duration = Duration::from_secs(2);
const PAUSES_PER_READ: u32 = 20;
/// ArduPilot stays busy for 8 s after an upload that broke off, and not at all after one that ended.
const STALL: Duration = Duration::from_secs(4);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum UploadDetection {
    None,
    Finished,
    /// It may have broken off, and the station's own word on that cannot be heard from here.
    Doubtful,
}

/// A look at the vehicle's mission.
pub(crate) struct MissionRead {
    pub mission: Vec<MissionItem>,
    pub began_at: Duration,
    pub ended_at: Duration,
    /// When the vehicle last refused a read because it was taking an upload.
    pub refused_at: Option<Duration>,
    pub traffic: TransferMonitor,
}

#[derive(Default)]
pub(crate) struct MissionMonitor {
    /// The traffic that has been accounted for.
    seen: TransferMonitor,
    /// What the vehicle held by then, if that is known.
    baseline: Option<Vec<MissionItem>>,
    /// Whether that is a survey of ours.
    is_ours: bool,
    looked_at: Duration,
    poll_at: Duration,
}

impl MissionMonitor {
    /// Forgets what has happened so far, which nobody was watching for.
    pub fn stand_down(&mut self, now: Duration, traffic: TransferMonitor) {
        *self = Self { seen: traffic, looked_at: now, ..Self::default() };
    }

    /// Takes in what a job of our own found or left on the vehicle.
    pub fn accept(&mut self, now: Duration, mission: Vec<MissionItem>, traffic: TransferMonitor, is_ours: bool) {
        *self = Self { seen: traffic, baseline: Some(mission), is_ours, looked_at: now, poll_at: now + MIN_POLL_PAUSE };
    }

    pub fn guards_survey(&self) -> bool {
        self.is_ours
    }

    pub fn holds(&self, autopilot: Autopilot, mission: &[MissionItem]) -> bool {
        self.baseline.as_ref().is_some_and(|baseline| is_same(autopilot, baseline, mission))
    }

    pub fn is_due(&self, now: Duration, traffic: &TransferMonitor, polls: bool) -> bool {
        if traffic.shows_change_since(&self.seen) {
            return now >= traffic.changed_at + SETTLING;
        }
        self.baseline.is_none() || (polls && now >= self.poll_at)
    }

    pub fn judge(&mut self, autopilot: Autopilot, look: MissionRead) -> UploadDetection {
        let MissionRead { mission, began_at, ended_at, traffic, .. } = look;
        let refused_at = look.refused_at.filter(|at| *at >= self.looked_at);
        let is_unchanged = self.holds(autopilot, &mission);
        let has_changed = match self.baseline {
            _ if self.seen.mission_id.is_some_and(|id| Some(id) != traffic.mission_id) => true,
            Some(_) => !is_unchanged,
            None => refused_at.is_some() || traffic.mission_traces != self.seen.mission_traces,
        };
        let quiet_since = if traffic.shows_change_since(&self.seen) { traffic.changed_at } else { began_at };
        let has_stalled = refused_at.is_some_and(|at| at >= quiet_since + STALL);
        let upload = if traffic.uploads_begun != self.seen.uploads_begun
            || traffic.uploads_finished != self.seen.uploads_finished
        {
            // It went through the relay, and the station knows how it ended.
            if traffic.is_upload_open() { UploadDetection::None } else { UploadDetection::Finished }
        } else if !has_changed {
            UploadDetection::None
        } else if has_stalled && self.may_be_torn(autopilot, &mission) {
            UploadDetection::Doubtful
        } else {
            UploadDetection::Finished
        };
        self.accept(ended_at, mission, traffic, self.is_ours && is_unchanged);
        if refused_at.is_none() {
            self.poll_at = self.poll_at.max(ended_at + (ended_at - began_at) * PAUSES_PER_READ);
        }
        upload
    }

    /// A broken upload stops short of its end, or runs on into the old mission's survey.
    fn may_be_torn(&self, autopilot: Autopilot, mission: &[MissionItem]) -> bool {
        let Some(old) = self.baseline.as_ref().filter(|old| old.len() >= mission.len()) else { return true };
        let survey_end = mission.iter().rposition(MissionItem::is_camera_command).unwrap_or(mission.len());
        let last_place = mission[..survey_end].iter().rposition(|item| item.place().is_some());
        last_place.is_none_or(|index| is_same(autopilot, &old[index..=index], &mission[index..=index]))
    }
}
