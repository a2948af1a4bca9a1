//! Reads and sets the current mission item, with MISSION_CURRENT and MISSION_SET_CURRENT.

use std::time::Duration;

use mavlink::MessageData;

use super::arming::refuse_if_flying;
use crate::error::{Result, fail};
use crate::hub::{Session, VEHICLE_LINK};
use crate::mission::{MissionItem, first_seq};
use crate::protocol::mav::*;
use crate::protocol::{Address, Message, RetriedRequest, request_message};
use crate::upload::model::pending_write::{MissionSnapshot, PendingWrite};
use crate::world::Autopilot;

/// PX4's feasibility result does not name a mission id, so it is trusted only after this delay from the upload.
const FEASIBILITY_DELAY: Duration = Duration::from_secs(2);

/// Sets the current item to the start of the new mission, and checks that PX4 accepts the mission as feasible.
pub(crate) async fn make_ready(
    session: &mut Session,
    autopilot: Autopilot,
    change: &PendingWrite,
    written_at: Option<Duration>,
) -> Result<()> {
    let start = first_seq(autopilot) + change.new.mission.iter().position(MissionItem::is_destination).unwrap_or(0);
    let is_at_start = |current: &MISSION_CURRENT_DATA| usize::from(current.seq) <= start;
    // Both autopilots keep the old mission's current item, and would start the new one in its middle.
    if session.status()?.is_flying_mission() {
        if !is_at_start(&require_current(session, ask_current(session), |_| true).await?) {
            fail!(
                Flying,
                short: ["The vehicle is flying the NEW mission", "Check where the vehicle is heading"],
                "the vehicle is flying the new mission and is already past its start; check where it is heading"
            );
        }
    } else {
        require_current(session, set_current(session.peer, 0), is_at_start).await?;
    }
    if autopilot != Autopilot::Px4 || !change.can_be_judged {
        return Ok(());
    }
    session.hub.sleep_until(written_at.map_or(Duration::ZERO, |at| at + FEASIBILITY_DELAY)).await;
    let state = require_current(session, ask_current(session), |_| true).await?.mission_state;
    // If Skylace uploaded nothing, a received rejection may be about another mission.
    let reason = session.status()?.rejection.filter(|_| written_at.is_some());
    match reason.or((state == MissionState::MISSION_STATE_NO_MISSION).then(|| "it gave no reason".into())) {
        Some(reason) => {
            fail!(Infeasible, short: ["PX4: {reason}"], "PX4 will not fly the mission: {reason}; fix this in the ground station and try again")
        }
        None => Ok(()),
    }
}

/// Sets the current item to the start, without waiting for a reply.
pub(crate) fn rewind(session: &Session) {
    session.hub.send(VEHICLE_LINK, set_current(session.peer, 0));
}

/// Restores the snapshot's current item, unless that would turn an aircraft in flight.
pub(crate) async fn go_to_item(session: &mut Session, snapshot: &MissionSnapshot) {
    let rows = snapshot.home_row.len() + snapshot.mission.len();
    if let Some(seq) = snapshot.current_seq.filter(|seq| usize::from(*seq) < rows && !snapshot.mission.is_empty())
        && refuse_if_flying(session).is_ok()
    {
        // ArduPilot advances at once past an item that is not a destination.
        let ahead =
            snapshot.home_row.iter().map(|_| false).chain(snapshot.mission.iter().map(MissionItem::is_destination));
        let last =
            ahead.enumerate().skip(seq.into()).find(|(_, is_destination)| *is_destination).map_or(rows, |(row, _)| row);
        let fits = |current: &MISSION_CURRENT_DATA| (usize::from(seq)..=last).contains(&current.seq.into());
        let ask = RetriedRequest::required(set_current(session.peer, seq), current_in(fits));
        session.run("setting the current item", ask).await.ok();
    }
}

pub(crate) async fn read_current_seq(session: &mut Session) -> Result<Option<u16>> {
    let ask = RetriedRequest::optional(ask_current(session), current_in(|_| true));
    Ok(session.run("reading the current item", ask).await?.map(|current| current.seq))
}

/// Repeats `question` until a matching MISSION_CURRENT arrives.
async fn require_current(
    session: &mut Session,
    question: Message,
    fits: impl Fn(&MISSION_CURRENT_DATA) -> bool,
) -> Result<MISSION_CURRENT_DATA> {
    match session.run("reading the current item", RetriedRequest::required(question, current_in(fits))).await? {
        Some(current) => Ok(current),
        None => {
            fail!(
                Transfer,
                "the vehicle did not set the first mission item as the current item; check the link and try again"
            )
        }
    }
}

fn current_in(fits: impl Fn(&MISSION_CURRENT_DATA) -> bool) -> impl Fn(&MavMessage) -> Option<MISSION_CURRENT_DATA> {
    move |message| match message {
        MavMessage::MISSION_CURRENT(current) if fits(current) => Some(current.clone()),
        _ => None,
    }
}

fn ask_current(session: &Session) -> Message {
    request_message(session.peer, MISSION_CURRENT_DATA::ID)
}

// The successor of MISSION_SET_CURRENT, MAV_CMD_DO_SET_MISSION_CURRENT, does nothing on PX4.
#[allow(deprecated)]
pub(crate) fn set_current(vehicle: Address, seq: u16) -> Message {
    MavMessage::MISSION_SET_CURRENT(MISSION_SET_CURRENT_DATA {
        seq,
        target_system: vehicle.system,
        target_component: vehicle.component,
    })
    .into()
}
