//! Detects that another client has uploaded a mission. This starts a hands-free re-plan, or warns the pilot that
//! Skylace's survey was replaced.
//!
//! When traffic suggests an upload, the worker downloads the mission, and the monitor compares it with the last known
//! one. A fence upload or Skylace's own upload therefore never counts.

use std::time::Duration;

use crate::mission::MissionItem;
use crate::protocol::TransferMonitor;
use crate::upload::is_same;
use crate::world::Autopilot;

/// QGroundControl uploads the fence and the rally points after the mission, so the monitor waits this long.
pub(crate) const SETTLE_TIME: Duration = Duration::from_secs(2);
/// ArduPilot shows no trace of an upload of the same length, so a companion computer polls its mission. The pause
/// between reads is at least this long, and at least `PAUSES_PER_READ` times the duration of a read.
const MIN_POLL_PAUSE: Duration = Duration::from_secs(2);
const PAUSES_PER_READ: u32 = 20;
/// ArduPilot stays busy for 8 s after an interrupted upload, but not after a complete one.
const STALL: Duration = Duration::from_secs(4);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum UploadDetection {
    None,
    Finished,
    /// The upload may have been interrupted. Skylace cannot see the result that the ground station received.
    Doubtful,
}

/// One download of the vehicle's mission.
pub(crate) struct MissionRead {
    pub mission: Vec<MissionItem>,
    pub began_at: Duration,
    pub ended_at: Duration,
    /// When the vehicle last refused a read because it was receiving an upload.
    pub refused_at: Option<Duration>,
    pub traffic: TransferMonitor,
}

#[derive(Default)]
pub(crate) struct MissionMonitor {
    /// The traffic that has already been handled.
    seen: TransferMonitor,
    /// The vehicle's mission at that time, if it is known.
    baseline: Option<Vec<MissionItem>>,
    /// Whether the baseline is a survey that Skylace uploaded.
    is_ours: bool,
    last_read_at: Duration,
    poll_at: Duration,
}

impl MissionMonitor {
    /// Forgets all earlier traffic, because the monitor was not active.
    pub fn reset(&mut self, now: Duration, traffic: TransferMonitor) {
        *self = Self { seen: traffic, last_read_at: now, ..Self::default() };
    }

    /// Records the mission that one of Skylace's own tasks read or wrote.
    pub fn accept(&mut self, now: Duration, mission: Vec<MissionItem>, traffic: TransferMonitor, is_ours: bool) {
        *self =
            Self { seen: traffic, baseline: Some(mission), is_ours, last_read_at: now, poll_at: now + MIN_POLL_PAUSE };
    }

    pub fn has_own_survey(&self) -> bool {
        self.is_ours
    }

    pub fn holds(&self, autopilot: Autopilot, mission: &[MissionItem]) -> bool {
        self.baseline.as_ref().is_some_and(|baseline| is_same(autopilot, baseline, mission))
    }

    pub fn is_due(&self, now: Duration, traffic: &TransferMonitor, polls: bool) -> bool {
        if traffic.shows_change_since(&self.seen) {
            return now >= traffic.changed_at + SETTLE_TIME;
        }
        self.baseline.is_none() || (polls && now >= self.poll_at)
    }

    pub fn judge(&mut self, autopilot: Autopilot, mission_read: MissionRead) -> UploadDetection {
        let MissionRead { mission, began_at, ended_at, traffic, .. } = mission_read;
        let refused_at = mission_read.refused_at.filter(|at| *at >= self.last_read_at);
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
            // The upload passed through the relay, so the ground station knows its result.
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

    /// An interrupted upload is either too short, or continues with the survey items of the old mission.
    fn may_be_torn(&self, autopilot: Autopilot, mission: &[MissionItem]) -> bool {
        let Some(old) = self.baseline.as_ref().filter(|old| old.len() >= mission.len()) else { return true };
        let survey_end = mission.iter().rposition(MissionItem::is_camera_command).unwrap_or(mission.len());
        let last_place = mission[..survey_end].iter().rposition(|item| item.place().is_some());
        last_place.is_none_or(|index| is_same(autopilot, &old[index..=index], &mission[index..=index]))
    }
}
