//! Defines the flags for the input files of the commands that plan.

use std::path::PathBuf;

use super::settings::{SettingsOptions, coordinate_orders};
use crate::config::{Config, Options};
use crate::error::Result;
use crate::files::{CoordinateOrder, read_source, read_tlog};
use crate::survey::{PlanInputs, PlanSource};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct PlanningOptions {
    /// TOML file with settings and cameras; flags override it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(flatten)]
    settings: SettingsOptions,
    /// The aircraft's parameters, as Mission Planner, MAVProxy or QGroundControl saves them
    #[arg(long, value_name = "FILE", help_heading = "Aircraft")]
    params: Option<PathBuf>,
    /// Fence to stay inside, in any area format; the holes of a polygon are exclusion zones
    #[arg(long, value_name = "FILE", help_heading = "Place")]
    fence: Option<PathBuf>,
    /// Terrain to follow and to stay clear of: an SRTM .hgt (may be zipped) or GeoTIFF file, or a folder of them
    #[arg(long, value_name = "PATH", help_heading = "Place")]
    terrain: Option<PathBuf>,
    /// Order of the columns in a list of coordinates [default: detected from the header, the N/S/E/W letters or home,
    /// else lat-lon]
    #[arg(long, value_name = "ORDER", value_parser = coordinate_orders(), ignore_case = true, help_heading = "Place")]
    coordinate_order: Option<CoordinateOrder>,
}

impl PlanningOptions {
    pub fn options(self) -> Result<Options> {
        let Self { config, settings, params, fence, terrain, coordinate_order } = self;
        let given = Config { survey: settings.into(), params, fence, terrain, ..Config::default() };
        Options::new(given, config.as_deref(), coordinate_order)
    }
}

#[derive(clap::Args)]
pub(super) struct AreaOptions {
    /// The area, or a mission with a survey to re-plan: .plan, .waypoints, KML, KMZ, GeoJSON, Shapefile, .poly, .fen or CSV
    #[arg(value_name = "AREA")]
    pub path: PathBuf,
    /// Plan only the area with this name or number in the file; may be given several times [default: all, as one job]
    #[arg(long, value_name = "NAME|N")]
    pick: Vec<String>,
    /// Telemetry log of an earlier flight; Skylace plans only the gaps in its photos
    #[arg(long, value_name = "FILE.tlog")]
    flown: Option<PathBuf>,
}

impl AreaOptions {
    /// Returns the file's name, followed by the areas that were picked from it.
    pub fn name(&self) -> String {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        if self.pick.is_empty() { stem.into() } else { format!("{stem}: {}", self.pick.join(", ")) }
    }

    /// Returns the plan source, and the inputs with everything that the file adds to them.
    pub fn read(&self, options: &Options) -> Result<(PlanSource, PlanInputs)> {
        let mut inputs = options.inputs()?;
        if let Some(log) = self.flown.as_deref().map(read_tlog).transpose()? {
            (inputs.flown, inputs.flown_airspeed_mps) = (Some(log.photos), log.airspeed_mps);
        }
        Ok((read_source(&self.path, options.coordinate_order, &self.pick, &mut inputs)?, inputs))
    }
}
