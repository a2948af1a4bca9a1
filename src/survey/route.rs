//! Lays out the strips, puts them in the order that the pattern asks for, and drafts that route's mission.

use super::brief::Brief;
use super::composition::Joins;
use super::draft::Draft;
use super::path::Path;
use super::{heights, lead_in};
use crate::error::Result;
use crate::plan::{self, Airspace, IdealTurns, Layout, Pattern, Pose, Relief, Search, Strip, Sweep, Timing};
use crate::world::course_deg;

/// The search times turns by a typical lead-in and the climb by no circles, and may be wrong about a route by this much.
const CLOSE_S: f64 = 180.0;
/// Survey times within this ratio differ only by how their lead-ins happened to be rounded.
const SAME_TIME_RATIO: f64 = 1.005;
/// The way out and home counts in full. If that makes the survey itself the longer one, it counts this much instead.
const LESSER_TRANSIT_SHARES: [f64; 2] = [0.5, 0.1];

/// How far the aircraft is allowed to stray from a planned turn, in one try after another, while it leaves the fence.
const FENCE_SLACKS_M: [f64; 3] = [12.0, 25.0, 50.0];

/// A route that loses more of its strips than this, for want of a turn to them, is worth another try.
const FEW_DROPPED_SHARE: f64 = 0.03;

/// The camera rests over a notch that is longer than this many trigger distances.
pub(super) const LEAST_GAP_TRIGGERS: f64 = 3.0;

pub(super) struct Route {
    pub course_deg: f64,
    /// In flying order.
    pub strips: Vec<Strip>,
    pub ideal_turns: Option<IdealTurns>,
}

/// How much of the layout is the router's to choose.
#[derive(Clone, Copy, PartialEq)]
enum Freedom {
    /// The courses, the parts and the order.
    Parts,
    Course,
    /// Where the lines lie along a given course.
    Lines,
    Order,
}

/// What every pattern starts from.
#[derive(Clone)]
pub(super) struct Router<'a> {
    brief: &'a Brief<'a>,
    joins: &'a Joins,
    freedom: Freedom,
    sweep: Sweep,
    /// Line after line, all pointing one way.
    strips: Vec<Strip>,
    pub timing: Timing<'a>,
}

impl<'a> Router<'a> {
    pub fn over_area(brief: &'a Brief<'a>, joins: &'a Joins, course_deg: Option<f64>) -> Result<Self> {
        let shape = brief.area.shape();
        let mut router = match course_deg {
            Some(asked_deg) => Self::new(brief, joins, asked_deg.rem_euclid(360.0), Freedom::Lines),
            None => Self::new(brief, joins, plan::narrowest_course_deg(shape), Freedom::Parts),
        };
        router.strips = router.sweep.strips(shape)?;
        Ok(router)
    }

    /// `strips` is not empty.
    pub fn over_strips(brief: &'a Brief<'a>, joins: &'a Joins, mut strips: Vec<Strip>) -> Self {
        let longest = strips.iter().max_by(|a, b| a.length_m().total_cmp(&b.length_m()));
        let course_deg = longest.map_or(0.0, |strip| course_deg(strip.direction()) % 180.0);
        let along = crate::world::direction_of(course_deg);
        strips
            .iter_mut()
            .filter(|strip| strip.direction().dot(&along) < 0.0)
            .for_each(|strip| *strip = strip.reversed());
        strips.sort_by(|a, b| {
            a.line.cmp(&b.line).then(along.dot(&a.start.coords).total_cmp(&along.dot(&b.start.coords)))
        });
        Self { strips, ..Self::new(brief, joins, course_deg, Freedom::Order) }
    }

    pub fn in_one_part(self) -> Self {
        Self { freedom: if self.freedom == Freedom::Parts { Freedom::Course } else { self.freedom }, ..self }
    }

    fn new(brief: &'a Brief<'a>, joins: &'a Joins, course_deg: f64, freedom: Freedom) -> Self {
        let photos = &brief.photos;
        let sweep = Sweep {
            course_deg,
            spacing_m: photos.spacing_m,
            advance_m: photos.advance_m,
            least_gap_m: LEAST_GAP_TRIGGERS * photos.trigger_distance_m,
            left_overhang: 0.0,
        };
        let timing = Timing {
            turning: brief.turning,
            airspace: None,
            relief: None,
            lead_in_s: lead_in::typical_lead_in_s(brief),
            first_lead_in_s: lead_in::first_lead_in_s(brief),
            origin: joins.arrival.at,
            climb_s: (brief.level_m - joins.arrival.height_m) / brief.aircraft().climb_mps,
            destination: joins.destination,
            transit_share: 1.0,
        };
        Self { brief, joins, freedom, sweep, strips: Vec::new(), timing }
    }

    pub fn draft(&self) -> Result<Draft> {
        let (brief, tolerance_m) = (self.brief, 2.0 * heights::TOLERANCE_SHARE * self.brief.photos.altitude_m);
        let hills = brief.ground.as_ref().filter(|ground| ground.is_followed);
        let relief = hills.map(|ground| {
            Relief::new(
                &ground.terrain,
                brief.frame(),
                brief.turning,
                heights::rates(brief),
                heights::SETTLE_S,
                tolerance_m,
            )
        });
        Router { timing: Timing { relief: relief.as_ref(), ..self.timing }, ..self.clone() }.draft_in_fence()
    }

