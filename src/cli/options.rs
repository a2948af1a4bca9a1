//! The options of the commands that plan.

use std::path::PathBuf;

use crate::config::Config;
use crate::error::Result;
use crate::files::{CoordinateOrder, read_fence, read_flown, read_parameters, read_subject, read_terrain};
use crate::survey::{Origin, Preferences, Settings, Subject};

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
    /// A fence to stay inside, in any format that an area may have; a polygon's holes are exclusion zones
    #[arg(long, value_name = "FILE", help_heading = "Place")]
    fence: Option<PathBuf>,
    /// Heights of the ground, to follow and to keep clear of: SRTM .hgt (zipped too) or GeoTIFF, a file or a folder
    #[arg(long, value_name = "PATH", help_heading = "Place")]
    terrain: Option<PathBuf>,
    /// Order of the columns in a list of coordinates [default: as its header, its letters or home show, else lat-lon]
    #[arg(long, value_name = "ORDER", ignore_case = true, help_heading = "Place")]
    coordinate_order: Option<CoordinateOrder>,
}

impl PlanningOptions {
    pub fn config(&self) -> Result<Config> {
        Ok(self.config.as_deref().map(Config::read).transpose()?.unwrap_or_default())
    }

    pub fn preferences(self) -> Result<Preferences> {
        let config = self.config()?;
        let (parameters, firmware) =
            self.params.or(config.params).as_deref().map(read_parameters).transpose()?.unwrap_or_default();
        let layers = vec![(Origin::Flag, self.settings), (Origin::Config, config.survey)];
        let mut preferences =
            Preferences { layers, cameras: config.cameras, parameters, firmware, ..Preferences::default() };
        preferences.check()?;
        if let Some(path) = self.fence.or(config.fence) {
            let fence = read_fence(&path, self.coordinate_order, &mut preferences)?;
            preferences.fences.push(fence);
        }
        let terrain = self.terrain.or(config.terrain);
        preferences.terrain = terrain.map(|path| read_terrain(&path, &mut preferences.warnings)).transpose()?;
        Ok(preferences)
    }

    pub fn fence_path(&self) -> Result<Option<PathBuf>> {
        Ok(self.fence.clone().or(self.config()?.fence))
    }
}

#[derive(clap::Args)]
pub(super) struct AreaOptions {
    /// The area, or a mission with a survey to re-plan: .plan, .waypoints, KML, KMZ, GeoJSON, Shapefile, .poly, .fen or CSV
    #[arg(value_name = "AREA")]
    pub path: PathBuf,
    /// Plan only the file's area of this name or number; may be given several times [default: all, as one job]
    #[arg(long, value_name = "NAME|N")]
    pick: Vec<String>,
    /// The telemetry log of an earlier flight; only what its photos missed is planned
    #[arg(long, value_name = "FILE.tlog")]
    flown: Option<PathBuf>,
}

impl AreaOptions {
    /// The file's name, and what was picked from it.
    pub fn name(&self) -> String {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        if self.pick.is_empty() { stem.into() } else { format!("{stem}: {}", self.pick.join(", ")) }
    }

    /// What to plan, and the preferences with all that the file adds to them.
    pub fn read(&self, planning: PlanningOptions) -> Result<(Subject, Preferences)> {
        let order = planning.coordinate_order;
        let mut preferences = planning.preferences()?;
        preferences.flown = self.flown.as_deref().map(read_flown).transpose()?;
        Ok((read_subject(&self.path, order, &self.pick, &mut preferences)?, preferences))
    }
}
