//! Measures the coverage of the photos that a vehicle reported for a planned survey.

use super::survey::Survey;
use crate::survey::simulation::coverage::{CLEAN_OFF_LINE_M, CoverageStats, StripCoverage};
use crate::world::LatLon;

/// The coverage of a real flight's photos.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ReportedCoverage {
    pub photos: usize,
    pub unclean_photos: usize,
    pub clean_share: f64,
}

impl Survey {
    /// Measures the coverage of reported photos. Each is given as its place and roll in degrees, in the order taken.
    pub(crate) fn coverage_of(&self, photos: &[(LatLon, f64)]) -> ReportedCoverage {
        let (summary, mut flying) = (&self.summary, 0);
        let mut coverages: Vec<_> =
            self.passes().map(|pass| StripCoverage::new(&pass.strip, summary.trigger_distance_m)).collect();
        for (place, roll_deg) in photos {
            let at = self.area.frame().to_local(*place);
            // Where strips cross, the photo belongs to the one that is being flown.
            let distance_m = |index: &usize| {
                coverages[*index].distance_m(at) + if *index == flying { 0.0 } else { CLEAN_OFF_LINE_M }
            };
            flying = (0..coverages.len()).min_by(|a, b| distance_m(a).total_cmp(&distance_m(b))).unwrap_or(0);
            coverages[flying].add(at, *roll_deg);
        }
        let mut rest = &coverages[..];
        let coverage = CoverageStats::over(summary.strips.chunk_by(|a, b| a.block == b.block).map(|block| {
            let own;
            (own, rest) = rest.split_at(block.len());
            (&self.area, summary.spacing_m, (summary.fenced_off_ha > 0.0).then_some(1.0), own)
        }));
        ReportedCoverage {
            photos: coverage.photos,
            unclean_photos: coverage.unclean_photos,
            clean_share: coverage.clean_share(),
        }
    }
}
