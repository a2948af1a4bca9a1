//! `skylace plan`

use std::path::PathBuf;

use super::options::PlanningOptions;
use super::print;
use crate::error::{Error, ErrorKind};
use crate::files::writer_for;
use crate::survey::{Survey, Vehicle};
use crate::world::Area;

/// Plans a survey offline, and writes it to files
#[derive(clap::Args)]
pub(super) struct Plan {
    /// GeoJSON file with the area
    area: PathBuf,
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
            if path.canonicalize().is_ok_and(|path| self.area.canonicalize().is_ok_and(|area| area == path)) {
                anyhow::bail!(Error::new(
                    ErrorKind::File,
                    format!("{} is the area's own file; write to another name", path.display())
                ));
            }
        }
        let preferences = self.planning.preferences()?;
        let survey = Survey::for_vehicle(&Area::read(&self.area)?, &preferences, &Vehicle::default())?;
        self.output.iter().try_for_each(|path| survey.write(path))?;
        print::result(survey.summary(), self.json)
    }
}
