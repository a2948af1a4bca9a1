//! What a flight's photos really covered, and so what is left.

use geo::{Area as _, BooleanOps};

use crate::plan::Strip;
use crate::survey::input::flown_photo::FlownPhoto;
use crate::survey::input::strip_set::{StripGroup, StripSet};
use crate::survey::simulation::coverage::{CLEAN_OFF_LINE_M, CoverageStats, StripCoverage};
use crate::world::{Point, direction_of};

/// A gap is not worth a pass for less of the area than this share of one photo's ground, or of a third of its own band.
const MIN_GAP_SHARE: f64 = 0.1;
/// Crabbing into wind, the nose is at most 50 degrees off the line.
const MIN_ALIGNMENT: f64 = 0.64;

#[derive(Debug, Clone)]
pub(crate) struct Progress {
    /// Of the ground that the work answers for, from 0 to 1.
    pub clean_share: f64,
    /// Photos that were taken, as their indices show, though their reports never came.
    pub unreported_photos: usize,
    /// `None` when all is covered.
    pub rest: Option<StripSet>,
    /// Each reported photo in the work's frame, with whether it is clean.
    pub photos: Vec<(Point, bool)>,
}

/// Where in the work a clean photo was taken.
#[derive(Clone, Copy)]
struct Spot {
    cover: usize,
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
            .flat_map(|group| group.strips.iter().map(|strip| (strip, group.style.trigger_distance_m)));
        let mut covers = Vec::from_iter(strips.map(|(strip, trigger_m)| StripCoverage::new(strip, trigger_m)));
        let (mut seen, mut unreported_photos, mut last) = (Vec::new(), 0, None::<(u32, Option<Spot>)>);
        let mut likely = 0;
        for photo in photos {
            let at = self.area.frame().to_local(photo.place);
            let spot = spot_of(&covers, likely, at, photo).filter(|spot| covers[spot.cover].add(at, photo.roll_deg));
            if let Some((last_index, Some(from))) = last
                && let (Some(to), Some(lost @ 1..)) = (spot, photo.index.checked_sub(last_index.saturating_add(1)))
            {
                unreported_photos += credit(&mut covers, from, to, lost as usize);
            }
            (last, likely) = (Some((photo.index, spot)), spot.map_or(likely, |spot| spot.cover));
            seen.push((at, spot.is_some()));
        }

        let (mut rest, mut groups, mut areas) = (&covers[..], Vec::new(), Vec::new());
        for group in &self.groups {
            let own;
            (own, rest) = rest.split_at(group.strips.len());
            groups.push(StripGroup {
                style: group.style,
                strips: own.iter().flat_map(|cover| self.missed_of(cover, group)).collect(),
            });
            areas.push((
                crate::world::Area::in_frame(self.area.frame().clone(), group.ground_in(&self.area)),
                group.style.spacing_m,
                own,
            ));
        }
        let coverage = CoverageStats::over(areas.iter().map(|(area, spacing_m, own)| (area, *spacing_m, false, *own)));
        Progress {
            clean_share: coverage.clean_share(),
            unreported_photos,
            rest: Self::new(&self.area, groups),
            photos: seen,
        }
    }

    /// The gaps that matter, those near each other as one, and each with a photo's overlap at both ends.
    fn missed_of(&self, cover: &StripCoverage, group: &StripGroup) -> Vec<Strip> {
        let (trigger_m, spacing_m) = (group.style.trigger_distance_m, group.style.spacing_m);
        let mut gaps_m = cover.gaps_m();
        gaps_m.retain(|gap_m| {
            let ground = self.area.shape().intersection(&cover.strip.part(*gap_m).band(0.0, spacing_m));
            ground.unsigned_area()
                > MIN_GAP_SHARE * spacing_m * trigger_m.min(cover.strip.length_m()).max((gap_m.1 - gap_m.0) / 3.0)
        });
        gaps_m.dedup_by(|next, last| {
            let is_near = next.0 - last.1 < 4.0 * trigger_m;
            last.1 = if is_near { next.1 } else { last.1 };
            is_near
        });
        let widened = |(from_m, to_m): (f64, f64)| {
            ((from_m - trigger_m / 2.0).max(0.0), (to_m + trigger_m / 2.0).min(cover.strip.length_m()))
        };
        gaps_m.into_iter().map(|gap_m| cover.strip.part(widened(gap_m))).collect()
    }
}

/// The strip that a photo is on, if any. The one that the last was on is tried first.
fn spot_of(covers: &[StripCoverage], likely: usize, at: Point, photo: &FlownPhoto) -> Option<Spot> {
    (likely..covers.len()).chain(0..likely).find_map(|cover| {
        let strip = &covers[cover].strip;
        let ((along_m, left_m), alignment) =
            (strip.entry().locate(at), strip.direction().dot(&direction_of(photo.yaw_deg)));
        let reach_m = -covers[cover].trigger_distance_m..strip.length_m() + covers[cover].trigger_distance_m;
        let is_on = left_m.abs() <= CLEAN_OFF_LINE_M && reach_m.contains(&along_m) && alignment.abs() >= MIN_ALIGNMENT;
        is_on.then_some(Spot { cover, along_m, way: alignment.signum() })
    })
}

/// Takes the way between two clean photos as photographed, if the reports lost between them are enough for it.
/// With too few, some photos were never taken, and nothing tells which. Gives how many are accounted for.
fn credit(covers: &mut [StripCoverage], from: Spot, to: Spot, lost: usize) -> usize {
    let end_m = |spot: Spot, way: f64| if spot.way * way > 0.0 { covers[spot.cover].strip.length_m() } else { 0.0 };
    let ends = if from.cover == to.cover {
        vec![(from.cover, from.along_m, to.along_m)]
    } else {
        vec![(from.cover, from.along_m, end_m(from, 1.0)), (to.cover, end_m(to, -1.0), to.along_m)]
    };
    let skipped = (from.cover + 1..to.cover).map(|cover| (cover, 0.0, covers[cover].strip.length_m()));
    let with_skipped: Vec<_> = ends.iter().copied().chain(skipped).collect();
    // Photos fall a little further apart than the trigger distance.
    let steps =
        |&(cover, from_m, to_m): &(usize, f64, f64)| 0.96 * (to_m - from_m).abs() / covers[cover].trigger_distance_m;
    let fits = |stretches: &Vec<_>| stretches.iter().map(steps).sum::<f64>() <= lost as f64 + 1.5;
    let Some(stretches) = [with_skipped, ends].into_iter().find(fits) else { return 0 };
    for (cover, from_m, to_m) in stretches {
        let (cover, count) = (&mut covers[cover], 1 + lost.min(100_000));
        let count = count.min(((to_m - from_m).abs() / cover.trigger_distance_m).ceil() as usize).max(1);
        for step in 0..=count {
            cover.add(cover.strip.entry().advanced(from_m + (to_m - from_m) * step as f64 / count as f64).at, 0.0);
        }
    }
    lost
}
