//! The options of the commands that talk to a vehicle. A flag stands over the config file's `[service]` table.

use std::path::PathBuf;
use std::time::Duration;

use crate::config::ServiceConfig;
use crate::error::Result;
use crate::link::{Key, Links, Signer, Url};
use crate::service::{Hub, Job, Role, State};
use crate::survey::Preferences;

/// How long a command that does one thing waits for the vehicle's heartbeat.
pub(super) const VEHICLE_PATIENCE: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
#[command(next_help_heading = "Link")]
pub(super) struct LinkOptions {
    /// The vehicle's system id, where the link carries several
    #[arg(long, value_name = "ID", value_parser = clap::value_parser!(u8).range(1..))]
    system: Option<u8>,
    /// File with the MAVLink 2 signing passphrase, or the key as 64 hexadecimal digits
    #[arg(long, value_name = "FILE")]
    signing_key: Option<PathBuf>,
    /// Folder that keeps the vehicle's old mission, for undo and after a crash [default: one for each link, in ~/.local/state/skylace]
    #[arg(long, value_name = "DIR")]
    state_dir: Option<PathBuf>,
}

impl LinkOptions {
    pub fn over(self, config: ServiceConfig) -> ServiceConfig {
        ServiceConfig {
            system: self.system.and_then(|system| system.try_into().ok()).or(config.system),
            signing_key: self.signing_key.or(config.signing_key),
            state_dir: self.state_dir.or(config.state_dir),
            ..config
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Link")]
pub(super) struct UploadOptions {
    /// The vehicle's link: udpin:HOST:PORT, udpout:, tcpin:, tcpout: or serial:DEVICE:BAUD
    #[arg(long, value_name = "URL", value_parser = Url::parse)]
    pub vehicle: Url,
    #[command(flatten)]
    link: LinkOptions,
    /// Write to an armed vehicle too, though never to one that flies its mission
    #[arg(long)]
    while_armed: bool,
}

impl UploadOptions {
    /// Takes the state directory and opens the links.
    pub async fn open(self, config: ServiceConfig, preferences: Preferences, stations: &[Url]) -> Result<(Hub, Job)> {
        let config = self.link.over(config);
        let state = State::open(config.state_dir.as_deref(), &self.vehicle)?;
        let hub = connect(&self.vehicle, stations, &config, state.obeyed_at()).await?;
        let while_armed = self.while_armed || config.while_armed;
        Ok((hub, Job { preferences, state, while_armed, unfence: config.unfence }))
    }
}

/// `timestamp` is one that signatures have reached before.
pub(super) async fn connect(vehicle: &Url, stations: &[Url], config: &ServiceConfig, timestamp: u64) -> Result<Hub> {
    let signer = config.signing_key.as_deref().map(Key::read).transpose()?.map(|key| Signer::new(key, timestamp));
    let urls = [std::slice::from_ref(vehicle), stations].concat();
    let links = Links::open(&urls).await?.signed_by(signer);
    for url in links.exposed().filter(|_| !links.is_signed()).map(|link| &urls[link]) {
        tracing::warn!("{url} is open to other machines, and any of them can replace the mission; give --signing-key");
    }
    Ok(Hub::start(links, Role::Companion { system: config.system.map(u8::from) }, vehicle.needs_greeting()))
}
