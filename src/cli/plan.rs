//! `skylace plan`

use std::path::{Path, PathBuf};

use super::options::{AreaOptions, PlanningOptions};
use super::print;
use crate::error::{Result, fail};
use crate::files::Format;
use crate::report::{Comparison, Report};
use crate::survey::{Survey, Vehicle};

/// Plans a survey offline, and writes it to files
#[derive(clap::Args)]
pub(super) struct Plan {
    #[command(flatten)]
    area: AreaOptions,
    /// File to write: .waypoints, .plan, .kml, .geojson or .html; may be given several times
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Heading of the page and the maps [default: the name of the area's file]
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
        let formats = self.output.iter().map(|path| Format::of(path)).collect::<Result<Vec<_>>>()?;
        self.spare(&self.area.path, "area")?;
        self.planning.fence_path()?.map(|path| self.spare(&path, "fence")).transpose()?;

        let (subject, preferences) = self.area.read(self.planning)?;
        let vehicle = Vehicle::default();
        let survey = Survey::of(&subject, &preferences, &vehicle)?;
        let compare = || Comparison::of(&subject, &preferences, &vehicle, Some(survey.summary()));
        let comparison = formats.contains(&Format::Page).then(compare).transpose()?;
        Report { survey: &survey, title: self.title.unwrap_or(self.area.name()), comparison }.write(&self.output)?;
        print::result(survey.summary(), self.json)
    }

    fn spare(&self, input: &Path, what: &str) -> Result<()> {
        let is_input =
            |path: &&PathBuf| path.canonicalize().is_ok_and(|path| input.canonicalize().is_ok_and(|own| own == path));
        match self.output.iter().find(is_input) {
            Some(path) => fail!(File, "{} is the {what}'s own file; write to another name", path.display()),
            None => Ok(()),
        }
    }
}
