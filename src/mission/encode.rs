//! Encodes turns and strips as mission items: a NAV_LOITER_TO_ALT for each arc, and a NAV_WAYPOINT after each straight.

use super::item::{MissionItem, command};
use crate::plan::{Arc, Pose, Strip, Turn, TurnModel};
use crate::world::{Aircraft, LocalFrame, Point, Vector};

/// A loiter ends the first time that it faces the next item, so it cannot replace arcs that turn much further than
/// this.
const MAX_SHARED_RAD: f64 = 1.5 * std::f64::consts::PI;

/// The parts of the encoding that differ between autopilots.
pub(crate) trait AutopilotEncoding {
    /// The greatest height for a waypoint of the climb to the first strip.
    fn reachable_height_m(&self, _from_height_m: f64, _possible_climb_m: f64) -> f32 {
        f32::INFINITY
    }

    /// A waypoint that may be accepted early, so that the aircraft starts to roll into the next turn.
    fn waypoint(&self, encoder: &Encoder, at: Point) -> MissionItem;

    /// Sets how far before a waypoint the aircraft turns, where the autopilot allows that.
    fn with_acceptance(&self, waypoint: MissionItem, _acceptance_m: f64) -> MissionItem {
        waypoint
    }
    /// The radius to command, so that `flown_m` is flown.
    fn commanded_radius_m(&self, encoder: &Encoder, flown_m: f64) -> f64;

    /// The items of a turn's last arc, which must leave the aircraft on the line `lead_in_m` before the camera starts.
    fn last_arc(&self, encoder: &Encoder, arc: &Arc, _lead_in_m: f64) -> Vec<MissionItem> {
        vec![encoder.loiter(arc)]
    }

    /// The time on the line that a lead-in needs at least, whatever the simulation shows.
    fn min_lead_in_s(&self, _aircraft: &Aircraft) -> f64 {
        0.0
    }

    /// The minimum straight between an arc and the waypoint that its loiter aims at.
    fn min_aim_m(&self, _encoder: &Encoder, _radius_m: f64) -> f64 {
        0.0
    }

    /// The items of any other arc, which is followed by `straight_m` to the next waypoint.
    fn inner_arc(&self, encoder: &Encoder, arc: &Arc, _straight_m: f64) -> Vec<MissionItem> {
        vec![encoder.loiter(arc)]
    }

    /// An item that completes when the aircraft is at `pose`, so that the camera item after it runs there.
    fn checkpoint(&self, encoder: &Encoder, pose: Pose) -> MissionItem;

    /// How far beyond its pose a checkpoint is placed.
    fn checkpoint_early_m(&self, _encoder: &Encoder, _direction: Vector) -> f64 {
        0.0
    }

    /// How far past a strip's end its closing waypoint goes, when the turn begins `lead_out_m` past it.
    /// Returns `None` if the strip needs no such waypoint.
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
    /// How far from the centre of the tightest turn a wind within the wind margin can push the aircraft.
    pub turn_reach_m: f64,
}

impl Encoder<'_> {
    pub(super) fn item_at(&self, command: u16, params: [f32; 4], at: Point) -> MissionItem {
        MissionItem::placed(command, params, self.frame.to_place(at), self.altitude_m)
    }

    /// The items that lead to the first strip, from a takeoff that ends at `from_height_m`.
    /// The loiter is kept even for a very small turn, because the aircraft finishes its climb there.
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

    /// The items from the camera's stop on `last` to the next strip.
    pub fn turn(&self, last: &Strip, turn: &Turn) -> Vec<MissionItem> {
        let mut items: Vec<MissionItem> =
            self.run_out(last, (first_corner(turn) - turn.from).norm()).into_iter().collect();
        if let [_, Arc { circle, fly_by_m: Some(fly_by_m), .. }] = turn.arcs[..] {
            let corners = items.into_iter().chain([self.waypoint(circle.centre)]);
            return corners.map(|corner| self.encoding.with_acceptance(corner, fly_by_m)).collect();
        }
        // A loiter cannot aim at a very near waypoint, so nearly touching arcs of one direction share the last loiter.
        let is_near = |arc: &Arc, next: &Arc| (next.start() - arc.end()).norm() < self.min_aim_m(arc.circle.radius_m());
        let bends = turn.arcs.chunk_by(|arc, next| {
            let is_one_turn =
                arc.runs_into(next) || (is_near(arc, next) && arc.sweep_rad + next.sweep_rad < MAX_SHARED_RAD);
            arc.turns_left() == next.turns_left() && is_one_turn && !next.is_point()
        });
        // Each group is merged into one arc, with the position of the waypoint that leads to it.
        let bends = Vec::from_iter(bends.map(|bend| {
            let whole = Arc { sweep_rad: bend.iter().map(|arc| arc.sweep_rad).sum(), ..bend[bend.len() - 1] };
            (whole, if whole.is_kink() { whole.end() } else { bend[0].start() })
        }));
        for (index, (arc, start)) in bends.iter().enumerate() {
            // Before a near arc in the other direction, the loiter aims at that arc's centre and needs no waypoint.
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

    /// The items of a strip. Each strip starts the camera, so a resumed flight takes photos again from the next strip.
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

    pub fn min_lead_in_m(&self, direction: Vector) -> f64 {
        self.encoding.min_lead_in_s(self.aircraft) * self.turn_model.ground_speed_mps(direction)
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

    /// Encodes an arc. At the current height, NAV_LOITER_TO_ALT flies only until its tangent points at the next item.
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
