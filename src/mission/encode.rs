//! Turns and strips as mission items: a loiter for each arc, and a waypoint where each straight ends.

use super::item::{MissionItem, command};
use crate::plan::{Arc, Pose, Strip, Turn, TurnModel};
use crate::world::{Aircraft, LocalFrame, Point, Vector};

/// One loiter ends the first time that it faces the next item, so it cannot stand for arcs that turn much further than this.
const MAX_SHARED_RAD: f64 = 1.5 * std::f64::consts::PI;

/// What differs between autopilots when a route is written.
pub(crate) trait AutopilotEncoding {
    /// The greatest height for a waypoint of the climb to the first strip.
    fn reachable_height_m(&self, _from_height_m: f64, _possible_climb_m: f64) -> f32 {
        f32::INFINITY
    }

    /// A waypoint that may be cut short, to start rolling into what follows.
    fn waypoint(&self, encoder: &Encoder, at: Point) -> MissionItem;

    /// The radius to ask for, so that `flown_m` is flown.
    fn commanded_radius_m(&self, encoder: &Encoder, flown_m: f64) -> f64;

    /// The items of a turn's last arc, which must leave the aircraft on the line `lead_in_m` before the camera starts.
    fn last_arc(&self, encoder: &Encoder, arc: &Arc, _lead_in_m: f64) -> Vec<MissionItem> {
        vec![encoder.loiter(arc)]
    }

    /// The least straight that must lie between an arc and the waypoint that its loiter aims at.
    fn min_aim_m(&self, _encoder: &Encoder, _radius_m: f64) -> f64 {
        0.0
    }

    /// The items of any other arc, which is followed by `straight_m` to the next waypoint.
    fn inner_arc(&self, encoder: &Encoder, arc: &Arc, _straight_m: f64) -> Vec<MissionItem> {
        vec![encoder.loiter(arc)]
    }

    /// An item that holds the mission back until the aircraft is at `pose`, for a camera item to follow.
    fn checkpoint(&self, encoder: &Encoder, pose: Pose) -> MissionItem;

    /// How far beyond its pose a checkpoint is placed.
    fn checkpoint_early_m(&self, _encoder: &Encoder, _direction: Vector) -> f64 {
        0.0
    }

    /// How far past a strip's end its closing waypoint goes, when the turn begins `lead_out_m` past it.
    /// `None` if it needs none.
    fn run_out_m(&self, encoder: &Encoder, strip: &Strip, lead_out_m: f64) -> Option<f64>;
}

/// Writes the items of one survey.
#[derive(Clone, Copy)]
pub(crate) struct Encoder<'a> {
    pub encoding: &'static dyn AutopilotEncoding,
    pub aircraft: &'a Aircraft,
    pub frame: &'a LocalFrame,
    pub turn_model: &'a TurnModel,
    pub altitude_m: f64,
    pub trigger_distance_m: f64,
    pub shoots_at_stop: bool,
    /// How far from its centre the winds of the margin can push the aircraft in the tightest turn.
    pub turn_reach_m: f64,
}

