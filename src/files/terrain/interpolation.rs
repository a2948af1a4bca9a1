//! Interpolates bilinearly between the samples of a height grid.

use std::path::Path;

use crate::error::{Result, fail};
use crate::world::LatLon;

/// A sample outside this range is a void, whatever the file's no-data value is.
const HEIGHTS_M: std::ops::RangeInclusive<f64> = -500.0..=9000.0;

/// Interpolates between the four samples around a column and row, which must be inside the grid.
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
