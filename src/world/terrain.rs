//! Looks up the terrain height in one or more elevation grids.

use std::fmt;
use std::sync::Arc;

use super::position::LatLon;
use super::tile_name::TileName;
use crate::error::{Result, fail};

/// One file's heights above sea level.
pub(crate) trait HeightGrid: fmt::Debug + Send + Sync {
    /// Returns `None` outside the grid. A void in the data is an error that names the file and the place.
    fn amsl_m(&self, place: LatLon) -> Result<Option<f64>>;
}

/// Terrain heights, taken from the first grid that has data at a place.
#[derive(Debug, Clone)]
pub(crate) struct Terrain {
    /// The file or folder that the grids are from, for use in messages.
    pub source: String,
    pub grids: Vec<Arc<dyn HeightGrid>>,
}

impl Terrain {
    /// The terrain height at a place. An unknown height is an error, and is never guessed.
    pub fn amsl_m(&self, place: LatLon) -> Result<f64> {
        let mut void = None;
        for grid in &self.grids {
            match grid.amsl_m(place) {
                Ok(Some(amsl_m)) => return Ok(amsl_m),
                Ok(None) => {}
                Err(error) => void = void.or(Some(error)),
            }
        }
        void.map_or(Ok(()), Err)?;
        fail!(
            Terrain,
            short: ["No terrain height at {place}", "Fix: add a terrain file for that place"],
            "{} has no height at {place}, where the aircraft may fly; add the tile {}.hgt or a GeoTIFF that covers this position, or give --terrain auto",
            self.source,
            TileName::at(place)
        )
    }
}
