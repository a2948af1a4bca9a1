//! Finds where a turn circle fits inside the fence, on a strip's line near one of its ends.

use std::cell::OnceCell;
use std::rc::Rc;

use super::clearance::TurnSite;
use super::clearance::{FreeSpace, MIN_PIECE_M, MIN_STEP_M};
use crate::plan::strips::Strip;

/// How far beyond its strip a turn may go to find room.
const MAX_EXTENSION_RADII: f64 = 4.0;
const MAX_CACHE_ENTRIES: usize = 20_000;

impl FreeSpace {
    pub(super) fn exits(&self, strip: &Strip) -> Rc<[TurnSite]> {
        self.cached_sites(strip, None)
    }

    pub(super) fn entries(&self, strip: &Strip, lead_in_m: f64) -> Rc<[TurnSite]> {
        self.cached_sites(strip, Some(lead_in_m))
    }

    fn cached_sites(&self, strip: &Strip, lead_in_m: Option<f64>) -> Rc<[TurnSite]> {
        let key = [strip.start.x, strip.start.y, strip.end.x, strip.end.y, lead_in_m.unwrap_or(-1.0)].map(f64::to_bits);
        let mut known = self.sites.0.borrow_mut();
        if known.len() > MAX_CACHE_ENTRIES {
            known.clear();
        }
        Rc::clone(known.entry(key).or_insert_with(|| self.sites(strip, lead_in_m).into()))
    }

    /// The sites on each side of the line: the preferred place if it fits, or else the nearest ones further out and in.
    fn sites(&self, strip: &Strip, lead_in_m: Option<f64>) -> Vec<TurnSite> {
        let (end, outward) = if lead_in_m.is_some() { (strip.entry(), -1.0) } else { (strip.exit(), 1.0) };
        let (radius_m, wanted_m) = (self.turn_model.widest_radius_m(), lead_in_m.unwrap_or(0.0));
        let reach_m = wanted_m - (strip.length_m() - MIN_PIECE_M).max(0.0)..=wanted_m + MAX_EXTENSION_RADII * radius_m;
        let mut sites = Vec::new();
        for (turn_sign, way) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
            let mut beyond_m = wanted_m;
            while reach_m.contains(&beyond_m) {
                let pose = end.advanced(outward * beyond_m);
                let circle = pose.circle(turn_sign * radius_m);
                let shortfall_m = -self.room_around_m(circle.centre, radius_m);
                if shortfall_m <= 0.0 && (beyond_m <= 0.0 || self.is_line_clear(end.at, pose.at)) {
                    let is_new = beyond_m != wanted_m || way > 0.0;
                    sites.extend(is_new.then(|| TurnSite {
                        pose,
                        circle,
                        lost_m: (wanted_m - beyond_m).max(0.0),
                        ways: OnceCell::new(),
                    }));
                    break;
                }
                if shortfall_m <= 0.0 && way > 0.0 {
                    break;
                }
                beyond_m += way * shortfall_m.max(MIN_STEP_M);
            }
        }
        sites
    }
}
