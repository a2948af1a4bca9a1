//! `skylace upload` plans for a connected vehicle, uploads the mission and verifies it.

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::link_options::UploadOptions;
use crate::cli::options::{AreaOptions, PlanningOptions};
use crate::cli::print;
use crate::cli::signal::stop_signal;
use crate::hub::Session;
use crate::upload::{HEARTBEAT_TIMEOUT, Uploader};

/// Plans a survey for a connected vehicle, uploads it and verifies it
#[derive(clap::Args)]
#[command(after_help = "Example:
  skylace upload field.kml --vehicle udpin:127.0.0.1:14550 --wind 5@270")]
pub(crate) struct Upload {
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
        let options = self.planning.options()?;
        let (source, inputs) = self.area.read(&options)?;
        let (uploader, hub) = Uploader::open(&options.service(self.upload.into()), &[], inputs).await?;

        let bar = ProgressBar::no_length().with_style(ProgressStyle::with_template("{msg:<24} {bar:40} {pos}/{len}")?);
        let shown = bar.clone();
        let mut session =
            Session::with_vehicle(&hub, HEARTBEAT_TIMEOUT).await?.with_progress(move |doing, done, total| {
                shown.set_message(doing);
                shown.update(|state| state.set_len(total as u64));
                shown.set_position(done as u64);
            });
        let (interrupted, told) = (stop_signal()?, bar.clone());
        tokio::spawn(async move {
            interrupted.await;
            told.suspend(|| print::note("Skylace will stop when the vehicle has a complete mission, old or new."));
        });
        let outcome = uploader.upload(&mut session, source, stop_signal()?).await;
        bar.finish_and_clear();
        let survey = outcome?;
        print::result(survey.summary(), self.json)?;
        match survey.flights().len() {
            1 => print::note("Survey ready: the mission is uploaded and verified."),
            count => print::note(format_args!(
                "Survey ready: flight 1 of {count} is uploaded and verified. For the next flight, run `skylace serve` \
                 with the same link and state directory, and request action 5."
            )),
        }
        Ok(())
    }
}
