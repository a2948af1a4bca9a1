//! `skylace plan` plans a survey without a vehicle, writes the output files and prints the summary.

use std::path::PathBuf;

use crate::cli::options::{AreaOptions, PlanningOptions, refuse_overwrite};
use crate::cli::print::{self, NoMission};
use crate::cli::spinner::with_spinner;
use crate::error::{Reason, Result};
use crate::files::{Format, write_all};
use crate::report::{Comparison, Report};
use crate::survey::{FlightReview, Survey, VehicleState};

/// Plans a survey offline, and writes it to files
#[derive(clap::Args)]
#[command(after_help = "Examples:
  skylace plan field.kml -o field.plan -o field.html
  skylace plan field.kml --params plane.param --home 47.2465,9.1,400 --gsd 2.5 --json")]
pub(crate) struct Plan {
    #[command(flatten)]
    area: AreaOptions,
    /// File to write: .waypoints, .plan, .kml, .geojson or .html; may be given several times
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Title of the HTML report and the maps [default: the name of the area file]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    planning: PlanningOptions,
}

impl Plan {
    pub fn run(self) -> anyhow::Result<()> {
        let formats = self.output.iter().map(|path| Format::from_path(path)).collect::<Result<Vec<_>>>()?;
        let options = self.planning.options()?;
        let (source, inputs) = self.area.read(&options)?;
        let vehicle = VehicleState::default();
        let title = self.title.unwrap_or(self.area.name());
        let survey = match with_spinner(&inputs.progress, || Survey::plan(&source, &inputs, &vehicle)) {
            Err(error) if error.reason() == Reason::NothingLeft => {
                return report_complete(
                    &FlightReview::new(&source, &inputs, &vehicle)?,
                    &title,
                    &self.output,
                    self.json,
                );
            }
            planned => planned?,
        };
        survey.search_log().for_each(|line| tracing::debug!("{line}"));
        let compare =
            || with_spinner(&inputs.progress, || Comparison::new(&source, &inputs, &vehicle, Some(survey.summary())));
        let comparison = formats.contains(&Format::Page).then(compare).transpose()?;
        let report = Report { survey: &survey, title, comparison };
        let files = report.files(&self.output)?;
        for (path, _) in &files {
            refuse_overwrite(Some(&self.area.path), "area", path)?;
            refuse_overwrite(options.fence(), "fence", path)?;
            options.keep_out().try_for_each(|zones| refuse_overwrite(Some(zones), "keep-out zones", path))?;
        }
        report.write(&self.output)?;
        print::wrote(&Vec::from_iter(files.iter().map(|(path, _)| path)));
        if formats.contains(&Format::Waypoints) && !formats.contains(&Format::Plan) {
            print::note(
                "QGroundControl 5.0 drops the takeoff of any .waypoints file. For that ground station, write a .plan file.",
            );
        }
        for path in report.leftovers(&self.output)? {
            print::note(format_args!(
                "Warning: {} is not part of this plan; remove it if it is from an older plan.",
                path.display()
            ));
        }
        print::result(survey.summary(), self.json)
    }
}

/// A script that asks for a mission goes on to use it after exit code 0. So it gets the good news with another code.
fn report_complete(review: &FlightReview, title: &str, outputs: &[PathBuf], as_json: bool) -> anyhow::Result<()> {
    let (pages, missions): (Vec<_>, Vec<_>) =
        outputs.iter().partition(|path| matches!(Format::from_path(path), Ok(Format::Page)));
    write_all(pages.iter().map(|path| Ok((path, review.page(title)))))?;
    print::wrote(&pages);
    if as_json {
        print::json(&serde_json::json!({"flown": review.summary}))?;
    } else {
        print::review(review);
    }
    if as_json || !missions.is_empty() { Err(NoMission.into()) } else { Ok(()) }
}