    /// A fence changes the route only if the free one would leave it. The draft may still do so where nothing fits.
    fn draft_in_fence(&self) -> Result<Draft> {
        let (brief, free) = (self.brief, self.draft_in_pattern()?);
        let arrival = Pose { at: self.joins.arrival.at, direction: self.joins.arrival.heading };
        let fits = |draft: &Draft| Path::of(brief, &draft.rehearsal).check_edges(brief).is_ok();
        if !brief.fence.has_edges() || fits(&free) {
            return Ok(free);
        }
        let in_pattern = |pattern, slack_m| {
            let airspace = Airspace::new(&brief.fence, brief.turning, slack_m, arrival, self.timing.destination);
            let (timing, brief) =
                (Timing { airspace: Some(&airspace), ..self.timing }, &Brief { pattern, ..brief.clone() });
            Router { brief, timing, ..self.clone() }.draft_in_pattern()
        };
        // The search's order is only the best on paper, so the plain one may fit where it does not.
        let patterns =
            [brief.pattern].into_iter().chain((brief.pattern == Pattern::Optimized).then_some(Pattern::Interlaced));
        let mut tries = patterns
            .flat_map(|pattern| FENCE_SLACKS_M.map(|slack_m| (pattern, slack_m)))
            .map(|(pattern, slack_m)| in_pattern(pattern, slack_m));
        let mut chosen = tries.next().unwrap_or(Ok(free));
        let flown_m = |draft: &Result<Draft>| draft.as_ref().ok().filter(|draft| fits(draft)).map(Draft::strips_m);
        let is_whole = |draft: &Result<Draft>| {
            draft.as_ref().is_ok_and(|draft| fits(draft) && draft.dropped_share() < FEW_DROPPED_SHARE)
        };
        while !is_whole(&chosen)
            && let Some(next) = tries.next()
        {
            let is_last = is_whole(&next);
            chosen = if flown_m(&next) > flown_m(&chosen) { next } else { chosen };
            if is_last {
                break;
            }
        }
        chosen
    }

    fn draft_in_pattern(&self) -> Result<Draft> {
        let span = match self.brief.pattern {
            // Inside a fence or over hills, a quicker rival may only be one with fewer or worse photos.
            Pattern::Optimized if self.timing.airspace.is_some() || self.timing.relief.is_some() => {
                return self.draft_of(self.searched(&self.timing), None);
            }
            Pattern::Optimized => return self.optimized_draft(),
            Pattern::Interlaced => self.span(),
            Pattern::Adjacent => 1,
        };
        let layout = self.swept(span, &self.timing);
        let turns = plan::ideal_turns(&layout.tour.strips, self.sweep.spacing_m, self.timing.turning.radius_m);
        self.draft_of(layout, Some(turns))
    }

    fn span(&self) -> usize {
        plan::span(self.timing.turning.radius_m, self.sweep.spacing_m)
    }

    pub fn searched(&self, timing: &Timing) -> Layout {
        let search = Search {
            sweep: self.sweep,
            timing,
            fixed_course_deg: (self.freedom == Freedom::Lines).then_some(self.sweep.course_deg),
            may_cut: self.freedom == Freedom::Parts,
            fastest_ground_speed_mps: self.brief.fastest_for_camera_mps(),
        };
        let start = self.swept(self.span(), timing);
        if self.freedom == Freedom::Order {
            search.reordered(start)
        } else {
            search.quickest(self.brief.area.shape(), start)
        }
    }

    fn swept(&self, span: usize, timing: &Timing) -> Layout {
        Layout { course_deg: self.sweep.course_deg, tour: plan::interlaced(&self.strips, span, timing) }
    }

    fn draft_of(&self, layout: Layout, ideal_turns: Option<IdealTurns>) -> Result<Draft> {
        Draft::of(
            self.brief,
            self.joins,
            &self.timing,
            Route { course_deg: layout.course_deg, strips: layout.tour.strips, ideal_turns },
        )
    }

    /// Never longer than the interlaced order, in the whole flight or from first photo to last.
    fn optimized_draft(&self) -> Result<Draft> {
        let (interlaced, found) = (self.swept(self.span(), &self.timing), self.searched(&self.timing));
        let gain_s = interlaced.tour.time_s - found.tour.time_s;
        let survey_gain_s = gain_s - interlaced.tour.transit_s(&self.timing) + found.tour.transit_s(&self.timing);
        let needs_no_rehearsal = gain_s.min(survey_gain_s) > CLOSE_S || found.tour.strips == interlaced.tour.strips;
        let first = self.draft_of(found, None)?;
        let Some(rival) = (!needs_no_rehearsal).then(|| self.draft_of(interlaced, None).ok()).flatten() else {
            return Ok(first);
        };
        let retries = LESSER_TRANSIT_SHARES.iter().filter_map(|&transit_share| {
            self.draft_of(self.searched(&Timing { transit_share, ..self.timing }), None).ok()
        });
        let mut quicker = std::iter::once(first)
            .chain(retries)
            .take_while(|draft| draft.rehearsal.flight_s <= rival.rehearsal.flight_s);
        let best = quicker.find(|draft| draft.rehearsal.survey_s <= SAME_TIME_RATIO * rival.rehearsal.survey_s);
        Ok(best.unwrap_or(rival))
    }
}
