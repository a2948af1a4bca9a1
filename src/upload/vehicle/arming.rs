//! Refuses to write to a vehicle that is armed, or that is flying its mission.

use mavlink::MessageData;

use crate::error::{Error, Reason, Result, fail};
use crate::hub::Session;
use crate::protocol::mav::*;
use crate::protocol::{RetriedRequest, request_message};

/// Requests a new HEARTBEAT, because the pilot may have armed the vehicle since the last one.
pub(crate) async fn refuse_if_armed(session: &mut Session, may_be_armed: bool) -> Result<()> {
    let is_heartbeat = |message: &MavMessage| matches!(message, MavMessage::HEARTBEAT(_)).then_some(());
    let ask = RetriedRequest::required(request_message(session.peer, HEARTBEAT_DATA::ID), is_heartbeat);
    if session.run("checking that it is disarmed", ask).await?.is_none() {
        fail!(Link, "the vehicle's heartbeat has stopped; check the link and try again");
    }
    if session.status()?.is_armed() && !may_be_armed {
        fail!(Armed, "the vehicle is armed; disarm it and try again");
    }
    refuse_if_flying(session)
}

pub(crate) fn refuse_if_flying(session: &Session) -> Result<()> {
    if session.status()?.is_flying_mission() { Err(flying()) } else { Ok(()) }
}

pub(crate) fn flying() -> Error {
    Error::new(Reason::Flying, "the vehicle is flying its mission or returning; land, or change its mode")
}
