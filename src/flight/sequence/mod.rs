//! A flight: steps through a mission, letting the autopilot's guidance steer and decide.

mod steering;

use std::collections::BTreeMap;

use super::guidance;
use super::shutter::Shutter;
use super::{Conditions, Photo, State, TICK_S};
use crate::mission::Step;
use crate::world::Point;

/// Flying settled on a line, the model skips to this long before the next thing that can happen.
const SKIP_MARGIN_S: f64 = 5.0;

#[derive(Debug, Clone)]
pub(crate) struct Flight {
    conditions: Conditions,
    steps: Vec<Step>,
    index: usize,
    state: State,
    /// Where the present leg began.
    from: Point,
    /// The height that the item there asked for.
    from_height_m: f64,
    circling: Option<Circling>,
    shutter: Shutter,
    jumps_taken: BTreeMap<usize, i32>,
    is_over: bool,
    is_on_ground: bool,
}

#[derive(Debug, Clone, Copy)]
struct Circling {
    since_s: f64,
    laps: f64,
    /// The laps flown when the height and the dwell were first met.
    ready_at_laps: Option<f64>,
}

impl Flight {
    /// Starts at the first step, with its leg beginning where the aircraft is.
    pub fn new(conditions: Conditions, steps: Vec<Step>, state: State) -> Self {
        Self {
            conditions,
            steps,
            index: 0,
            from: state.at,
            from_height_m: state.height_m,
            state,
            circling: None,
            shutter: Shutter::default(),
            jumps_taken: BTreeMap::new(),
            is_over: false,
            is_on_ground: false,
        }
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    /// The step being flown.
    pub fn index(&self) -> usize {
        self.index
    }

    /// Whether the mission has landed, come home, run out, or reached a loiter that never ends.
    pub fn is_over(&self) -> bool {
        self.is_over
    }

    /// The place that it is flying to, if any lies ahead.
    pub fn destination(&self) -> Option<Point> {
        self.destination_from(self.index).map(|(at, _)| at)
    }

    pub fn has_jumped(&self) -> bool {
        !self.jumps_taken.is_empty()
    }

    pub fn has_landed(&self) -> bool {
        self.is_on_ground
    }

    pub fn is_photographing(&self) -> bool {
        self.shutter.is_running()
    }

    /// How many laps the present loiter has taken since it could have ended.
    pub fn laps_overdue(&self) -> f64 {
        self.circling.and_then(|circling| Some(circling.laps - circling.ready_at_laps?)).unwrap_or(0.0)
    }

    pub fn go_to(&mut self, index: usize) {
        self.index = index;
        (self.from, self.from_height_m) = (self.state.at, self.state.height_m);
        self.circling = None;
        self.is_over = false;
    }

    /// Flies one tick, or up to `longest_s` where nothing but a straight line lies ahead.
    pub fn advance(&mut self, longest_s: f64, on_photo: &mut impl FnMut(Photo)) {
        self.run_actions(on_photo);
        let guidance = guidance::of(self.conditions.aircraft.autopilot);
        let before = self.state;
        let steering = self.steer(guidance);
        // The actions behind a step that has just ended run on the spot.
        self.run_actions(on_photo);
        let Some(steering) = steering else {
            self.state.time_s += TICK_S;
            return;
        };
        let skip_s = steering.settled_for_m / before.velocity(self.conditions.wind).norm().max(1.0) - SKIP_MARGIN_S;
        if skip_s.min(longest_s) > TICK_S && steering.height_m == before.height_m {
            self.skip(skip_s.min(longest_s));
        } else {
            self.state.fly(&self.conditions, steering.left_demand_mps2, TICK_S);
            self.state.climb_towards(&self.conditions, steering.height_m, TICK_S);
        }
        self.shutter.carry(&before, &self.state, guidance.camera_poll_s(), &mut |state| {
            on_photo(Photo { state, step: self.index })
        });
    }

    fn skip(&mut self, skip_s: f64) {
        if let Some((to, _)) = self.destination_from(self.index) {
            let track = (to - self.state.at).normalize();
            let (wind, airspeed_mps) = (self.conditions.wind, self.state.true_airspeed_mps());
            self.state.heading = wind.heading_for(airspeed_mps, track);
            self.state.at += track * wind.ground_speed_mps(airspeed_mps, track) * skip_s;
            self.state.time_s += skip_s;
        }
    }

    /// Runs the steps that take no time. A ring of jumps is left for the next tick.
    fn run_actions(&mut self, on_photo: &mut impl FnMut(Photo)) {
        for _ in 0..self.steps.len() {
            match self.steps.get(self.index) {
                Some(&Step::Trigger { distance_m, shoots_now }) => {
                    self.shutter.set(distance_m);
                    if shoots_now {
                        on_photo(Photo { state: self.state, step: self.index });
                    }
                }
                Some(&Step::Airspeed { mps }) => self.state.airspeed_mps = mps,
                Some(&Step::Jump { index, repeats }) => {
                    let taken = self.jumps_taken.entry(self.index).or_default();
                    if repeats < 0 || *taken < repeats {
                        *taken = taken.saturating_add(1);
                        self.index = index;
                        continue;
                    }
                }
                Some(Step::Other) => {}
                _ => return,
            }
            self.index += 1;
        }
    }

    fn destination_from(&self, index: usize) -> Option<(Point, f64)> {
        self.steps.iter().skip(index).find_map(Step::destination)
    }

    fn finish_step(&mut self, next_leg_from: Point) {
        self.from_height_m = self
            .steps
            .get(self.index)
            .and_then(Step::destination)
            .map_or(self.state.height_m, |(_, height_m)| height_m);
        self.index += 1;
        self.from = next_leg_from;
        self.circling = None;
        let is_behind = self.destination_from(self.index).is_some_and(|(to, _)| self.situation().past_m(to) >= 0.0);
        if is_behind && guidance::of(self.conditions.aircraft.autopilot).turns_back_for_waypoints() {
            self.from = self.state.at;
        }
    }
}
