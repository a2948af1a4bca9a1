//! `skylace upload` plans for a connected vehicle, uploads the mission and verifies it.

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::link_options::UploadOptions;
use crate::cli::options::{AreaOptions, PlanningOptions};
use crate::cli::print;
use crate::cli::signal::stop_signal;
use crate::error::{Error, VehicleMission};
use crate::survey::Survey;
use crate::upload::{Task, Uploader};

/// Plans a survey for a connected vehicle, uploads it and verifies it
#[derive(clap::Args)]
#[command(after_help = "Example:
  skylace upload field.kml --vehicle udpin:127.0.0.1:14550 --wind 5@270")]
pub(crate) struct Upload {
    #[command(flatten)]
    area: AreaOptions,
    /// Print the figures, or the error, as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    planning: PlanningOptions,
    #[command(flatten)]
    upload: UploadOptions,
}

impl Upload {
    pub async fn run(self) -> anyhow::Result<()> {
        let as_json = self.json;
        let survey = self.upload().await.inspect_err(|error| {
            error.downcast_ref().into_iter().for_each(|error| print_failure(error, as_json));
        })?;
        print::result(survey.summary(), as_json)?;
        match survey.flights().len() {
            1 => print::note("Survey ready: the mission is uploaded and verified."),
            count => print::note(format_args!(
                "Survey ready: flight 1 of {count} is uploaded and verified. For the next flight, run `skylace serve` \
                 with the same link and state directory, and request action 5."
            )),
        }
        Ok(())
    }

    async fn upload(self) -> anyhow::Result<Survey> {
        let options = self.planning.options()?;
        let (source, inputs) = self.area.read(&options)?;
        let bar = ProgressBar::no_length().with_style(ProgressStyle::with_template("{msg:<24} {bar:40} {pos}/{len}")?);
        let shown = bar.clone();
        let on_progress = move |doing, done, total| {
            shown.set_message(doing);
            shown.update(|state| state.set_len(total as u64));
            shown.set_position(done as u64);
        };
        let (interrupted, told) = (stop_signal()?, bar.clone());
        tokio::spawn(async move {
            interrupted.await;
            told.suspend(|| print::note("Skylace will stop when the vehicle has a complete mission, old or new."));
        });
        let config = options.service(self.upload.into());
        let outcome = Uploader::run_once(&config, inputs, Task::Survey(source), on_progress, stop_signal()?).await;
        bar.finish_and_clear();
        Ok(outcome?.into_survey()?)
    }
}

/// Exit code 4 stands for several failures, so a script reads here which mission the vehicle stores.
fn print_failure(error: &Error, as_json: bool) {
    let vehicle_mission = error.vehicle_mission();
    if as_json {
        let details =
            serde_json::json!({"kind": error.kind(), "message": error.to_string(), "vehicle_mission": vehicle_mission});
        print::json(&serde_json::json!({"error": details})).ok();
    }
    if vehicle_mission == VehicleMission::Unknown {
        print::note("DO NOT FLY: an upload was interrupted, and the vehicle may have parts of two missions.");
    }
}
