//! The options of the commands that plan.

use std::path::PathBuf;

use crate::config::Config;
use crate::error::Result;
use crate::files::read_parameters;
use crate::survey::{Origin, Preferences, Settings, Subject};
use crate::world::Area;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct PlanningOptions {
    /// TOML file with settings and cameras; flags override it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    /// The aircraft's parameters, as Mission Planner, MAVProxy or QGroundControl saves them
    #[arg(long, value_name = "FILE", help_heading = "Aircraft")]
    params: Option<PathBuf>,
}

impl PlanningOptions {
    pub fn preferences(self) -> Result<Preferences> {
        let config = self.config.as_deref().map(Config::read).transpose()?.unwrap_or_default();
        let (parameters, firmware) =
            self.params.or(config.params).as_deref().map(read_parameters).transpose()?.unwrap_or_default();
        let layers = vec![(Origin::Flag, self.settings), (Origin::Config, config.survey)];
        let preferences =
            Preferences { layers, cameras: config.cameras, parameters, firmware, ..Preferences::default() };
        preferences.check()?;
        Ok(preferences)
    }
}

#[derive(clap::Args)]
pub(super) struct AreaOptions {
    /// GeoJSON file with the area
    #[arg(value_name = "AREA")]
    pub path: PathBuf,
}

impl AreaOptions {
    /// What to plan, and the preferences with all that the file adds to them.
    pub fn read(&self, planning: PlanningOptions) -> Result<(Subject, Preferences)> {
        let preferences = planning.preferences()?;
        Ok((Subject::Area(Area::read(&self.path)?), preferences))
    }
}
