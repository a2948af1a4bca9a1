//! `skylace upload`

use indicatif::{ProgressBar, ProgressStyle};

use super::options::{AreaOptions, PlanningOptions};
use super::vehicle_options::{UploadOptions, VEHICLE_PATIENCE, connect};
use super::{print, stop_signal};
use crate::service::Session;

/// Plans for a vehicle, uploads, verifies and exits
#[derive(clap::Args)]
pub(super) struct Upload {
    #[command(flatten)]
    area: AreaOptions,
    #[command(flatten)]
    upload: UploadOptions,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    planning: PlanningOptions,
}

impl Upload {
    pub async fn run(self) -> anyhow::Result<()> {
        let (subject, preferences) = self.area.read(self.planning)?;
        let job = self.upload.job(preferences)?;
        let hub = connect(&self.upload.vehicle, &[]).await?;
        let bar = ProgressBar::no_length().with_style(ProgressStyle::with_template("{msg:<24} {bar:40} {pos}/{len}")?);
        let shown = bar.clone();
        let mut session = Session::with_vehicle(&hub, VEHICLE_PATIENCE).await?.reporting(move |doing, done, total| {
            shown.set_message(doing);
            shown.update(|state| state.set_len(total as u64));
            shown.set_position(done as u64);
        });
        let outcome = job.run(&mut session, subject, stop_signal()?).await;
        bar.finish_and_clear();
        hub.drain().await;
        print::result(outcome?.summary(), self.json)?;
        print::note("Survey ready: uploaded, and verified by reading it back.");
        Ok(())
    }
}
