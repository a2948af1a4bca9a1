//! Opens the links and the state directory that the settings name, for the service or for a single task.

use std::time::Duration;

use super::model::outcome::{Outcome, Task};
use super::state::state_dir::StateDir;
use super::uploader::Uploader;
use crate::config::{ServiceConfig, Url};
use crate::error::{Result, VehicleMission, fail};
use crate::hub::{Hub, Role, Session};
use crate::link::{Key, Links, Signer};
use crate::survey::PlanInputs;

/// How long a single command waits for the vehicle's heartbeat.
pub(crate) const HEARTBEAT_TIMEOUT: Duration = Duration::from_secs(10);

impl Uploader {
    /// Connects, runs one task and disconnects. `on_progress` receives the step, the items done and their total.
    pub async fn run_once(
        config: &ServiceConfig,
        inputs: PlanInputs,
        task: Task,
        on_progress: impl Fn(&'static str, usize, usize) + Send + Sync + 'static,
        stop: impl Future,
    ) -> Result<Outcome> {
        let (state, mut system) = (StateDir::open(config.state_dir.as_deref(), config.vehicle()?)?, None);
        let mut stop = std::pin::pin!(stop);
        let running = async {
            let (uploader, hub) = Self::with_state(state.clone(), config, &[], inputs).await?;
            let mut session = tokio::select! {
                session = Session::with_vehicle(&hub, HEARTBEAT_TIMEOUT) => session?.with_progress(on_progress),
                _ = &mut stop => fail!(Stopped, "stopped before the vehicle was found"),
            };
            system = Some(session.peer.system);
            let outcome = uploader.run(&mut session, task, stop).await;
            hub.drain().await;
            outcome
        };
        let outcome = running.await;
        // An earlier run may have left a write unfinished, and this run may not have reached the vehicle at all.
        let is_unfinished = state.has_pending(system.or(config.system.map(u8::from)));
        outcome.map_err(|error| if is_unfinished { error.with_vehicle_mission(VehicleMission::Unknown) } else { error })
    }

    /// Returns the uploader and its hub. The hub relays between the vehicle and `stations`.
    pub async fn open(config: &ServiceConfig, stations: &[Url], inputs: PlanInputs) -> Result<(Self, Hub)> {
        Self::with_state(StateDir::open(config.state_dir.as_deref(), config.vehicle()?)?, config, stations, inputs)
            .await
    }

    /// For planning at home. The hub has no link, and the default state directory is named after `address`.
    pub async fn without_vehicle(config: &ServiceConfig, address: &Url, inputs: PlanInputs) -> Result<(Self, Hub)> {
        let state = StateDir::open(config.state_dir.as_deref(), address)?;
        let hub = Hub::start(Links::open(&[]).await?, Role::Companion { system: None }, false);
        Ok((Self { inputs, state, while_armed: false, unfence: config.unfence }, hub))
    }

    async fn with_state(
        state: StateDir,
        config: &ServiceConfig,
        stations: &[Url],
        inputs: PlanInputs,
    ) -> Result<(Self, Hub)> {
        let hub = connect(config, stations, state.obeyed_at()).await?;
        Ok((Self { inputs, state, while_armed: config.while_armed, unfence: config.unfence }, hub))
    }
}

/// Opens the links and starts the hub. `timestamp` is the last signing timestamp of an earlier run.
pub(crate) async fn connect(config: &ServiceConfig, stations: &[Url], timestamp: u64) -> Result<Hub> {
    let signer = config.signing_key.as_deref().map(Key::read).transpose()?.map(|key| Signer::new(key, timestamp));
    let urls = [std::slice::from_ref(config.vehicle()?), stations].concat();
    let links = Links::open(&urls).await?.signed_by(signer);
    for url in links.exposed().filter(|_| !links.is_signed()).map(|link| &urls[link]) {
        tracing::warn!("{url} is open to other machines, and any of them can replace the mission; give --signing-key");
    }
    Ok(Hub::start(links, Role::Companion { system: config.system.map(u8::from) }, urls[0].must_send_first()))
}
