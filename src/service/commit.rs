//! Puts a mission on the vehicle and proves that it is there. Failing that, it puts the old one back.

use std::time::Duration;

use mavlink::MessageData;

use super::Session;
use crate::error::{Error, ErrorKind, Result, fail};
use crate::mission::{MissionItem, first_difference, first_seq};
use crate::protocol::mav::*;
use crate::protocol::{Address, Ask, Download, List, Message, Upload, request_message};
use crate::world::{Autopilot, Home};

const MISSION: List = List::MAV_MISSION_TYPE_MISSION;
/// PX4's verdict is not tied to a mission's id, so it counts only this long after the upload.
const VERDICT_DELAY: Duration = Duration::from_secs(2);
const RESTORE_ATTEMPTS: u32 = 3;

pub(super) struct Commit<'a> {
    pub session: &'a mut Session,
    pub autopilot: Autopilot,
    pub home: Home,
    /// Without a home PX4 judges no mission, and calls every one invalid.
    pub can_be_judged: bool,
}

impl Commit<'_> {
    /// On an error other than [`ErrorKind::MissionDamaged`], the vehicle holds `old`.
    pub async fn replace(&mut self, old: &[MissionItem], new: &[MissionItem]) -> Result<()> {
        let old_seq = self
            .current(request_message(self.session.peer, MISSION_CURRENT_DATA::ID), |_| true, false)
            .await
            .map(|current| current.seq);
        refuse_if_armed(self.session).await?;
        let Err(failure) = self.install(new).await else {
            return Ok(());
        };
        for _ in 0..RESTORE_ATTEMPTS {
            match self.restore(old, old_seq).await {
                Ok(()) => return Err(failure),
                Err(error) => tracing::warn!("the old mission is not back yet: {error}"),
            }
        }
        fail!(
            MissionDamaged,
            "do not fly, the vehicle may hold parts of two missions; upload one again (the cause: {failure})"
        )
    }

    async fn install(&mut self, items: &[MissionItem]) -> Result<()> {
        let uploaded_at = self.write(items).await?;
        let start = first_seq(self.autopilot) + items.iter().position(MissionItem::is_destination).unwrap_or(0);
        // Both autopilots keep the old mission's current item, and would start the new one in its middle.
        if self
            .current(set_current(self.session.peer, 0), |current| usize::from(current.seq) <= start, true)
            .await
            .is_none()
        {
            fail!(Transfer, "the vehicle would not go back to the mission's first item; check the link and try again");
        }
        if self.autopilot == Autopilot::Px4 && self.can_be_judged {
            self.session.hub.sleep_until(uploaded_at + VERDICT_DELAY).await;
            self.hear_verdict().await?;
        }
        Ok(())
    }

    async fn hear_verdict(&mut self) -> Result<()> {
        let current = self.current(request_message(self.session.peer, MISSION_CURRENT_DATA::ID), |_| true, false).await;
        let is_invalid = current.is_some_and(|current| current.mission_state == MissionState::MISSION_STATE_NO_MISSION);
        match self.session.status()?.rejection.or(is_invalid.then(|| "it gave no reason".into())) {
            Some(reason) => fail!(
                Infeasible,
                "PX4 will not fly the mission: {reason}; mend that in the ground station and try again"
            ),
            None => Ok(()),
        }
    }

    async fn restore(&mut self, old: &[MissionItem], old_seq: Option<u16>) -> Result<()> {
        if first_difference(self.autopilot, old, &self.read("checking the old mission").await?).is_some() {
            self.write(old).await?;
            if let Some(seq) = old_seq.filter(|_| !old.is_empty()) {
                self.current(set_current(self.session.peer, seq), |current| current.seq == seq, false).await;
            }
        }
        Ok(())
    }

    /// The read-back decides, not the acknowledgement: that may be lost, stale or wrong. Gives the time that the upload ended.
    async fn write(&mut self, items: &[MissionItem]) -> Result<Duration> {
        let home_row = vec![MissionItem::home(self.home); first_seq(self.autopilot)];
        let upload = Upload::new(self.session.peer, MISSION, [&home_row, items].concat());
        let sent = self.session.run("uploading", upload).await;
        let uploaded_at = self.session.hub.now();
        let held = self.read("verifying").await;
        let verified = held.and_then(|held| match first_difference(self.autopilot, items, &held) {
            None => Ok(uploaded_at),
            Some(index) => Err(Error::new(
                ErrorKind::Transfer,
                format!(
                    "item {} came back different from the one sent; let any other transfer end, and try again",
                    index + home_row.len()
                ),
            )),
        });
        verified.map_err(|unverified| sent.err().unwrap_or(unverified))
    }

    async fn read(&mut self, doing: &'static str) -> Result<Vec<MissionItem>> {
        let rows = self.session.run(doing, Download::new(self.session.peer, MISSION)).await?;
        Ok(rows.into_iter().skip(first_seq(self.autopilot)).collect())
    }

    /// Says `question` until a MISSION_CURRENT fits.
    async fn current(
        &mut self,
        question: Message,
        fits: impl Fn(&MISSION_CURRENT_DATA) -> bool,
        is_needed: bool,
    ) -> Option<MISSION_CURRENT_DATA> {
        let answer_in = |message: &MavMessage| match message {
            MavMessage::MISSION_CURRENT(current) if fits(current) => Some(current.clone()),
            _ => None,
        };
        let ask = if is_needed { Ask::patiently(question, answer_in) } else { Ask::briefly(question, answer_in) };
        self.session.run("reading the current item", ask).await.ok().flatten()
    }
}

// Its successor, MAV_CMD_DO_SET_MISSION_CURRENT, does nothing on PX4.
#[allow(deprecated)]
pub(super) fn set_current(vehicle: Address, seq: u16) -> Message {
    MavMessage::MISSION_SET_CURRENT(MISSION_SET_CURRENT_DATA {
        seq,
        target_system: vehicle.system,
        target_component: vehicle.component,
    })
    .into()
}

/// Asks for a fresh heartbeat, since the last one may be from before the pilot touched the switch.
pub(super) async fn refuse_if_armed(session: &mut Session) -> Result<()> {
    let is_heartbeat = |message: &MavMessage| matches!(message, MavMessage::HEARTBEAT(_)).then_some(());
    let ask = Ask::patiently(request_message(session.peer, HEARTBEAT_DATA::ID), is_heartbeat);
    if session.run("checking that it is disarmed", ask).await?.is_none() {
        fail!(Link, "the vehicle's heartbeat has stopped; check the link and try again");
    }
    if session.status()?.is_armed() {
        fail!(Armed, "the vehicle is armed; disarm it and try again");
    }
    Ok(())
}
