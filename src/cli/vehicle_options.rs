//! The options of the commands that talk to a vehicle.

use std::path::PathBuf;
use std::time::Duration;

use crate::error::{Result, fail};
use crate::link::{Links, Url};
use crate::service::{Hub, Job, Role};
use crate::survey::Preferences;

/// How long a command that does one thing waits for the vehicle's heartbeat.
pub(super) const VEHICLE_PATIENCE: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
pub(super) struct UploadOptions {
    /// The vehicle's link: udpin:HOST:PORT, udpout:, tcpin:, tcpout: or serial:DEVICE:BAUD
    #[arg(long, value_name = "URL", value_parser = Url::parse)]
    pub vehicle: Url,
    /// Folder in which the vehicle's mission is saved before it is replaced
    #[arg(long, value_name = "DIR")]
    state_dir: Option<PathBuf>,
}

impl UploadOptions {
    pub fn job(&self, preferences: Preferences) -> Result<Job> {
        if let Some(folder) = &self.state_dir
            && let Err(error) = std::fs::create_dir_all(folder)
        {
            fail!(
                File,
                "cannot make the state directory {}: {error}; give one that can be written to",
                folder.display()
            );
        }
        Ok(Job { preferences, state_dir: self.state_dir.clone() })
    }
}

pub(super) async fn connect(vehicle: &Url, stations: &[Url]) -> Result<Hub> {
    let links = Links::open(&[std::slice::from_ref(vehicle), stations].concat()).await?;
    Ok(Hub::start(links, Role::Companion, vehicle.needs_greeting()))
}
