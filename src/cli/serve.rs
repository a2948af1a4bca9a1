//! `skylace serve`

use super::options::PlanningOptions;
use super::vehicle_options::{UploadOptions, connect};
use super::{print, stop_signal};
use crate::link::Url;
use crate::service::serve;

/// Runs the service: hears a polygon as component 195, and uploads its survey
#[derive(clap::Args)]
pub(super) struct Serve {
    #[command(flatten)]
    upload: UploadOptions,
    /// A ground station's link, relayed to the vehicle; may be given several times
    #[arg(long, value_name = "URL", value_parser = Url::parse_output)]
    gcs: Vec<Url>,
    #[command(flatten)]
    planning: PlanningOptions,
}

impl Serve {
    pub async fn run(self) -> anyhow::Result<()> {
        let (job, stop) = (self.upload.job(self.planning.preferences()?)?, stop_signal()?);
        let hub = connect(&self.upload.vehicle, &self.gcs).await?;
        tracing::info!("waiting for a vehicle on {}", self.upload.vehicle);
        serve(hub, job, stop, |outcome| match outcome {
            Ok(survey) => {
                tracing::info!(items = survey.summary().items, "survey uploaded and verified");
                print::summary(survey.summary());
            }
            Err(error) => tracing::error!("survey failed: {error}"),
        })
        .await;
        Ok(())
    }
}