impl Encoder<'_> {
    pub(super) fn item_at(&self, command: u16, params: [f32; 4], at: Point) -> MissionItem {
        MissionItem::placed(command, params, self.frame.to_place(at), self.altitude_m)
    }

    /// The way to the first strip, from a takeoff that ends at `from_height_m`.
    /// Its loiter stays however little it turns: it holds the aircraft until the climb is done.
    pub fn approach(&self, turn: &Turn, from_height_m: f64) -> Vec<MissionItem> {
        let (mut items, mut flown_s) = (Vec::new(), 0.0);
        for (arc, (from, to)) in turn.arcs.iter().zip(turn.straights()) {
            flown_s += self.turn_model.straight_time_s(from, to);
            let mut waypoint = self.encoding.waypoint(self, arc.start());
            let possible_climb_m = self.aircraft.climb_mps * flown_s;
            waypoint.z = waypoint.z.min(self.encoding.reachable_height_m(from_height_m, possible_climb_m));
            items.extend([waypoint].into_iter().chain((!arc.is_point()).then(|| self.loiter(arc))));
        }
        items
    }

    /// From the camera's stop on `last` to the next strip.
    pub fn turn(&self, last: &Strip, turn: &Turn) -> Vec<MissionItem> {
        let mut items: Vec<MissionItem> =
            self.run_out(last, (first_corner(turn) - turn.from).norm()).into_iter().collect();
        // A loiter cannot aim at a waypoint that close, so arcs of one hand that nearly touch share the last one's.
        let is_near = |arc: &Arc, next: &Arc| (next.start() - arc.end()).norm() < self.min_aim_m(arc.circle.radius_m());
        let bends = turn.arcs.chunk_by(|arc, next| {
            let is_one_turn =
                arc.runs_into(next) || (is_near(arc, next) && arc.sweep_rad + next.sweep_rad < MAX_SHARED_RAD);
            arc.turns_left() == next.turns_left() && is_one_turn && !next.is_point()
        });
        // Each bend as one arc, with the place of the waypoint that leads to it.
        let bends = Vec::from_iter(bends.map(|bend| {
            let whole = Arc { sweep_rad: bend.iter().map(|arc| arc.sweep_rad).sum(), ..bend[bend.len() - 1] };
            (whole, if whole.is_kink() { whole.end() } else { bend[0].start() })
        }));
        for (index, (arc, start)) in bends.iter().enumerate() {
            // Before an arc of the other hand, such a loiter aims at that arc's centre instead.
            let aims_at_centre = |(last, _): &(Arc, Point)| {
                !last.is_kink() && !arc.is_kink() && last.turns_left() != arc.turns_left() && is_near(last, arc)
            };
            items.extend(
                bends[..index]
                    .last()
                    .filter(|last| !aims_at_centre(last))
                    .map(|_| self.encoding.waypoint(self, *start)),
            );
            items.extend(match bends.get(index + 1) {
                _ if arc.is_kink() => Vec::new(),
                Some((_, next)) => self.encoding.inner_arc(self, arc, (next - arc.end()).norm()),
                None => self.encoding.last_arc(self, arc, turn.lead_in_m()),
            });
        }
        items
    }

    /// Every strip starts its own camera, so a flight that is resumed has it back by the next one.
    pub fn strip(&self, strip: &Strip) -> [MissionItem; 4] {
        [
            self.encoding.checkpoint(self, strip.entry()),
            MissionItem::trigger(self.trigger_distance_m),
            self.encoding.checkpoint(self, strip.exit()),
            if self.shoots_at_stop {
                MissionItem::trigger(0.0)
            } else {
                MissionItem::action(command::TRIGGER_DISTANCE, [0.0; 4])
            },
        ]
    }

    pub fn min_aim_m(&self, radius_m: f64) -> f64 {
        self.encoding.min_aim_m(self, radius_m)
    }

    pub fn checkpoint_early_m(&self, direction: Vector) -> f64 {
        self.encoding.checkpoint_early_m(self, direction)
    }

    /// The waypoint, if any, that keeps the aircraft on a strip's line after the camera stops.
    pub fn run_out(&self, strip: &Strip, lead_out_m: f64) -> Option<MissionItem> {
        let beyond_m = self.encoding.run_out_m(self, strip, lead_out_m)?;
        Some(self.encoding.waypoint(self, strip.exit().advanced(beyond_m).at))
    }

    pub fn waypoint(&self, at: Point) -> MissionItem {
        self.encoding.waypoint(self, at)
    }

    /// At the height it already has, a loiter-to-altitude is an arc: it ends on the tangent to the next item.
    pub(super) fn loiter(&self, arc: &Arc) -> MissionItem {
        self.circle(arc.circle.centre, arc.circle.left_radius_m)
    }

    pub fn circle(&self, centre: Point, left_radius_m: f64) -> MissionItem {
        let clockwise_m = -self.encoding.commanded_radius_m(self, left_radius_m.abs()).copysign(left_radius_m);
        let (heading_required, leave_on_tangent) = (1.0, 1.0);
        self.item_at(command::LOITER_TO_ALT, [heading_required, clockwise_m as f32, 0.0, leave_on_tangent], centre)
    }
}

fn first_corner(turn: &Turn) -> Point {
    turn.arcs.first().map_or(turn.from, Arc::start)
}
