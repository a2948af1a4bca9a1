//! `skylace sim` runs the built-in autopilot on the given links.

use std::path::PathBuf;

use crate::cli::settings::autopilots;
use crate::cli::signal::stop_signal;
use crate::config::Url;
use crate::error::{Result, fail};
use crate::files::read_parameters;
use crate::link::Links;
use crate::sim;
use crate::sim::{Setup, SimulatedVehicle};
use crate::world::{Autopilot, Home, Wind};

pub(crate) const DEFAULT_HOME: &str = "47.2465,9.1,400";

/// Runs the built-in autopilot, for a ground station or a test to connect to
#[derive(clap::Args)]
#[command(after_help = "Example:
  skylace sim --link udpout:127.0.0.1:14550 --link tcpin:127.0.0.1:5760 --speedup 10")]
pub(crate) struct Sim {
    /// MAVLink link to use; with several links, messages are forwarded between them as an autopilot does
    #[arg(long, value_name = "URL", value_parser = Url::parse_output, required = true)]
    link: Vec<Url>,
    /// Autopilot to simulate
    #[arg(long, default_value = "ardupilot", value_parser = autopilots(), ignore_case = true)]
    autopilot: Autopilot,
    /// Home position of the simulated aircraft
    #[arg(long, value_name = "LAT,LON,AMSL", default_value = DEFAULT_HOME, allow_hyphen_values = true)]
    home: Home,
    /// How many times faster than real time the simulation runs
    #[arg(long, value_name = "N", default_value = "1", value_parser = speedup)]
    speedup: f64,
    /// Wind speed in m/s, and the direction in degrees that it blows from [default: calm]
    #[arg(long, value_name = "SPEED@FROM")]
    wind: Option<Wind>,
    /// Parameter file that overrides the default parameters
    #[arg(long, value_name = "FILE")]
    params: Option<PathBuf>,
    /// Maximum number of mission items that the autopilot stores [default: 650 for ArduPlane, 500 for PX4]
    #[arg(long, value_name = "N")]
    max_items: Option<usize>,
}

fn speedup(text: &str) -> Result<f64> {
    match text.parse() {
        Ok(speedup) if (0.1..=1000.0).contains(&speedup) => Ok(speedup),
        _ => fail!(Setting, "give a number from 0.1 to 1000"),
    }
}

impl Sim {
    pub async fn run(self) -> anyhow::Result<()> {
        let Self { autopilot, home, speedup, max_items, .. } = self;
        let (parameters, _) = self.params.as_deref().map(read_parameters).transpose()?.unwrap_or_default();
        let vehicle = SimulatedVehicle::new(Setup {
            autopilot,
            home,
            wind: self.wind.unwrap_or_default(),
            speedup,
            parameters,
            max_items,
        })?;
        let (stop, links) = (stop_signal()?, Links::open(&self.link).await?);
        self.link.iter().for_each(|url| tracing::info!("{autopilot} at {} is on {url}", home.place));
        tokio::select! {
            () = sim::run(vehicle, links) => {}
            () = stop => {}
        }
        Ok(())
    }
}
