//! The service's loop: takes requests, and runs one job at a time.

use std::time::Duration;

use tokio::sync::watch;
use tokio::task::JoinSet;

use super::hub::{Heard, VEHICLE_LINK};
use super::inbox::Inbox;
use super::{Hub, Job, SKYLACE_COMPONENT, Session, pilot};
use crate::error::{Error, ErrorKind, Result};
use crate::mission::{MissionItem, area_of_zones, zones_of};
use crate::protocol::mav::{COMMAND_ACK_DATA, MavMessage, MavResult};
use crate::protocol::{AUTOPILOT_COMPONENT, Address, Message, VehicleStatus, request_message};
use crate::survey::{Subject, Survey};

/// Stations retry, so the same request within this time counts once.
const RETRY_WINDOW: Duration = Duration::from_secs(3);
const VEHICLE_PATIENCE: Duration = Duration::from_secs(5);

/// Often enough to follow a turn.
const WIND_POLL: Duration = Duration::from_secs(4);

/// Runs until `stop` ends. An upload that has begun is finished or undone first.
pub(crate) async fn serve(hub: Hub, job: Job, stop: impl Future, mut on_outcome: impl FnMut(Result<Survey>)) {
    let (stopping, is_stopping) = watch::channel(false);
    let (mut listener, mut inbox, mut running) = (hub.listen(), Inbox::default(), JoinSet::new());
    let mut last_request: Option<(Vec<MissionItem>, Duration)> = None;
    let (mut stop, mut wind_polls) = (std::pin::pin!(stop), tokio::time::interval(WIND_POLL));
    loop {
        let wake_at = inbox.poll_timeout();
        let request = tokio::select! {
            heard = listener.next() => is_request(&heard).then(|| {
                decline_command(&hub, &heard);
                inbox.handle_message(hub.now(), &heard)
            }).flatten(),
            () = hub.sleep_until(wake_at.unwrap_or_default()), if wake_at.is_some() => inbox.handle_timeout(hub.now()),
            _ = wind_polls.tick() => {
                ask_for_wind(&hub);
                None
            }
            Some(Ok(outcome)) = running.join_next() => {
                on_outcome(outcome);
                None
            }
            _ = &mut stop => break,
        };
        inbox.poll_transmit().into_iter().for_each(|(link, message)| hub.send(link, message));

        let is_retry = |polygon: &[MissionItem]| {
            last_request.as_ref().is_some_and(|(last, at)| {
                is_same(last, polygon) && (!running.is_empty() || hub.now() - *at < RETRY_WINDOW)
            })
        };
        let refusal = match request {
            None => continue,
            Some(Ok(polygon)) if is_retry(&polygon) => continue,
            Some(Ok(polygon)) if running.is_empty() => {
                tracing::info!(items = polygon.len(), "polygon received");
                last_request = Some((polygon.clone(), hub.now()));
                running.spawn(survey(hub.clone(), job.clone(), polygon, is_stopping.clone()));
                continue;
            }
            Some(Ok(_)) => Error::new(
                ErrorKind::Busy,
                "the last request is still being worked on; send this one again when it has ended",
            ),
            Some(Err(error)) => error,
        };
        pilot::report(&hub, Err(&refusal));
        on_outcome(Err(refusal));
    }
    stopping.send_replace(true);
    running.join_all().await.into_iter().for_each(on_outcome);
    hub.drain().await;
}

/// An autopilot streams nothing to a companion's port unless it is set up to, so a flying one is asked.
fn ask_for_wind(hub: &Hub) {
    if let Some(status) = hub.vehicle().filter(VehicleStatus::is_armed) {
        for id in status.wind.unheard(hub.now(), WIND_POLL / 2, status.heartbeat.autopilot) {
            hub.send(VEHICLE_LINK, request_message(status.address, id));
        }
    }
}

/// The autopilot's answers to our own transfers are addressed to us too.
fn is_request(heard: &Heard) -> bool {
    let target = heard.message.target();
    target.component == SKYLACE_COMPONENT && heard.from != Address { component: AUTOPILOT_COMPONENT, ..target }
}

/// Stations put NaN in the parameters that a fence does not use, and NaN equals nothing.
fn is_same(one: &[MissionItem], other: &[MissionItem]) -> bool {
    let meaning = |item: &MissionItem| (item.command, item.params[0].to_bits(), item.x, item.y);
    one.iter().map(meaning).eq(other.iter().map(meaning))
}

async fn survey(
    hub: Hub,
    job: Job,
    polygon: Vec<MissionItem>,
    mut is_stopping: watch::Receiver<bool>,
) -> Result<Survey> {
    let ready =
        async { Ok((area_of_zones(&zones_of(&polygon)?)?, Session::with_vehicle(&hub, VEHICLE_PATIENCE).await?)) };
    let (area, mut session) = ready.await.inspect_err(|error| pilot::report(&hub, Err(error)))?;
    job.run(&mut session, Subject::Area(area), async { is_stopping.wait_for(|is_stopping| *is_stopping).await.is_ok() })
        .await
}

/// A station that gets no answer to a command keeps asking.
fn decline_command(hub: &Hub, heard: &Heard) {
    let command = match heard.message.other() {
        Some(MavMessage::COMMAND_LONG(long)) => long.command,
        Some(MavMessage::COMMAND_INT(int)) => int.command,
        _ => return,
    };
    let (target_system, target_component) = (heard.from.system, heard.from.component);
    let ack = COMMAND_ACK_DATA {
        command,
        result: MavResult::MAV_RESULT_UNSUPPORTED,
        target_system,
        target_component,
        ..Default::default()
    };
    hub.send(heard.link, Message::from(MavMessage::COMMAND_ACK(ack)));
}
