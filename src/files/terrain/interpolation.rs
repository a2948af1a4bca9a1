//! Bilinear interpolation between the samples of a height grid.

use std::path::Path;

use crate::error::{Result, fail};
use crate::world::LatLon;

/// Any other sample is a void, whatever the file calls no data.
const HEIGHTS_M: std::ops::RangeInclusive<f64> = -500.0..=9000.0;

/// Between the four samples around a column and a row, which lie within the grid.
pub(super) fn bilinear(
    [column, row]: [f64; 2],
    place: LatLon,
    path: &Path,
    mut sample: impl FnMut(usize, usize) -> Result<f64>,
) -> Result<f64> {
    let sides = |at: f64| {
        [(at as usize, 1.0 - at.fract()), (at as usize + 1, at.fract())].into_iter().filter(|side| side.1 > 0.0)
    };
    let mut amsl_m = 0.0;
    for ((column, across), (row, down)) in sides(column).flat_map(|column| sides(row).map(move |row| (column, row))) {
        let sample_m = sample(column, row).map_err(|error| error.within(path.display()))?;
        if !HEIGHTS_M.contains(&sample_m) {
            fail!(
                Terrain,
                "{} has a void at {place}, where the aircraft may fly; give terrain with its voids filled",
                path.display()
            );
        }
        amsl_m += sample_m * across * down;
    }
    Ok(amsl_m)
}
