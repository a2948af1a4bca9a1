//! Runs the service's main loop. The `GcsServer` replies to ground stations while the `Worker` works with the vehicle.

use std::time::Duration;

use tokio::sync::{mpsc, watch};

use super::gcs::param_table::{ParamTable, Switches};
use super::gcs::server::{GcsServer, ServerEvent};
use super::remote::{Command, RemotePort};
use super::vehicle::photo_recorder;
use super::vehicle::worker::{Worker, WorkerEvent};
use crate::error::Result;
use crate::hub::{Hub, VEHICLE_LINK};
use crate::protocol::{VehicleStatus, request_message};
use crate::upload::{Outcome, Uploader, status_text};

/// This interval is short enough to follow a turn.
const WIND_POLL: Duration = Duration::from_secs(4);

pub(crate) struct Service {
    pub uploader: Uploader,
    /// The default for `SL_HANDS_FREE`.
    pub hands_free: bool,
    /// The system ids that may send requests. An empty list allows all.
    pub allowed: Vec<u8>,
    /// This is called once a second while the service is replying to ground stations.
    pub on_watchdog_tick: fn(),
    pub remote: RemotePort,
}

/// Runs until `stop` completes. An upload that has begun is first completed or rolled back.
pub(crate) async fn serve(hub: Hub, service: Service, stop: impl Future, mut on_outcome: impl FnMut(Result<Outcome>)) {
    let Service { uploader, hands_free, allowed, on_watchdog_tick, remote: RemotePort { mut commands, reads, view } } =
        service;
    let (state, switches) = (uploader.state.clone(), Switches { hands_free, unfence: uploader.unfence });
    let mut saved = state.saved();
    let mut gcs_server =
        GcsServer::new(ParamTable::new(&saved, uploader.inputs.cameras.keys(), switches), allowed, saved.obeyed_at);
    saved = gcs_server.saved();

    // The server admits one request at a time, and the worker sends one event for each, so neither queue grows.
    let ((requests, to_work_on), (event_sender, mut worker_events)) = (mpsc::channel(1), mpsc::unbounded_channel());
    let (param_table, stopping) = (watch::Sender::new(gcs_server.param_table.clone()), watch::Sender::new(false));
    let worker =
        Worker::new(hub.clone(), uploader, param_table.subscribe(), stopping.subscribe(), event_sender, view.clone());
    view.send_modify(|view| view.param_table = Some(gcs_server.param_table.clone()));
    let (mut requests, mut listener) = (Some(requests), hub.listen());
    let (mut stop, mut wind_polls) = (std::pin::pin!(stop), tokio::time::interval(WIND_POLL));
    let mut watchdog_ticks = tokio::time::interval(Duration::from_secs(1));
    let has_vehicle = || hub.tracker(|tracker| tracker.vehicle(hub.now()).is_some());
    let front = async {
        loop {
            let (wake_at, mut outcomes, mut remote_reply) = (gcs_server.poll_timeout(), Vec::new(), None);
            tokio::select! {
                received = listener.next() => gcs_server.handle_message(hub.now(), &received, has_vehicle()),
                () = hub.sleep_until(wake_at.unwrap_or_default()), if wake_at.is_some() => gcs_server.handle_timeout(hub.now()),
                Some((command, reply)) = commands.recv(), if requests.is_some() => {
                    remote_reply = Some((reply, match command {
                        Command::Set(values) => gcs_server.set_all(&values),
                        Command::Start(request) => gcs_server.start(hub.now(), request),
                    }));
                }
                _ = wind_polls.tick() => ask_for_wind(&hub),
                _ = watchdog_ticks.tick() => on_watchdog_tick(),
                worker_events = worker_events.recv() => match worker_events {
                    Some(WorkerEvent::Ended(outcome)) => outcomes.extend(gcs_server.handle_end(outcome.as_ref()).then_some(outcome)),
                    Some(WorkerEvent::Recovered(outcome)) => outcomes.push(outcome),
                    Some(WorkerEvent::Uploaded) => gcs_server.handle_upload(),
                    None => return,
                },
                _ = &mut stop, if requests.is_some() => {
                    requests = None;
                    stopping.send_replace(true);
                }
            }
            outcomes.iter().for_each(|outcome| gcs_server.show(outcome.as_ref()));
            let (events, answers) = (gcs_server.poll_events(), gcs_server.poll_transmit());
            let parameters = gcs_server.poll_parameters(hub.now(), has_vehicle());
            let is_unchanged = remote_reply.is_none() && view.borrow().is_busy == gcs_server.is_busy();
            if answers.is_empty() && parameters.is_empty() && events.is_empty() && outcomes.is_empty() && is_unchanged {
                continue;
            }
            // A parameter is saved before it is echoed, and a signed request's timestamp is saved before the request
            // runs.
            if saved != gcs_server.saved() {
                saved = gcs_server.saved();
                if let Err(error) = state.save_service(&saved).await {
                    status_text::warn_because(&hub, "The SL_ parameters will be lost at a restart", &error);
                }
            }
            param_table.send_replace(gcs_server.param_table.clone());
            answers.into_iter().for_each(|(link, message)| hub.send_on(link, message));
            parameters.into_iter().for_each(|(link, message)| hub.send_paced(link, message, false));
            for event in events {
                match event {
                    ServerEvent::Start(request) => {
                        // The reminder of the last result would be taken for the result of this request.
                        hub.remind(None);
                        requests.iter().for_each(|requests| drop(requests.try_send(request.clone())))
                    }
                    ServerEvent::Refuse(error) => outcomes.push(Err(error)),
                }
            }
            view.send_modify(|view| {
                (view.param_table, view.is_busy) = (Some(gcs_server.param_table.clone()), gcs_server.is_busy());
                outcomes.iter().for_each(|outcome| view.show(outcome.as_ref()));
            });
            remote_reply.map(|(reply, answer)| reply.send(answer));
            for outcome in outcomes {
                status_text::report(&hub, outcome.as_ref());
                on_outcome(outcome);
            }
        }
    };
    tokio::select! {
        _ = async { tokio::join!(front, worker.run(to_work_on, reads)) } => {}
        () = photo_recorder::keep(&hub, &state) => {}
    }
    if let Err(error) = state.save_photo_log().await {
        tracing::warn!("{error}");
    }
    hub.drain().await;
}

/// Requests the wind from an armed vehicle. By default, an autopilot streams nothing to a companion computer's port.
fn ask_for_wind(hub: &Hub) {
    if let Some(status) = hub.vehicle().filter(VehicleStatus::is_armed) {
        for id in status.wind.missing_message_ids(hub.now(), WIND_POLL / 2, status.heartbeat.autopilot) {
            hub.send_paced(Some(VEHICLE_LINK), request_message(status.address, id), false);
        }
    }
}
