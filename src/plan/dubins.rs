//! Computes the turns that an aircraft can fly between two poses, and their duration in wind.
//!
//! The turns are Dubins paths with one addition: a short straight between a left and a right arc, in which the aircraft
//! rolls from one bank to the other.

use super::turn::{Arc, Circle, Pose, Turn};
use crate::world::{Point, Vector, Wind, left_of};

/// The straight between opposite arcs, in radii. An autopilot leaves a loiter by aiming at the next item,
/// and PX4 does so only if that lies more than 0.32 radii down the tangent.
const REVERSAL_RADII: f64 = 0.35;
/// An arc shorter than this is a kink: a small change of course that line following flies without a loiter.
const KINK_RAD: f64 = 0.35;

impl Arc {
    pub fn is_kink(&self) -> bool {
        self.sweep_rad < KINK_RAD || self.is_point()
    }

    /// Whether `next` starts too soon for the wings to come level in between.
    pub fn runs_into(&self, next: &Self) -> bool {
        (next.start() - self.end()).norm() < REVERSAL_RADII * self.circle.radius_m() - 1e-6
    }
}

/// The turn performance of an aircraft at a given airspeed and wind.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TurnModel {
    /// The minimum turn radius.
    pub radius_m: f64,
    pub true_airspeed_mps: f64,
    /// The maximum lateral acceleration in a turn.
    pub lateral_limit_mps2: f64,
    pub wind: Wind,
}

impl TurnModel {
    /// Every shape of turn that leaves `from` straight for `lead_out_m` and reaches `to` straight for `lead_in_m`.
    /// Each turn has the smallest radius that the aircraft can hold along all of it.
    pub fn turns(&self, from: Pose, lead_out_m: f64, to: Pose, lead_in_m: f64) -> impl Iterator<Item = Turn> {
        let (start, goal) = (from.advanced(lead_out_m), to.advanced(-lead_in_m));
        SHAPES
            .iter()
            .filter_map(move |shape| {
                self.widened(shape.arcs(start, goal, self.radius_m), |radius_m| shape.arcs(start, goal, radius_m))
            })
            .map(move |arcs| Turn { from: from.at, arcs, to: to.at })
    }

    /// The time of the quickest of [`Self::turns`]. Shapes that are too long to win are neither widened nor timed.
    pub fn quickest_s(&self, from: Pose, to: Pose, lead_in_m: f64) -> f64 {
        let goal = to.advanced(-lead_in_m);
        let turn_of = |arcs| Turn { from: from.at, arcs, to: to.at };
        let mut tightest = SHAPES.each_ref().map(|shape| {
            let turn = shape.arcs(from, goal, self.radius_m).map(turn_of);
            (turn.as_ref().map_or(f64::INFINITY, Turn::length_m), shape, turn)
        });
        tightest.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut quickest_s = f64::INFINITY;
        for (length_m, shape, turn) in tightest {
            if length_m / (self.true_airspeed_mps + self.wind.speed_mps()) < quickest_s {
                let arcs = self.widened(turn.map(|turn| turn.arcs), |radius_m| shape.arcs(from, goal, radius_m));
                quickest_s = quickest_s.min(arcs.map_or(f64::INFINITY, |arcs| self.time_s(&turn_of(arcs))));
            }
        }
        quickest_s
    }

    /// The turns, left and right, that bring an aircraft from a distant point onto a line.
    pub fn approaches(&self, from: Point, to: Pose, lead_in_m: f64) -> impl Iterator<Item = Turn> {
        [LEFT, RIGHT].into_iter().filter_map(move |turn_sign| {
            let arcs_of_radius = |radius_m: f64| {
                let circle = to.advanced(-lead_in_m).circle(turn_sign * radius_m);
                let entry = Circle::point(from).tangent_to(&circle)?;
                Some(vec![Arc::new(circle, entry, to.direction)])
            };
            Some(Turn { from, arcs: self.widened(arcs_of_radius(self.radius_m), arcs_of_radius)?, to: to.at })
        })
    }

    /// The turns, left and right, that leave a line for a distant point.
    pub fn departures(&self, from: Pose, to: Point) -> impl Iterator<Item = Turn> {
        [LEFT, RIGHT].into_iter().filter_map(move |turn_sign| {
            let circle = from.circle(turn_sign * self.radius_m);
            let exit = circle.tangent_to(&Circle::point(to))?;
            Some(Turn { from: from.at, arcs: vec![Arc::new(circle, from.direction, exit)], to })
        })
    }

