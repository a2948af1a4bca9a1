//! `skylace plan` plans a survey without a vehicle, writes the output files and prints the summary.

use std::path::{Path, PathBuf};

use crate::cli::options::{AreaOptions, PlanningOptions};
use crate::cli::print;
use crate::cli::spinner::with_spinner;
use crate::error::{Result, fail};
use crate::files::Format;
use crate::report::{Comparison, Report};
use crate::survey::{Survey, VehicleState};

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
        let survey = with_spinner(&inputs.progress, || Survey::plan(&source, &inputs, &vehicle))?;
        survey.search_log().for_each(|line| tracing::debug!("{line}"));
        let compare =
            || with_spinner(&inputs.progress, || Comparison::new(&source, &inputs, &vehicle, Some(survey.summary())));
        let comparison = formats.contains(&Format::Page).then(compare).transpose()?;
        let report = Report { survey: &survey, title: self.title.unwrap_or(self.area.name()), comparison };
        let files = report.files(&self.output)?;
        for (path, _) in &files {
            refuse_overwrite(Some(&self.area.path), "area", path)?;
            refuse_overwrite(options.fence(), "fence", path)?;
            options.keep_out().try_for_each(|zones| refuse_overwrite(Some(zones), "keep-out zones", path))?;
        }
        report.write(&self.output)?;
        if !files.is_empty() {
            let names = Vec::from_iter(files.iter().map(|(path, _)| path.display().to_string()));
            print::note(format_args!("Wrote {}.", names.join(", ")));
        }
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

fn refuse_overwrite(input: Option<&Path>, what: &str, output: &Path) -> Result<()> {
    let real = |path: &Path| path.canonicalize().ok();
    if real(output).is_some_and(|output| input.and_then(real) == Some(output)) {
        fail!(File, "{} is the input file for the {what}; choose another output name", output.display());
    }
    Ok(())
}
