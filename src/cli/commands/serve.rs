//! `skylace serve` runs the MAVLink service until it receives a stop signal.

use crate::cli::link_options::UploadOptions;
use crate::cli::options::PlanningOptions;
use crate::cli::signal::stop_signal;
use crate::cli::web_options::{WebOptions, start_page};
use crate::cli::{print, systemd};
use crate::config::{ServiceConfig, Url};
use crate::error::Result;
use crate::service::{Service, serve};
use crate::upload::{Outcome, Uploader};

/// Runs the service (MAVLink component 195), which plans and uploads surveys when a ground station requests them
#[derive(clap::Args)]
#[command(after_help = "Examples:
  skylace serve --vehicle serial:/dev/ttyUSB0:57600 --gcs udpout:127.0.0.1:14550
  skylace serve --vehicle udpin:127.0.0.1:14550 --web
  skylace serve --config /etc/skylace/skylace.toml")]
pub(crate) struct Serve {
    #[command(flatten)]
    planning: PlanningOptions,
    #[command(flatten)]
    upload: UploadOptions,
    /// Link to a ground station, which Skylace relays to the vehicle; may be given several times
    #[arg(long, value_name = "URL", value_parser = Url::parse_output)]
    gcs: Vec<Url>,
    /// Accept requests only from this system id; may be given several times [default: any system]
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    allow_system: Vec<u8>,
    /// Automatically re-plan each survey that a ground station uploads
    #[arg(long, help_heading = "Actions")]
    hands_free: bool,
    /// Remove the fence polygon from the vehicle when it is used as the survey area
    #[arg(long, help_heading = "Actions")]
    unfence: bool,
    #[command(flatten)]
    web: WebOptions,
}

impl Serve {
    pub async fn run(self) -> anyhow::Result<()> {
        let Self { planning, upload, gcs, allow_system, hands_free, unfence, web } = self;
        let (options, stop) = (planning.options()?, stop_signal()?);
        let given = ServiceConfig { gcs, allow_systems: allow_system, hands_free, unfence, ..upload.into() };
        let config = options.service(web.add_to(given));
        let (uploader, hub) = match config.web.as_ref().filter(|_| config.vehicle.is_none() && config.gcs.is_empty()) {
            Some(address) => {
                Uploader::without_vehicle(&config, &Url::TcpIn(address.clone()), options.inputs()?).await?
            }
            None => Uploader::open(&config, &config.gcs, options.inputs()?).await?,
        };
        config.vehicle.iter().for_each(|url| tracing::info!("waiting for a vehicle on {url}"));
        let remote = start_page(&config, &options, &uploader, &hub).await?;
        systemd::notify_ready();
        let (hands_free, allowed) = (config.hands_free, config.allow_systems);
        let service = Service { uploader, hands_free, allowed, on_watchdog_tick: systemd::notify_watchdog, remote };
        tokio::select! {
            () = serve(hub.clone(), service, stop, log) => Ok(()),
            () = hub.stopped() => anyhow::bail!(crate::error::Error::internal("the relay stopped")),
        }
    }
}

fn log(outcome: Result<Outcome>) {
    match outcome {
        Ok(Outcome::Survey { survey, .. }) => {
            tracing::info!(items = survey.summary().items, "survey uploaded and verified");
            print::summary(survey.summary());
        }
        Ok(Outcome::Finished) => tracing::info!("the interrupted upload is complete and verified"),
        Ok(Outcome::Restored { items, .. }) => tracing::info!(items, "mission restored and verified"),
        Err(error) => tracing::error!("survey failed: {error}"),
    }
}
