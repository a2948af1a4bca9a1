//! The service's loop: the desk answers the stations, while the worker sees to the vehicle.

use std::time::Duration;

use tokio::sync::{mpsc, watch};

use super::desk::{Desk, Errand};
use super::dials::{Dials, Switches};
use super::photos;
use super::worker::{News, Worker};
use crate::error::Result;
use crate::hub::Hub;
use crate::hub::VEHICLE_LINK;
use crate::protocol::{VehicleStatus, request_message};
use crate::upload::Done;
use crate::upload::{Uploader, pilot};

/// Often enough to follow a turn.
const WIND_POLL: Duration = Duration::from_secs(4);

pub(crate) struct Service {
    pub uploader: Uploader,
    /// Unless the pilot has set the parameter.
    pub hands_free: bool,
    /// The systems that may ask. None stands for all.
    pub allowed: Vec<u8>,
    /// Called each second, for as long as stations are being answered.
    pub on_pulse: fn(),
}

/// Runs until `stop` ends. An upload that has begun is finished or undone first.
pub(crate) async fn serve(hub: Hub, service: Service, stop: impl Future, mut on_outcome: impl FnMut(Result<Done>)) {
    let Service { uploader, hands_free, allowed, on_pulse } = service;
    let (state, switches) = (uploader.state.clone(), Switches { hands_free, unfence: uploader.unfence });
    let mut saved = state.saved();
    let mut desk =
        Desk::new(Dials::new(&saved, uploader.preferences.cameras.keys(), switches), allowed, saved.obeyed_at);
    saved = desk.saved();

    // The desk lets one request in at a time, and the worker has one piece of news for each, so neither queue grows.
    let ((requests, to_work_on), (telling, mut news)) = (mpsc::channel(1), mpsc::unbounded_channel());
    let (dials, stopping) = (watch::Sender::new(desk.dials.clone()), watch::Sender::new(false));
    let worker = Worker::new(hub.clone(), uploader, dials.subscribe(), stopping.subscribe(), telling);
    let (mut requests, mut listener) = (Some(requests), hub.listen());
    let (mut stop, mut wind_polls) = (std::pin::pin!(stop), tokio::time::interval(WIND_POLL));
    let mut pulses = tokio::time::interval(Duration::from_secs(1));
    let has_vehicle = || hub.view(|view| view.vehicle(hub.now()).is_some());
    let front = async {
        loop {
            let (wake_at, mut outcomes) = (desk.poll_timeout(), Vec::new());
            tokio::select! {
                heard = listener.next() => desk.handle_message(hub.now(), &heard, has_vehicle()),
                () = hub.sleep_until(wake_at.unwrap_or_default()), if wake_at.is_some() => desk.handle_timeout(hub.now()),
                _ = wind_polls.tick() => ask_for_wind(&hub),
                _ = pulses.tick() => on_pulse(),
                news = news.recv() => match news {
                    Some(News::Ended(outcome)) => outcomes.extend(desk.handle_end(outcome.as_ref()).then_some(outcome)),
                    Some(News::Recovered(outcome)) => outcomes.push(outcome),
                    Some(News::Uploaded) => desk.handle_upload(),
                    None => return,
                },
                _ = &mut stop, if requests.is_some() => {
                    requests = None;
                    stopping.send_replace(true);
                }
            }
            outcomes.iter().for_each(|outcome| desk.show(outcome.as_ref()));
            let (errands, answers) = (desk.poll_errands(), desk.poll_transmit(hub.now(), has_vehicle()));
            if answers.is_empty() && errands.is_empty() && outcomes.is_empty() {
                continue;
            }
            // A value is on disk before it is echoed, and a signed request before it is obeyed.
            if saved != desk.saved() {
                saved = desk.saved();
                if let Err(error) = state.save_service(&saved).await {
                    pilot::warn(&hub, &format!("The SL_ parameters will not outlast a restart: {error}"));
                }
            }
            dials.send_replace(desk.dials.clone());
            answers.into_iter().for_each(|(link, message)| hub.send_on(link, message));
            for errand in errands {
                match errand {
                    Errand::Start(request) => {
                        requests.iter().for_each(|requests| drop(requests.try_send(request.clone())))
                    }
                    Errand::Refuse(error) => outcomes.push(Err(error)),
                }
            }
            for outcome in outcomes {
                pilot::report(&hub, outcome.as_ref());
                on_outcome(outcome);
            }
        }
    };
    tokio::select! {
        _ = async { tokio::join!(front, worker.run(to_work_on)) } => {}
        () = photos::keep(&hub, &state) => {}
    }
    if let Err(error) = state.save_album().await {
        tracing::warn!("{error}");
    }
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
