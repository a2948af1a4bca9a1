//! Matches a flight's reported photos to the planned strips, and finds the gaps that are left.

use geo::{Area as _, BooleanOps, MultiPolygon};

use crate::plan::Strip;
use crate::survey::input::flown_photo::FlownPhoto;
use crate::survey::input::strip_set::{StripGroup, StripSet};
use crate::survey::simulation::coverage::{CLEAN_OFF_LINE_M, CoverageStats, StripCoverage};
use crate::world::{Point, direction_of, quantile};

/// A gap is ignored unless it has more of the area than this share of one photo's ground, and of a third of its own
/// band.
const MIN_GAP_SHARE: f64 = 0.1;
/// Crabbing into wind, the nose is at most 50 degrees off the line.
const MIN_ALIGNMENT: f64 = 0.64;
/// A slow camera or a strong tailwind spaces the photos this many trigger distances apart, without a missed shot.
const MAX_STEP_TRIGGERS: f64 = 1.3;

#[derive(Debug, Clone)]
pub(crate) struct Progress {
    /// The share of the strips' ground that clean photos cover, from 0 to 1.
    pub clean_share: f64,
    /// Photos that were taken, as their indices show, but whose reports were lost.
    pub unreported_photos: usize,
    /// Shots that are missing between two photos of a strip, and that no other flight has taken.
    pub missed_photos: usize,
    /// The ground that the strips are for, and the part of it that no clean photo covers.
    pub ground: MultiPolygon,
    pub gaps: MultiPolygon,
    /// The strips that are left. `None` when all is covered.
    pub rest: Option<StripSet>,
    /// Each reported photo in the area's frame, and whether it is clean.
    pub photos: Vec<(Point, bool)>,
}

/// Where on the strips a clean photo was taken.
#[derive(Clone, Copy)]
struct StripPosition {
    strip_index: usize,
    along_m: f64,
    /// 1 if it was flown as planned, and -1 if backwards.
    way: f64,
}

impl StripSet {
    /// `photos` are in the order taken, and may be of several flights.
    pub fn progress(&self, photos: &[FlownPhoto]) -> Progress {
        let strips = self
            .groups
            .iter()
            .flat_map(|group| group.strips.iter().map(|strip| (strip, group.settings.trigger_distance_m)));
        let mut coverages = Vec::from_iter(strips.map(|(strip, trigger_m)| StripCoverage::new(strip, trigger_m)));
        let (mut seen, mut unreported_photos, mut last) = (Vec::new(), 0, None::<(u32, Option<StripPosition>)>);
        let (mut likely, mut steps) = (0, Vec::new());
        for photo in photos {
            let at = self.area.frame().to_local(photo.place);
            let position = locate_photo(&coverages, likely, at, photo)
                .filter(|position| coverages[position.strip_index].add(at, photo.roll_deg));
            if let Some((last_index, Some(from))) = last
                && let (Some(to), Some(lost @ 1..)) = (position, photo.index.checked_sub(last_index.saturating_add(1)))
            {
                unreported_photos += add_unreported_photos(&mut coverages, from, to, lost as usize);
            }
            if let (Some((last_index, Some(from))), Some(to)) = (last, position)
                && (from.strip_index, last_index.checked_add(1)) == (to.strip_index, Some(photo.index))
            {
                steps.push((to.strip_index, from.along_m.min(to.along_m), from.along_m.max(to.along_m)));
            }
            (last, likely) = (Some((photo.index, position)), position.map_or(likely, |position| position.strip_index));
            seen.push((at, position.is_some()));
        }

        let missed_photos = add_missed_shots(&mut coverages, &steps);
        let (mut rest, mut groups, mut areas) = (&coverages[..], Vec::new(), Vec::new());
        for group in &self.groups {
            let own;
            (own, rest) = rest.split_at(group.strips.len());
            groups.push(StripGroup {
                settings: group.settings,
                strips: own.iter().flat_map(|coverage| self.gap_strips(coverage, group)).collect(),
            });
            areas.push((
                crate::world::Area::in_frame(self.area.frame().clone(), group.ground_in(&self.area)),
                group.settings.spacing_m,
                own,
            ));
        }
        let coverage = CoverageStats::over(areas.iter().map(|(area, spacing_m, own)| (area, *spacing_m, None, *own)));
        Progress {
            clean_share: coverage.clean_share(),
            unreported_photos,
            missed_photos,
            ground: geo::unary_union(areas.iter().flat_map(|(area, ..)| area.shape())),
            gaps: coverage.gaps,
            rest: Self::new(&self.area, groups),
            photos: seen,
        }
    }

