//! The options that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use crate::config::Config;
use crate::error::{Result, fail};
use crate::files::read_parameters;
use crate::link::{Links, Url};
use crate::service::{Hub, Job, Role};
use crate::survey::{Origin, Preferences, Settings};

/// How long a command that does one thing waits for the vehicle's heartbeat.
pub(super) const VEHICLE_PATIENCE: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct PlanningOptions {
    /// TOML file with settings and cameras; flags override it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    /// The aircraft's parameters, as Mission Planner, MAVProxy or QGroundControl saves them
    #[arg(long, value_name = "FILE", help_heading = "Aircraft")]
    params: Option<PathBuf>,
}

impl PlanningOptions {
    pub fn preferences(self) -> Result<Preferences> {
        let config = self.config.as_deref().map(Config::read).transpose()?.unwrap_or_default();
        let (parameters, firmware) =
            self.params.or(config.params).as_deref().map(read_parameters).transpose()?.unwrap_or_default();
        let layers = vec![(Origin::Flag, self.settings), (Origin::Config, config.survey)];
        let preferences = Preferences { layers, cameras: config.cameras, parameters, firmware };
        preferences.check()?;
        Ok(preferences)
    }
}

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
    pub fn job(&self, planning: PlanningOptions) -> Result<Job> {
        let preferences = planning.preferences()?;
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
