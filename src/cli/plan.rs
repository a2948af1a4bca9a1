//! `skylace plan`

use std::path::PathBuf;

use super::options::{AreaOptions, PlanningOptions};
use super::print;
use crate::error::{Error, ErrorKind};
use crate::files::writer_for;
use crate::survey::{Survey, Vehicle};

/// Plans a survey offline, and writes it to files
#[derive(clap::Args)]
pub(super) struct Plan {
    #[command(flatten)]
    area: AreaOptions,
    /// File to write: .waypoints, .plan or .geojson; may be given several times
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    planning: PlanningOptions,
}

impl Plan {
    pub fn run(self) -> anyhow::Result<()> {
        for path in &self.output {
            writer_for(path)?;
            if path.canonicalize().is_ok_and(|path| self.area.path.canonicalize().is_ok_and(|area| area == path)) {
                anyhow::bail!(Error::new(
                    ErrorKind::File,
                    format!("{} is the area's own file; write to another name", path.display())
                ));
            }
        }
        let (subject, preferences) = self.area.read(self.planning)?;
        let survey = Survey::of(&subject, &preferences, &Vehicle::default())?;
        survey.write_all(&self.output)?;
        print::result(survey.summary(), self.json)
    }
}