    /// Returns a strip's significant gaps. Nearby gaps are merged, and each is extended at both ends so that photos
    /// overlap.
    fn gap_strips(&self, coverage: &StripCoverage, group: &StripGroup) -> Vec<Strip> {
        let (trigger_m, spacing_m) = (group.settings.trigger_distance_m, group.settings.spacing_m);
        let mut gaps_m = coverage.gaps_m();
        gaps_m.retain(|gap_m| {
            let ground = self.area.shape().intersection(&coverage.strip.part(*gap_m).band(0.0, spacing_m));
            ground.unsigned_area()
                > MIN_GAP_SHARE * spacing_m * trigger_m.min(coverage.strip.length_m()).max((gap_m.1 - gap_m.0) / 3.0)
        });
        gaps_m.dedup_by(|next, last| {
            let is_near = next.0 - last.1 < 4.0 * trigger_m;
            last.1 = if is_near { next.1 } else { last.1 };
            is_near
        });
        let widened = |(from_m, to_m): (f64, f64)| {
            ((from_m - trigger_m / 2.0).max(0.0), (to_m + trigger_m / 2.0).min(coverage.strip.length_m()))
        };
        gaps_m.into_iter().map(|gap_m| coverage.strip.part(widened(gap_m))).collect()
    }
}

/// Finds the strip that a photo is on, if any. The strip of the previous photo is tried first.
fn locate_photo(coverages: &[StripCoverage], likely: usize, at: Point, photo: &FlownPhoto) -> Option<StripPosition> {
    (likely..coverages.len()).chain(0..likely).find_map(|strip_index| {
        let strip = &coverages[strip_index].strip;
        let ((along_m, left_m), alignment) =
            (strip.entry().locate(at), strip.direction().dot(&direction_of(photo.yaw_deg)));
        let reach_m =
            -coverages[strip_index].trigger_distance_m..strip.length_m() + coverages[strip_index].trigger_distance_m;
        let is_on = left_m.abs() <= CLEAN_OFF_LINE_M && reach_m.contains(&along_m) && alignment.abs() >= MIN_ALIGNMENT;
        is_on.then_some(StripPosition { strip_index, along_m, way: alignment.signum() })
    })
}

/// Each step is a strip's index, and the places along it of two photos that the camera took one after the other. Returns
/// the number of shots that are still missing.
fn add_missed_shots(coverages: &mut [StripCoverage], steps: &[(usize, f64, f64)]) -> usize {
    let triggers = Vec::from_iter(
        steps.iter().map(|(strip, from_m, to_m)| (to_m - from_m) / coverages[*strip].trigger_distance_m),
    );
    let usual = quantile(triggers.iter().copied(), 0.25).unwrap_or(1.0).clamp(1.0, MAX_STEP_TRIGGERS);
    for (&(strip, from_m, to_m), _) in steps.iter().zip(triggers).filter(|(_, triggers)| triggers / usual > 1.5) {
        coverages[strip].missed_m.push((from_m, to_m));
    }
    let still_missing = |coverage: &StripCoverage| {
        let is_missed =
            |gap_m: &(f64, f64)| coverage.missed_m.iter().any(|(from_m, to_m)| *from_m < gap_m.0 && gap_m.1 < *to_m);
        let shots =
            |(from_m, to_m): (f64, f64)| (((to_m - from_m) / coverage.trigger_distance_m + 1.0) / usual - 1.0).round();
        coverage.gaps_m().into_iter().filter(is_missed).map(shots).sum::<f64>()
    };
    coverages.iter().map(still_missing).sum::<f64>() as usize
}

/// Counts the path between two clean photos as photographed, if enough reports were lost between them to fill it. With
/// too few, some photos were never taken, and it is unknown which. Returns how many photos it accounts for.
fn add_unreported_photos(
    coverages: &mut [StripCoverage],
    from: StripPosition,
    to: StripPosition,
    lost: usize,
) -> usize {
    let end_m = |position: StripPosition, way: f64| {
        if position.way * way > 0.0 { coverages[position.strip_index].strip.length_m() } else { 0.0 }
    };
    let ends = if from.strip_index == to.strip_index {
        vec![(from.strip_index, from.along_m, to.along_m)]
    } else {
        vec![(from.strip_index, from.along_m, end_m(from, 1.0)), (to.strip_index, end_m(to, -1.0), to.along_m)]
    };
    let skipped = (from.strip_index + 1..to.strip_index)
        .map(|strip_index| (strip_index, 0.0, coverages[strip_index].strip.length_m()));
    let with_skipped: Vec<_> = ends.iter().copied().chain(skipped).collect();
    // Photos fall a little further apart than the trigger distance.
    let steps = |&(strip_index, from_m, to_m): &(usize, f64, f64)| {
        0.96 * (to_m - from_m).abs() / coverages[strip_index].trigger_distance_m
    };
    let fits = |stretches: &Vec<_>| stretches.iter().map(steps).sum::<f64>() <= lost as f64 + 1.5;
    let Some(stretches) = [with_skipped, ends].into_iter().find(fits) else { return 0 };
    for (strip_index, from_m, to_m) in stretches {
        let (coverage, count) = (&mut coverages[strip_index], 1 + lost.min(100_000));
        let count = count.min(((to_m - from_m).abs() / coverage.trigger_distance_m).ceil() as usize).max(1);
        for step in 0..=count {
            coverage
                .add(coverage.strip.entry().advanced(from_m + (to_m - from_m) * step as f64 / count as f64).at, 0.0);
        }
    }
    lost
}