    pub fn ground_speed_mps(&self, track: Vector) -> f64 {
        self.wind.ground_speed_mps(self.true_airspeed_mps, track)
    }

    pub fn half_circle_s(&self) -> f64 {
        std::f64::consts::PI * self.radius_m / self.true_airspeed_mps
    }

    pub fn straight_time_s(&self, from: Point, to: Point) -> f64 {
        let length_m = (to - from).norm();
        if length_m > 1e-9 { length_m / self.ground_speed_mps((to - from) / length_m) } else { 0.0 }
    }

    pub fn time_s(&self, turn: &Turn) -> f64 {
        let straights = turn.straights().map(|(from, to)| self.straight_time_s(from, to));
        straights.chain(turn.arcs.iter().map(|arc| self.arc_time_s(arc))).sum()
    }

    fn arc_time_s(&self, arc: &Arc) -> f64 {
        if self.wind == Wind::default() {
            return arc.length_m() / self.true_airspeed_mps;
        }
        if arc.is_kink() {
            return arc.length_m()
                * (self.ground_speed_mps(arc.entry).recip() + self.ground_speed_mps(arc.exit).recip())
                / 2.0;
        }
        // Simpson's rule over four quarters of the arc.
        let halfway = |from: Vector, to: Vector| (left_of(from - to) * arc.circle.left_radius_m).normalize();
        let middle = halfway(arc.entry, arc.exit);
        let directions = [arc.entry, halfway(arc.entry, middle), middle, halfway(middle, arc.exit), arc.exit];
        let paces = directions
            .into_iter()
            .zip([1.0, 4.0, 2.0, 4.0, 1.0])
            .map(|(direction, weight)| weight / self.ground_speed_mps(direction));
        arc.length_m() * paces.sum::<f64>() / 12.0
    }

    /// Widens the arcs until the aircraft can hold them in the wind.
    /// Widening an arc changes the directions that it passes through, so a second attempt may be needed.
    fn widened(
        &self,
        tightest: Option<Vec<Arc>>,
        arcs_of_radius: impl Fn(f64) -> Option<Vec<Arc>>,
    ) -> Option<Vec<Arc>> {
        let mut arcs = tightest?;
        for is_last_attempt in [false, true] {
            let needed_m = arcs.iter().map(|arc| self.holdable_radius_m(arc)).fold(0.0, f64::max);
            if arcs.iter().all(|arc| needed_m <= arc.circle.radius_m() * 1.02) {
                break;
            }
            arcs = arcs_of_radius(if is_last_attempt { self.widest_radius_m() } else { needed_m })?;
        }
        Some(arcs)
    }

    /// The smallest radius that the aircraft can hold even directly downwind.
    pub fn widest_radius_m(&self) -> f64 {
        self.radius_m.max((self.true_airspeed_mps + self.wind.speed_mps()).powi(2) / self.lateral_limit_mps2)
    }

    fn holdable_radius_m(&self, arc: &Arc) -> f64 {
        if arc.is_kink() || self.wind == Wind::default() {
            self.radius_m
        } else if Arc::new(arc.circle, arc.entry, self.wind.velocity()).sweep_rad <= arc.sweep_rad {
            self.widest_radius_m()
        } else {
            self.ground_speed_mps(arc.entry).max(self.ground_speed_mps(arc.exit)).powi(2) / self.lateral_limit_mps2
        }
    }
}

const LEFT: f64 = 1.0;
const RIGHT: f64 = -1.0;

enum TurnShape {
    /// Arc, straight, arc (Dubins CSC), with the direction of each arc.
    Straight(f64, f64),
    /// Three arcs in alternating directions (Dubins CCC), for lines that are closer than a turn is wide.
    Bulb(f64),
}

const SHAPES: [TurnShape; 6] = [
    TurnShape::Straight(LEFT, LEFT),
    TurnShape::Straight(RIGHT, RIGHT),
    TurnShape::Straight(LEFT, RIGHT),
    TurnShape::Straight(RIGHT, LEFT),
    TurnShape::Bulb(LEFT),
    TurnShape::Bulb(RIGHT),
];

