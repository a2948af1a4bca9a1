//! Runs a simulated flight through the steps of a mission, one time step after another.

use std::collections::BTreeMap;

use crate::flight::airframe::{Conditions, State, TICK_S};
use crate::flight::autopilot::guidance_of;
use crate::flight::camera_trigger::{CameraTrigger, Photo};
use crate::flight::guidance::Guidance;
use crate::flight::return_route::{ReturnRoute, ReturnTarget, return_targets};
use crate::flight::{ardupilot, px4};
use crate::mission::Step;
use crate::world::{Autopilot, Point, Wind};

/// In steady flight on a line, the simulation skips ahead to this long before the next possible event.
const SKIP_MARGIN_S: f64 = 0.5;

#[derive(Debug, Clone)]
pub(crate) struct Flight {
    pub(super) conditions: Conditions,
    /// The mission's steps, and after them those that the autopilot adds.
    pub(super) steps: Vec<Step>,
    mission_len: usize,
    /// The index of the mission step that the added steps replace.
    expanded_index: usize,
    return_route: Option<ReturnRoute>,
    /// How many places the return could have gone to.
    return_choices: usize,
    pub(super) index: usize,
    pub(super) state: State,
    /// Where the present leg began.
    pub(super) from: Point,
    /// The height that the item at `from` commanded.
    pub(super) from_height_m: f64,
    pub(super) circling: Option<Circling>,
    camera_trigger: CameraTrigger,
    jumps_taken: BTreeMap<usize, i32>,
    pub(super) is_over: bool,
    pub(super) is_on_ground: bool,
}

/// The phase of a flight, which says how near the ground the aircraft is meant to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    Cruise,
    /// The end of a return, which the autopilot flies lower than the rest of the return.
    ReturnDescent,
    TakeoffOrLanding,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Circling {
    pub(super) since_s: f64,
    pub(super) laps: f64,
    /// The laps that had been flown when the height and dwell conditions were first met.
    pub(super) ready_at_laps: Option<f64>,
}

impl Flight {
    /// Starts at the first step, with its leg beginning where the aircraft is.
    pub fn new(conditions: Conditions, steps: Vec<Step>, state: State) -> Self {
        Self {
            conditions,
            mission_len: steps.len(),
            expanded_index: steps.len(),
            return_route: None,
            return_choices: 0,
            steps,
            index: 0,
            from: state.at,
            from_height_m: state.height_m,
            state,
            circling: None,
            camera_trigger: CameraTrigger::default(),
            jumps_taken: BTreeMap::new(),
            is_over: false,
            is_on_ground: false,
        }
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn wind(&self) -> Wind {
        self.conditions.wind
    }

    /// The mission's step that is being flown.
    pub fn index(&self) -> usize {
        if self.index < self.mission_len { self.index } else { self.expanded_index }
    }

    /// The route of the return to launch, once that has begun.
    pub fn return_route(&self) -> Option<&ReturnRoute> {
        self.return_route.as_ref()
    }

    pub fn return_choices(&self) -> usize {
        self.return_choices
    }

    /// The steps that the autopilot has added for a return, or for the approach to a vertical landing.
    pub fn added_steps(&self) -> &[Step] {
        &self.steps[self.mission_len..]
    }

    pub fn phase(&self) -> Phase {
        let added = |route: &ReturnRoute| self.mission_len + route.descent_from..self.mission_len + route.steps.len();
        let descent = self.return_route.as_ref().map(added);
        match self.steps.get(self.index) {
            Some(Step::Takeoff { .. } | Step::Land(_)) => Phase::TakeoffOrLanding,
            _ if descent.is_some_and(|steps| steps.contains(&self.index)) => Phase::ReturnDescent,
            _ => Phase::Cruise,
        }
    }

    /// Whether the mission has landed, come home, run out, or reached a loiter that never ends.
    pub fn is_over(&self) -> bool {
        self.is_over
    }

    /// The place that the aircraft is flying to, if there is one.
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
        self.camera_trigger.is_running()
    }

    /// How many laps the present loiter has taken since it could have ended.
    pub fn laps_overdue(&self) -> f64 {
        self.circling.and_then(|circling| Some(circling.laps - circling.ready_at_laps?)).unwrap_or(0.0)
    }

    pub fn go_to(&mut self, index: usize) {
        self.steps.truncate(self.mission_len);
        (self.index, self.expanded_index, self.return_route) = (index, self.mission_len, None);
        (self.from, self.from_height_m) = (self.state.at, self.state.height_m);
        self.circling = None;
        self.is_over = false;
    }

    /// Flies one tick, or up to `longest_s` where nothing but a straight line lies ahead.
    pub fn advance(&mut self, longest_s: f64, on_photo: &mut impl FnMut(Photo)) {
        // Most of the planning time is spent here, so each guidance gets its own inlined code.
        match self.conditions.aircraft.autopilot {
            Autopilot::ArduPilot => self.advance_with(&ardupilot::L1, longest_s, on_photo),
            Autopilot::Px4 => self.advance_with(&px4::Npfg, longest_s, on_photo),
        }
    }

