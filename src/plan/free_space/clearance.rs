//! Tests lines, turns and circles for their clearance from the fence.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use geo::Simplify;

use super::detour_graph::DetourGraph;
use crate::plan::dubins::TurnModel;
use crate::plan::strips::Strip;
use crate::plan::turn::Circle;
use crate::plan::turn::{Arc, Pose, Turn};
use crate::world::{FENCE_MARGIN_M, Fence, Point, Shape, points_of, polygon_of};

/// One metre of strip that is not photographed costs as much as this many metres of flight.
const LOSS_WEIGHT: f64 = 30.0;
/// The aircraft flies steadily on a strip, so it needs only this much more than the fence margin.
const STRIP_SLACK_M: f64 = 2.0;
pub(super) const MIN_PIECE_M: f64 = 10.0;
pub(super) const MIN_STEP_M: f64 = 2.0;
/// A fence with more corners is simplified, and the margins grow by the tolerance of the simplification.
const MAX_CORNERS: usize = 200;
const MAX_SIMPLIFY_TOLERANCE_M: f64 = 64.0;

const ROOM_STEP_M: f64 = 10.0;
const ROOM_STEPS: usize = 5;
/// The overshoot after a corner of a detour is about this share of the overshoot in a complete turn.
const CORNER_OVERSHOOT_SHARE: f64 = 0.3;

/// How much room a turn needs beyond its planned circle.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TurnRoom {
    /// The allowance for tracking error in the expected wind.
    pub slack_m: f64,
    /// How far other winds push the aircraft out of the tightest turn, and out of the widest.
    pub overshoots_m: [f64; 2],
    /// The wanted distance from the arrival to the first turn.
    /// If the takeoff does not end where it was planned to, the aircraft enters a nearer turn from the wrong side.
    pub first_straight_m: f64,
    /// How far beyond an arc the waypoint that its loiter aims at must lie.
    pub min_aim_m: f64,
}

/// A place where a turn can leave or join a line.
#[derive(Debug)]
pub(super) struct TurnSite {
    /// Where the line meets the circle, and the direction flown there.
    pub pose: Pose,
    pub circle: Circle,
    /// The length of strip that is lost by turning here.
    pub lost_m: f64,
    /// For each detour point: the time between it and this site, and the detour point next to this site on that route.
    pub ways: OnceCell<Vec<(f64, usize)>>,
}

/// Caches turn sites, because the search asks for the same strip ends many times.
#[derive(Debug, Default)]
pub(super) struct TurnSiteCache(pub RefCell<HashMap<[u64; 5], Rc<[TurnSite]>>>);

#[derive(Debug)]
pub(crate) struct FreeSpace {
    pub(super) fence: Fence,
    pub(super) turn_model: TurnModel,
    /// The planned distance between a turn's straights and the fence.
    pub(super) turn_margin_m: f64,
    /// The planned distances between the fence and the tightest and the widest circle.
    circle_margins_m: [f64; 2],
    strip_margin_m: f64,
    pub(super) first_straight_m: f64,
    pub(super) min_aim_m: f64,
    /// The start and the destination of the flight, with their clearances.
    /// The pilot chose these points, so they are accepted even near the fence.
    pub(super) anchors: [(Point, f64); 2],
    arrival: Pose,
    pub(super) detours: OnceCell<DetourGraph>,
    pub(super) sites: TurnSiteCache,
    roomier: OnceCell<Box<Self>>,
}

impl FreeSpace {
    pub fn new(fence: &Fence, turn_model: TurnModel, room: TurnRoom, arrival: Pose, destination: Point) -> Self {
        let (mut simple, mut moved_m) = (fence.clone(), 0.0);
        while corner_count(&simple) > MAX_CORNERS && moved_m < MAX_SIMPLIFY_TOLERANCE_M {
            moved_m = (2.0 * moved_m).max(0.5);
            simple = simplified(fence, moved_m);
        }
        // The overshoot already includes the tracking error that the minimum slack allows for.
        let margin_m =
            |overshoot_m: f64| FENCE_MARGIN_M + moved_m + room.slack_m + (overshoot_m - FENCE_MARGIN_M).max(0.0);
        Self {
            arrival,
            anchors: [arrival.at, destination].map(|at| (at, simple.clearance_m(at))),
            fence: simple,
            turn_model,
            turn_margin_m: margin_m(CORNER_OVERSHOOT_SHARE * room.overshoots_m[0]),
            circle_margins_m: room.overshoots_m.map(margin_m),
            strip_margin_m: FENCE_MARGIN_M + moved_m + STRIP_SLACK_M,
            first_straight_m: room.first_straight_m,
            min_aim_m: room.min_aim_m,
            detours: OnceCell::new(),
            sites: TurnSiteCache::default(),
            roomier: OnceCell::new(),
        }
    }

    /// This free space, followed by copies whose turns keep further and further from the fence.
    /// The copies are for a turn that fits as planned but not in simulation.
    pub fn with_more_room(&self) -> impl Iterator<Item = &Self> {
        let roomier = |from: &Self| Self {
            fence: from.fence.clone(),
            turn_margin_m: from.turn_margin_m + ROOM_STEP_M,
            circle_margins_m: from.circle_margins_m.map(|margin_m| margin_m + ROOM_STEP_M),
            detours: OnceCell::new(),
            sites: TurnSiteCache::default(),
            roomier: OnceCell::new(),
            ..*from
        };
        std::iter::successors(Some(self), move |last| Some(last.roomier.get_or_init(|| Box::new(roomier(last)))))
            .take(ROOM_STEPS)
    }