impl TurnShape {
    fn arcs(&self, from: Pose, to: Pose, radius_m: f64) -> Option<Vec<Arc>> {
        match *self {
            Self::Straight(first_side, last_side) => {
                let (first, last) = (from.circle(first_side * radius_m), to.circle(last_side * radius_m));
                let is_same_side = first_side == last_side;
                // Two circles with the same direction lack a tangent only when they are the same circle.
                let between = first.tangent_to(&last).or(is_same_side.then_some(to.direction))?;
                let arcs = [Arc::new(first, from.direction, between), Arc::new(last, between, to.direction)];
                (is_same_side || arcs[0].is_kink() || !arcs[0].runs_into(&arcs[1])).then(|| arcs.to_vec())
            }
            Self::Bulb(turn_sign) => {
                let (first, last) = (from.circle(turn_sign * radius_m), to.circle(turn_sign * radius_m));
                let half = (last.centre - first.centre) / 2.0;
                let height_m2 = (4.0 + REVERSAL_RADII.powi(2)) * radius_m.powi(2) - half.norm_squared();
                let outward = left_of(half.try_normalize(1e-9).filter(|_| height_m2 >= 0.0)?) * turn_sign;
                let middle = Circle {
                    centre: first.centre + half + outward * height_m2.sqrt(),
                    left_radius_m: -turn_sign * radius_m,
                };
                let (out, back) = (first.tangent_to(&middle)?, middle.tangent_to(&last)?);
                Some(vec![
                    Arc::new(first, from.direction, out),
                    Arc::new(middle, out, back),
                    Arc::new(last, back, to.direction),
                ])
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use dubins_paths::f64::{DubinsPath, PosRot};
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_flyable, seeded};
    use crate::world::direction_of;

    fn turn_model(radius_m: f64, wind: Wind) -> TurnModel {
        TurnModel { radius_m, true_airspeed_mps: 20.0, lateral_limit_mps2: 5.0, wind }
    }

    fn pose(east_m: f64, north_m: f64, course_deg: f64) -> Pose {
        Pose { at: Point::new(east_m, north_m), direction: direction_of(course_deg) }
    }

    fn shortest(turn_model: &TurnModel, from: Pose, to: Pose) -> Turn {
        turn_model.turns(from, 0.0, to, 0.0).min_by(|a, b| a.length_m().total_cmp(&b.length_m())).unwrap()
    }

    #[test]
    fn turn_to_adjacent_line_is_near_the_dubins_length() {
        let length_m =
            shortest(&turn_model(120.0, Wind::default()), pose(0.0, 0.0, 0.0), pose(150.0, 0.0, 180.0)).length_m();
        // Dubins takes 676 m and the paper 779 m. The rest is the two roll reversals.
        assert!((676.0..690.0).contains(&length_m), "{length_m}");
    }

    #[test]
    fn a_turn_through_downwind_is_wider_than_one_through_upwind() {
        let turn_model = turn_model(80.0, Wind::new(8.0, 270.0).unwrap());
        let radius_m =
            |east_m| shortest(&turn_model, pose(0.0, 0.0, 0.0), pose(east_m, 0.0, 180.0)).arcs[0].circle.radius_m();
        assert_eq!(radius_m(-400.0), 80.0);
        assert!((radius_m(400.0) - 28.0 * 28.0 / 5.0).abs() < 1e-9);
    }

    proptest! {
        #![proptest_config(seeded(512))]

        #[test]
        fn turns_are_flyable_and_no_shorter_than_dubins(
            east_m in -600.0..600.0, north_m in -600.0..600.0, course_deg in prop_oneof![Just(180.0), 0.0..360.0], radius_m in 20.0..200.0,
        ) {
            let (turn_model, from, to) = (turn_model(radius_m, Wind::default()), pose(0.0, 0.0, 0.0), pose(east_m, north_m, course_deg));
            turn_model.turns(from, 10.0, to, 30.0).for_each(|turn| assert_flyable(&turn, from, to, radius_m));

            let oracle = |pose: Pose| PosRot::from_floats(pose.at.x, pose.at.y, pose.direction.y.atan2(pose.direction.x));
            let dubins_m = DubinsPath::shortest_from(oracle(from), oracle(to), radius_m).unwrap().length();
            let ours_m = shortest(&turn_model, from, to).length_m();
            prop_assert!(ours_m >= dubins_m - 1e-6);
            prop_assert!(to.at.coords.norm() < 4.1 * radius_m || ours_m < dubins_m + 1e-6);
        }
    }
}
