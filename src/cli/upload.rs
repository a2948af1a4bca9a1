//! `skylace upload`

use indicatif::{ProgressBar, ProgressStyle};

use super::options::{AreaOptions, PlanningOptions};
use super::vehicle_options::{UploadOptions, VEHICLE_PATIENCE};
use super::{print, stop_signal};
use crate::service::{Done, Session, Task};

/// Plans for a vehicle, uploads, verifies and exits
#[derive(clap::Args)]
pub(super) struct Upload {
    #[command(flatten)]
    area: AreaOptions,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    planning: PlanningOptions,
    #[command(flatten)]
    upload: UploadOptions,
}

impl Upload {
    pub async fn run(self) -> anyhow::Result<()> {
        let config = self.planning.config()?.service;
        let (subject, preferences) = self.area.read(self.planning)?;
        let (hub, job) = self.upload.open(config, preferences, &[]).await?;
        let bar = ProgressBar::no_length().with_style(ProgressStyle::with_template("{msg:<24} {bar:40} {pos}/{len}")?);
        let shown = bar.clone();
        let mut session = Session::with_vehicle(&hub, VEHICLE_PATIENCE).await?.reporting(move |doing, done, total| {
            shown.set_message(doing);
            shown.update(|state| state.set_len(total as u64));
            shown.set_position(done as u64);
        });
        let (interrupted, told) = (stop_signal()?, bar.clone());
        tokio::spawn(async move {
            interrupted.await;
            told.suspend(|| print::note("Stopping, once the vehicle holds the old mission or the new one."));
        });
        let outcome = job.run(&mut session, Task::Survey(subject), stop_signal()?).await;
        bar.finish_and_clear();
        hub.drain().await;
        if let Done::Survey { survey, .. } = outcome? {
            print::result(survey.summary(), self.json)?;
            print::note("Survey ready: the vehicle is verified to hold it.");
        }
        Ok(())
    }
}