    /// The cost, in seconds, of losing this length of strip.
    pub fn loss_s(&self, lost_m: f64) -> f64 {
        LOSS_WEIGHT * lost_m / self.turn_model.true_airspeed_mps
    }

    /// The pieces of a strip that lie clear of the fence.
    pub fn pieces_of(&self, strip: &Strip) -> Vec<Strip> {
        let (entry, length_m) = (strip.entry(), strip.length_m());
        let (mut stretches_m, mut along_m, mut was_clear) = (Vec::<(f64, f64)>::new(), 0.0, false);
        loop {
            let room_m = self.fence.clearance_m(entry.advanced(along_m).at) - self.strip_margin_m;
            match stretches_m.last_mut() {
                Some((_, to_m)) if was_clear && room_m >= 0.0 => *to_m = along_m,
                _ => stretches_m.extend((room_m >= 0.0).then_some((along_m, along_m))),
            }
            if along_m >= length_m {
                break;
            }
            (along_m, was_clear) = ((along_m + room_m.abs().max(MIN_STEP_M)).min(length_m), room_m >= 0.0);
        }
        stretches_m.retain(|(from_m, to_m)| to_m - from_m >= MIN_PIECE_M.min(length_m));
        stretches_m.into_iter().map(|stretch_m| strip.part(stretch_m)).collect()
    }

    /// Whether a strip's line may be followed between these points.
    pub fn is_line_clear(&self, from: Point, to: Point) -> bool {
        self.keeps_margin(from, to, self.strip_margin_m - MIN_STEP_M / 2.0)
    }

    pub(super) fn is_leg_clear(&self, from: Point, to: Point) -> bool {
        self.keeps_margin(from, to, self.turn_margin_m)
    }

    fn keeps_margin(&self, from: Point, to: Point, margin_m: f64) -> bool {
        let (length_m, mut along_m) = ((to - from).norm(), 0.0);
        while along_m < length_m {
            let point = from + (to - from) * (along_m / length_m);
            let room_m = self.room_m(point, margin_m);
            if room_m < 0.0 {
                return false;
            }
            along_m += (0.9 * room_m).max(2.0 * MIN_STEP_M);
        }
        true
    }

    fn room_m(&self, point: Point, margin_m: f64) -> f64 {
        let by_anchors = self.anchors.map(|(at, clearance_m)| 0.9 * clearance_m + 0.1 * (point - at).norm());
        self.fence.clearance_m(point) - margin_m.min(by_anchors[0]).min(by_anchors[1])
    }

    /// How much nearer to the fence the aircraft could fly. Below 0 it is too near.
    pub fn spare_m(&self, flown: Point) -> f64 {
        self.room_m(flown, self.strip_margin_m - STRIP_SLACK_M / 2.0)
    }

    /// Whether the aircraft has room to turn from its arrival heading onto the first leg of `turn`.
    pub fn can_start(&self, turn: &Turn) -> bool {
        let (from, to) = turn.straights().next().unwrap_or((turn.from, turn.to));
        let Some(way) = (to - from).try_normalize(1e-6) else { return true };
        let circle = self.arrival.circle(self.turn_model.widest_radius_m().copysign(self.arrival.direction.perp(&way)));
        let arc = Arc::new(circle, self.arrival.direction, way);
        (1..=8).all(|step| self.spare_m(circle.point_heading(arc.direction_at(f64::from(step) / 8.0))) >= 0.0)
    }

    /// How much further a circle could grow.
    pub(super) fn room_around_m(&self, centre: Point, radius_m: f64) -> f64 {
        let ([tightest_m, widest_m], min_m) = (self.circle_margins_m, self.turn_model.radius_m);
        let share = ((radius_m - min_m) / (self.turn_model.widest_radius_m() - min_m).max(1e-6)).clamp(0.0, 1.0);
        self.fence.clearance_m(centre) - radius_m - (tightest_m + (widest_m - tightest_m) * share)
    }

    /// Whether a turn fits. Its first and last straights lie on the strips' lines, and were checked with the strips.
    pub(super) fn has_room_for(&self, turn: &Turn) -> bool {
        let mut loiters = turn.arcs.iter().filter(|arc| !arc.is_kink());
        loiters.all(|arc| self.room_around_m(arc.circle.centre, arc.circle.radius_m()) >= -1e-6)
            && turn.arcs.windows(2).all(|pair| self.is_leg_clear(pair[0].end(), pair[1].start()))
    }
}

fn corner_count(fence: &Fence) -> usize {
    fence.zones().map(|zone| if let Shape::Polygon(ring) = &zone.shape { ring.len() } else { 0 }).sum()
}

pub(super) fn simplified(fence: &Fence, tolerance_m: f64) -> Fence {
    let mut simple = fence.clone();
    for zone in simple.sets.iter_mut().flatten() {
        if let Shape::Polygon(ring) = &mut zone.shape {
            let polygon = polygon_of(ring.iter().copied());
            *ring = points_of(polygon.simplify(tolerance_m).exterior()).skip(1).collect();
        }
    }
    simple
}
