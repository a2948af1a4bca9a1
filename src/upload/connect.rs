//! Opens the links and the state directory that the settings name.

use std::time::Duration;

use super::state::state_dir::StateDir;
use super::uploader::Uploader;
use crate::config::{ServiceConfig, Url};
use crate::error::Result;
use crate::hub::{Hub, Role};
use crate::link::{Key, Links, Signer};
use crate::survey::PlanInputs;

/// How long a single command waits for the vehicle's heartbeat.
pub(crate) const HEARTBEAT_TIMEOUT: Duration = Duration::from_secs(10);

impl Uploader {
    /// Returns the uploader and its hub. The hub relays between the vehicle and `stations`.
    pub async fn open(config: &ServiceConfig, stations: &[Url], inputs: PlanInputs) -> Result<(Self, Hub)> {
        let state = StateDir::open(config.state_dir.as_deref(), config.vehicle()?)?;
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
