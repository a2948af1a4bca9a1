//! Defines the flags for the input files of the commands that plan.

use std::path::{Path, PathBuf};

use super::settings::{SettingsOptions, coordinate_orders, height_units};
use crate::config::{Config, Options};
use crate::error::{Result, fail};
use crate::files::{CoordinateOrder, HeightUnit, read_source};
use crate::survey::{PlanInputs, PlanSource};

#[derive(Clone, clap::Args)]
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
    /// Zones to stay out of, in any area format; may be given several times
    #[arg(long, value_name = "FILE", help_heading = "Place")]
    keep_out: Vec<PathBuf>,
    /// Terrain to follow and to stay clear of: an SRTM .hgt (may be zipped), GeoTIFF or Esri .asc file, or a folder of
    /// them; `auto` uses cached tiles and downloads the missing ones
    #[arg(long, value_name = "PATH|auto", help_heading = "Place")]
    terrain: Option<PathBuf>,
    /// Unit of the heights in terrain files that do not state it [default: metres]
    #[arg(long, value_name = "UNIT", value_parser = height_units(), ignore_case = true, help_heading = "Place")]
    terrain_unit: Option<HeightUnit>,
    /// Web address of a terrain tile, with {tile} for a name such as S36E149 [default: ArduPilot's terrain server]
    #[arg(long, value_name = "TEMPLATE", help_heading = "Place")]
    terrain_url: Option<String>,
    /// Folder that keeps the downloaded terrain tiles [default: skylace/terrain in the user's cache folder]
    #[arg(long, value_name = "DIR", help_heading = "Place")]
    terrain_cache: Option<PathBuf>,
    /// Coordinate system of the files that name none: a code such as EPSG:27700, or a .prj file [default: WGS-84 degrees]
    #[arg(long, value_name = "EPSG:N|FILE", help_heading = "Place")]
    crs: Option<String>,
    /// Order of the columns in a list of coordinates [default: detected from the header, the N/S/E/W letters or home,
    /// else lat-lon]
    #[arg(long, value_name = "ORDER", value_parser = coordinate_orders(), ignore_case = true, help_heading = "Place")]
    coordinate_order: Option<CoordinateOrder>,
}

impl PlanningOptions {
    pub fn options(self) -> Result<Options> {
        let Self {
            config,
            settings,
            params,
            fence,
            keep_out,
            terrain,
            terrain_unit,
            terrain_url,
            terrain_cache,
            crs,
            coordinate_order,
        } = self;
        let given = Config {
            survey: settings.into(),
            params,
            fence,
            keep_out,
            crs,
            terrain,
            terrain_unit,
            terrain_url,
            terrain_cache,
            ..Config::default()
        };
        Options::new(given, config.as_deref(), coordinate_order)
    }
}

#[derive(clap::Args)]
pub(super) struct AreaOptions {
    /// The area, or a mission with a survey to re-plan: KML, KMZ, GeoJSON, GeoPackage, Shapefile, WKT, GPX, CSV, .plan,
    /// .mission, .waypoints, .grid, .poly or .fen
    #[arg(value_name = "AREA")]
    pub path: PathBuf,
    /// Plan only the area with this name or number in the file; may be given several times [default: all, as one job]
    #[arg(long, value_name = "NAME|N")]
    pick: Vec<String>,
    /// Log of an earlier flight (.bin, .ulg or .tlog); Skylace plans only the gaps in its photos; may be given several times
    #[arg(long, value_name = "LOG")]
    flown: Vec<PathBuf>,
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
        inputs.read_flown(&self.flown)?;
        Ok((read_source(&self.path, &options.reading, &self.pick, &mut inputs)?, inputs))
    }
}

pub(super) fn refuse_overwrite(input: Option<&Path>, what: &str, output: &Path) -> Result<()> {
    let real = |path: &Path| path.canonicalize().ok();
    if real(output).is_some_and(|output| input.and_then(real) == Some(output)) {
        fail!(File, "{} is the input file for the {what}; choose another output name", output.display());
    }
    Ok(())
}
