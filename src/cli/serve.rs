//! `skylace serve`

use super::options::PlanningOptions;
use super::vehicle_options::UploadOptions;
use super::{print, stop_signal};
use crate::link::Url;
use crate::service::{Done, Service, serve};

/// Runs the service: as component 195, it turns a polygon or a button's press into a survey on the vehicle
#[derive(clap::Args)]
pub(super) struct Serve {
    #[command(flatten)]
    planning: PlanningOptions,
    #[command(flatten)]
    upload: UploadOptions,
    /// A ground station's link, relayed to the vehicle; may be given several times
    #[arg(long, value_name = "URL", value_parser = Url::parse_output)]
    gcs: Vec<Url>,
    /// Take requests only from this system id; may be given several times [default: from any]
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    allow_system: Vec<u8>,
    /// Re-plan each survey that a ground station uploads, with no button pressed
    #[arg(long, help_heading = "Actions")]
    hands_free: bool,
    /// Take the fence's polygon off the vehicle when it is surveyed
    #[arg(long, help_heading = "Actions")]
    unfence: bool,
}

impl Serve {
    pub async fn run(self) -> anyhow::Result<()> {
        let (mut config, stop) = (self.planning.config()?.service, stop_signal()?);
        config.unfence |= self.unfence;
        let hands_free = self.hands_free || config.hands_free;
        let allowed = if self.allow_system.is_empty() { config.allow_systems.clone() } else { self.allow_system };
        let vehicle = self.upload.vehicle.clone();
        let (hub, job) = self.upload.open(config, self.planning.preferences()?, &self.gcs).await?;
        tracing::info!("waiting for a vehicle on {vehicle}");
        serve(hub, Service { job, hands_free, allowed }, stop, |outcome| match outcome {
            Ok(Done::Survey { survey, .. }) => {
                tracing::info!(items = survey.summary().items, "survey uploaded and verified");
                print::summary(survey.summary());
            }
            Ok(Done::Finished) => tracing::info!("the upload that was broken off is whole, and verified"),
            Ok(Done::Restored { items, .. }) => tracing::info!(items, "mission restored and verified"),
            Err(error) => tracing::error!("survey failed: {error}"),
        })
        .await;
        Ok(())
    }
}
