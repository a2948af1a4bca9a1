//! Where on a strip's line a turning circle fits, at one of its ends.

use std::cell::OnceCell;
use std::rc::Rc;

use super::clearance::TurnSite;
use super::clearance::{FINEST_STEP_M, FreeSpace, SHORTEST_PIECE_M};
use crate::plan::strips::Strip;

/// How far beyond its strip a turn may go to find room.
const FARTHEST_RADII: f64 = 4.0;
const MAX_REMEMBERED: usize = 20_000;

impl FreeSpace {
    pub(super) fn exits(&self, strip: &Strip) -> Rc<[TurnSite]> {
        self.remembered(strip, None)
    }

    pub(super) fn entries(&self, strip: &Strip, lead_in_m: f64) -> Rc<[TurnSite]> {
        self.remembered(strip, Some(lead_in_m))
    }

    fn remembered(&self, strip: &Strip, lead_in_m: Option<f64>) -> Rc<[TurnSite]> {
        let key = [strip.start.x, strip.start.y, strip.end.x, strip.end.y, lead_in_m.unwrap_or(-1.0)].map(f64::to_bits);
        let mut known = self.sites.0.borrow_mut();
        if known.len() > MAX_REMEMBERED {
            known.clear();
        }
        Rc::clone(known.entry(key).or_insert_with(|| self.sites(strip, lead_in_m).into()))
    }

    /// On each side: where it is wanted, or else the nearest places further out and further in.
    fn sites(&self, strip: &Strip, lead_in_m: Option<f64>) -> Vec<TurnSite> {
        let (end, outward) = if lead_in_m.is_some() { (strip.entry(), -1.0) } else { (strip.exit(), 1.0) };
        let (radius_m, wanted_m) = (self.turn_model.widest_radius_m(), lead_in_m.unwrap_or(0.0));
        let reach_m = wanted_m - (strip.length_m() - SHORTEST_PIECE_M).max(0.0)..=wanted_m + FARTHEST_RADII * radius_m;
        let mut sites = Vec::new();
        for (hand, way) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
            let mut beyond_m = wanted_m;
            while reach_m.contains(&beyond_m) {
                let pose = end.advanced(outward * beyond_m);
                let circle = pose.circle(hand * radius_m);
                let lacking_m = -self.room_around_m(circle.centre, radius_m);
                if lacking_m <= 0.0 && (beyond_m <= 0.0 || self.is_line_clear(end.at, pose.at)) {
                    let is_new = beyond_m != wanted_m || way > 0.0;
                    sites.extend(is_new.then(|| TurnSite {
                        pose,
                        circle,
                        lost_m: (wanted_m - beyond_m).max(0.0),
                        ways: OnceCell::new(),
                    }));
                    break;
                }
                if lacking_m <= 0.0 && way > 0.0 {
                    break;
                }
                beyond_m += way * lacking_m.max(FINEST_STEP_M);
            }
        }
        sites
    }
}