    fn advance_with(&mut self, guidance: &impl Guidance, longest_s: f64, mut on_photo: &mut dyn FnMut(Photo)) {
        let on_photo = &mut on_photo;
        self.run_actions(on_photo);
        let before = self.state;
        let steering = self.steer(guidance);
        // The actions after a step that has just ended run immediately.
        self.run_actions(on_photo);
        let Some(steering) = steering else {
            self.state.time_s += TICK_S;
            return;
        };
        let skip_s = steering.settled_for_m / before.velocity(self.conditions.wind).norm().max(1.0) - SKIP_MARGIN_S;
        let is_steady = || {
            steering.height_m == before.height_m
                && before.transition_left_s == 0.0
                && (before.wanted_extra_airspeed_mps(&self.conditions) - before.extra_airspeed_mps).abs() < 0.01
        };
        if skip_s.min(longest_s) > TICK_S
            && is_steady()
            && let Some(to) = self.destination()
        {
            self.skip(to, skip_s.min(longest_s));
        } else {
            self.state.fly(&self.conditions, steering.left_demand_mps2, TICK_S);
            self.state.climb_towards(&self.conditions, steering.height_m, TICK_S);
        }
        let step = self.index();
        self.camera_trigger
            .advance(&before, &self.state, guidance.camera_poll_s(), &mut |state| on_photo(Photo { state, step }));
    }

    fn skip(&mut self, to: Point, skip_s: f64) {
        let track = self.situation().direction(self.state.at, to);
        let (wind, airspeed_mps) = (self.conditions.wind, self.state.true_airspeed_mps());
        self.state.heading = wind.heading_for(airspeed_mps, track);
        self.state.at += track * wind.ground_speed_mps(airspeed_mps, track) * skip_s;
        self.state.time_s += skip_s;
        self.state.climb_mps = 0.0;
    }

    /// Runs the steps that take no time. An endless loop of jumps continues in the next tick.
    fn run_actions(&mut self, on_photo: &mut impl FnMut(Photo)) {
        for _ in 0..=self.steps.len() {
            match self.steps.get(self.index) {
                Some(&Step::Trigger { distance_m, shoots_now }) => {
                    self.camera_trigger.set(distance_m);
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
                Some(Step::Transition { to_hover: true }) => {
                    self.state.hover_velocity = Some(self.state.velocity(self.conditions.wind));
                }
                Some(Step::Transition { to_hover: false }) => self.state.start_wing_flight(&self.conditions),
                Some(Step::Return) => {
                    self.begin_return();
                    continue;
                }
                Some(Step::LandStart | Step::Other) => {}
                _ => return,
            }
            self.index += 1;
        }
    }

    fn begin_return(&mut self) {
        let mission = &self.steps[..self.mission_len];
        let targets = return_targets(&self.conditions, mission, self.state.at);
        let target = targets.get(self.conditions.return_choice).copied().unwrap_or(targets[0]);
        let route = ReturnRoute::new(&self.conditions, mission, target, &self.state);
        self.state.start_wing_flight(&self.conditions);
        // Earlier added steps are removed, so that a mission that jumps back to its return does not grow without limit.
        self.steps.truncate(self.mission_len);
        self.add_steps(route.steps.clone());
        (self.return_route, self.return_choices) = (Some(route), targets.len());
    }

    /// Flies these steps in place of the present one.
    pub(super) fn add_steps(&mut self, steps: Vec<Step>) {
        (self.expanded_index, self.index) = (self.index(), self.steps.len());
        (self.from, self.from_height_m, self.circling) = (self.state.at, self.state.height_m, None);
        self.steps.extend(steps);
    }

    pub(super) fn is_returning(&self) -> bool {
        self.return_route.is_some() && self.index >= self.mission_len
    }

    /// The ground height at the landing, assumed to be that of home. Only PX4 gives the ground height at a rally point.
    pub(super) fn landing_ground_m(&self) -> f64 {
        match (self.return_route.as_ref().map(|route| route.target), self.conditions.aircraft.autopilot) {
            (Some(ReturnTarget::Rally(point)), Autopilot::Px4) => point.height_m,
            _ => 0.0,
        }
    }

    pub(super) fn destination_from(&self, index: usize) -> Option<(Point, f64)> {
        self.steps.iter().skip(index).find_map(Step::destination)
    }

    pub(super) fn finish_takeoff(&mut self) {
        self.finish_step(self.state.at);
        self.state.steers_directly = self.conditions.aircraft.autopilot == Autopilot::ArduPilot;
    }

    pub(super) fn finish_step(&mut self, next_leg_from: Point) {
        self.from_height_m = self
            .steps
            .get(self.index)
            .and_then(Step::destination)
            .map_or(self.state.height_m, |(_, height_m)| height_m);
        self.index += 1;
        self.state.steers_directly = false;
        self.from = next_leg_from;
        self.circling = None;
        let is_behind = self.destination_from(self.index).is_some_and(|(to, _)| self.situation().past_m(to) >= 0.0);
        if is_behind && guidance_of(self.conditions.aircraft.autopilot).turns_back_for_waypoints() {
            self.from = self.state.at;
        }
    }
}
