//! Makes one attempt to write the mission and the fence. The next read-back decides whether it worked.

use std::time::Duration;

use super::transaction::Transaction;
use crate::error::{Reason, Result};
use crate::hub::gcs_busy_error;
use crate::mission::{MissionItem, for_upload};
use crate::protocol::{List, Upload};
use crate::upload::model::pending_write::{MissionSnapshot, is_same};
use crate::upload::vehicle::arming::flying;
use crate::world::Autopilot;

/// The time that a ground station gets to continue its own transfer.
const BUSY_PAUSE: Duration = Duration::from_secs(2);

impl Transaction<'_> {
    /// Writes the lists that differ. A fence polygon is removed before a mission that would cross it is written, and is
    /// put back only after that mission is replaced.
    ///
    /// Also returns whether the vehicle began to receive the mission.
    pub(super) async fn write(&mut self, held: &MissionSnapshot) -> (Result<()>, bool) {
        let (autopilot, goal) = (self.autopilot(), self.change.goal().clone());
        let mut lists = Vec::new();
        if !is_same(autopilot, &goal.mission, &held.mission) {
            let rows = goal.home_row.iter().chain(&goal.mission).map(|item| for_upload(autopilot, item));
            lists.push((List::MAV_MISSION_TYPE_MISSION, rows.collect()));
        }
        if !is_same(autopilot, &goal.fence, &held.fence) {
            lists.insert(
                if goal.fence.len() < held.fence.len() { 0 } else { lists.len() },
                (List::MAV_MISSION_TYPE_FENCE, goal.fence),
            );
        }
        let mut was_accepted = false;
        for (list, items) in lists {
            let (outcome, has_begun) = self.upload(list, items).await;
            was_accepted |= has_begun && list == List::MAV_MISSION_TYPE_MISSION;
            if let Err(error) = outcome {
                if error.reason() == Reason::StationBusy {
                    tokio::time::sleep(BUSY_PAUSE).await;
                }
                return (Err(error), was_accepted);
            }
        }
        (Ok(()), was_accepted)
    }

    async fn upload(&mut self, list: List, items: Vec<MissionItem>) -> (Result<()>, bool) {
        let (hub, is_atomic) = (self.session.hub.clone(), self.autopilot() == Autopilot::Px4);
        self.session.expect(&items);
        let (upload, started) = (Upload::new(self.session.peer, list, items, self.session.window()), hub.now());
        let abort_reason = |upload: &Upload, is_silent: bool| {
            if !upload.has_begun() {
                // Sending MISSION_COUNT again would overwrite what the ground station is sending.
                return (is_silent && hub.traffic().busy_until > started).then(gcs_busy_error);
            }
            // PX4 still has its old mission, so the upload can stop. ArduPilot does not, so finishing is safer.
            let is_flying = hub.vehicle().is_some_and(|status| status.is_flying_mission());
            (is_atomic && is_flying && !upload.has_sent_last()).then(flying)
        };
        let (outcome, upload) = self.session.run_unless("uploading", upload, abort_reason).await;
        self.may_be_touched |= !is_atomic || upload.has_sent_last();
        self.written_at = upload.has_begun().then(|| hub.now()).or(self.written_at);
        (outcome, upload.has_begun())
    }
}
