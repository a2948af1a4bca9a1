//! `skylace terrain` downloads the terrain tiles of an area, for planning later with no internet.

use std::collections::BTreeSet;

use geo::CoordsIter;

use crate::cli::options::{AreaOptions, PlanningOptions};
use crate::cli::print;
use crate::cli::spinner::with_spinner;
use crate::error::fail;
use crate::files::CREDIT;
use crate::survey::PlanSource;
use crate::world::{LatLon, LocalFrame, Point, TileName, Vector, point_of};

/// Turns, a takeoff point that is not known yet and the way home lie within this distance of what the file shows.
const MARGIN_M: f64 = 5000.0;
/// Tiles are at least this wide up to 84 degrees north, where the terrain data ends.
const SAMPLE_M: f64 = 5000.0;
const MAX_SPAN_M: f64 = 250_000.0;

/// Downloads the terrain around an area, so that --terrain auto works later with no internet
#[derive(clap::Args)]
#[command(after_help = "Example:
  skylace terrain field.kml")]
pub(crate) struct Terrain {
    #[command(flatten)]
    area: AreaOptions,
    #[command(flatten)]
    planning: PlanningOptions,
}

impl Terrain {
    pub fn run(self) -> anyhow::Result<()> {
        let options = self.planning.options()?;
        let (source, inputs) = self.area.read(&options)?;
        let items = inputs.mission.iter().chain(&inputs.rally).filter_map(|item| item.place());
        let mut places = Vec::from_iter(items.chain(inputs.get(|s| s.home).map(|home| home.place)));
        if let PlanSource::Area(area) = &source {
            places.extend(area.shape().exterior_coords_iter().map(|at| area.frame().to_place(point_of(at))));
        }
        let tiles = options.tiles(&inputs)?;
        for name in tiles_around(&places)? {
            let path = with_spinner(&inputs.progress, || tiles.fetch(name))?;
            print::row(&name.to_string(), path.map_or("open sea".into(), |path| path.display().to_string()));
        }
        print::note(format_args!("Now --terrain auto works here with no internet. Note that {CREDIT}."));
        Ok(())
    }
}

fn tiles_around(places: &[LatLon]) -> crate::error::Result<BTreeSet<TileName>> {
    let frame = LocalFrame::around(places.iter().copied());
    if places.is_empty() || places.iter().any(|place| frame.distance_m(*place) > MAX_SPAN_M / 2.0) {
        fail!(NoArea, "the file and home have no position, or lie over {} km apart; check both", MAX_SPAN_M / 1e3);
    }
    let grown = |(low, high): (Point, Point), at: Point| (low.inf(&at), high.sup(&at));
    let (low, high) = places.iter().map(|place| frame.to_local(*place)).fold(Default::default(), grown);
    let (low, size) = (low - Vector::repeat(MARGIN_M), (high - low).add_scalar(2.0 * MARGIN_M));
    let shares =
        |side_m: f64| (0..=(side_m / SAMPLE_M).ceil() as u32).map(move |step| (f64::from(step) * SAMPLE_M).min(side_m));
    let points =
        shares(size.x).flat_map(|east_m| shares(size.y).map(move |north_m| low + Vector::new(east_m, north_m)));
    Ok(points.map(|at| TileName::at(frame.to_place(at))).collect())
}
