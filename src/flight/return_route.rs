//! Models a return to launch (RTL): the destination that the autopilot chooses, and the steps that lead there.

use super::airframe::{Conditions, RallyPoint, State};
use crate::mission::{Dwell, Landing, Loiter, Step};
use crate::world::{Aircraft, Autopilot, MissionLanding, Point, ReturnEnding, circle};

/// The real return may begin this far from the simulated one, which can change the autopilot's choice.
const START_UNCERTAINTY_M: f64 = 100.0;
/// A QuadPlane's return plans its descent with this share of the greatest sink rate.
const DESCENT_SINK_SHARE: f64 = 0.6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum ReturnTarget {
    Home,
    Rally(RallyPoint),
    /// The index of the step at which the mission's landing starts.
    MissionLanding(usize),
}

/// Everything that the autopilot may choose for a return that starts near `from`. Its choice at `from` comes first.
pub(crate) fn return_targets(conditions: &Conditions, steps: &[Step], from: Point) -> Vec<ReturnTarget> {
    let mut targets = Vec::new();
    for start in [from].into_iter().chain(circle(from, START_UNCERTAINTY_M).step_by(9)) {
        let target = chosen_target(conditions, steps, start);
        targets.extend((!targets.contains(&target)).then_some(target));
    }
    targets
}

fn chosen_target(conditions: &Conditions, steps: &[Step], from: Point) -> ReturnTarget {
    let mode = &conditions.aircraft.return_mode;
    let landing = landing_start(conditions, steps);
    if let (MissionLanding::Always, Some(index)) = (mode.mission_landing, landing) {
        return ReturnTarget::MissionLanding(index);
    }
    let landing = landing.filter(|_| mode.mission_landing == MissionLanding::IfNearest).and_then(|index| {
        let touchdown = steps[index..].iter().find(|step| matches!(step, Step::Land(_)))?.destination()?.0;
        Some((ReturnTarget::MissionLanding(index), touchdown))
    });
    let rally = conditions.rally.iter().filter(|point| (point.at - from).norm() <= mode.rally_range_m);
    let home = mode.includes_home.then_some((ReturnTarget::Home, conditions.home));
    let choices = home.into_iter().chain(landing).chain(rally.map(|point| (ReturnTarget::Rally(*point), point.at)));
    let nearest = choices.min_by(|a, b| (a.1 - from).norm().total_cmp(&(b.1 - from).norm()));
    nearest.map_or(ReturnTarget::Home, |(target, _)| target)
}

/// The step at which the mission's landing starts.
/// ArduPlane needs a DO_LAND_START. Without one, PX4 uses the landing item.
fn landing_start(conditions: &Conditions, steps: &[Step]) -> Option<usize> {
    let is_px4 = conditions.aircraft.autopilot == Autopilot::Px4;
    steps.iter().position(|step| *step == Step::LandStart || (is_px4 && matches!(step, Step::Land(_))))
}

/// The height above home that the autopilot sets for a return. `None` keeps the height that the aircraft has.
/// For ArduPlane a rally point's height is the flight height. For PX4 it is the height of the ground.
pub(crate) fn return_height_m(aircraft: &Aircraft, target: ReturnTarget) -> Option<f64> {
    match (target, aircraft.autopilot) {
        (ReturnTarget::Rally(point), Autopilot::ArduPilot) => Some(point.height_m),
        (ReturnTarget::Rally(point), Autopilot::Px4) => Some(point.height_m + aircraft.return_mode.height_m?),
        _ => aircraft.return_mode.height_m,
    }
}

/// The route of a return to launch. Heights are above home.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct ReturnRoute {
    pub target: ReturnTarget,
    /// Where the return ends, unless it uses the mission's landing.
    pub at: Point,
    /// The height on the way to the target.
    pub height_m: f64,
    pub steps: Vec<Step>,
    /// The steps from this index on descend further, or land.
    pub descent_from: usize,
}

impl ReturnRoute {
    pub fn new(conditions: &Conditions, mission: &[Step], target: ReturnTarget, start: &State) -> Self {
        let (aircraft, mode) = (&conditions.aircraft, &conditions.aircraft.return_mode);
        let (at, rally_m) = match target {
            ReturnTarget::Rally(point) => (point.at, Some(point.height_m)),
            _ => (conditions.home, None),
        };
        let height_m = return_height_m(aircraft, target).unwrap_or(start.height_m);
        let (height_m, descend_m, climb) = match aircraft.autopilot {
            Autopilot::ArduPilot => {
                let climb_to_m = if mode.climbs_before_turning { height_m } else { start.height_m + mode.min_climb_m };
                let climb = (climb_to_m > start.height_m).then_some(Step::Climb { height_m: climb_to_m });
                (height_m, rally_m.unwrap_or(mode.descend_height_m), climb)
            }
            // PX4 climbs in a circle, and does not descend on the way.
            Autopilot::Px4 => {
                let (height_m, ground_m) = (height_m.max(start.height_m), rally_m.unwrap_or(0.0));
                let is_low = height_m > start.height_m + aircraft.height_tolerance_m;
                let climb = is_low.then(|| orbit(start.at, height_m, -aircraft.loiter_radius_m, Dwell::Seconds(0.0)));
                (height_m, height_m.min(ground_m + mode.descend_height_m), climb)
            }
        };
        let circling = |height_m, dwell| orbit(at, height_m, mode.left_radius_m, dwell);
        let (arrive, for_ever) = (circling(height_m, Dwell::Seconds(0.0)), Dwell::Seconds(f64::INFINITY));
        let land = Step::Land(Landing { at: Some(at), is_vertical: true, circles_first: false });
        let jump = |index| Step::Jump { index, repeats: -1 };
        let (way, descent) = match (target, mode.ending) {
            (ReturnTarget::MissionLanding(index), _) => (vec![jump(index)], Vec::new()),
            (_, ReturnEnding::Circle) if aircraft.autopilot == Autopilot::Px4 => {
                (vec![arrive], vec![circling(descend_m, for_ever)])
            }
            (_, ReturnEnding::Circle) => match (mode.mission_landing, landing_start(conditions, mission)) {
                (MissionLanding::AfterCircle, Some(index)) => (vec![arrive, jump(index)], Vec::new()),
                _ => (vec![circling(height_m, for_ever)], Vec::new()),
            },
            (_, ReturnEnding::CircleAndLand { wait_s }) => {
                // A QuadPlane circles on until it can turn into the wind, which may take a lap.
                let dwell =
                    if aircraft.autopilot == Autopilot::Px4 { Dwell::Seconds(wait_s) } else { Dwell::Turns(1.0) };
                let end = if aircraft.vtol.is_vtol() { land } else { circling(descend_m, for_ever) };
                (vec![arrive], vec![circling(descend_m, Dwell::Seconds(0.0)), circling(descend_m, dwell), end])
            }
            (_, ReturnEnding::HoverAndLand) => {
                let acceptance_m = mode.left_radius_m.abs().max(aircraft.vtol.stopping_distance_m(start.airspeed_mps));
                (vec![Step::Waypoint { at, height_m, acceptance_m }], vec![land])
            }
            (_, ReturnEnding::DescendAndLand) => {
                let level_m = 2.0 * aircraft.loiter_radius_m.max(mode.left_radius_m.abs());
                let drop_m = (mode.height_m.unwrap_or(0.0) - mode.descend_height_m).max(0.0);
                let slope_m = aircraft.airspeed_mps * drop_m / (DESCENT_SINK_SHARE * aircraft.sink_mps).max(1.0);
                let within = |acceptance_m, height_m| Step::Waypoint { at, height_m, acceptance_m };
                (vec![within(level_m + slope_m, descend_m + drop_m)], vec![within(level_m, descend_m), land])
            }
        };
        let steps: Vec<Step> = climb.into_iter().chain(way).collect();
        Self { target, at, height_m, descent_from: steps.len(), steps: [steps, descent].concat() }
    }
}

pub(super) fn orbit(centre: Point, height_m: f64, left_radius_m: f64, dwell: Dwell) -> Step {
    let left_radius_m = left_radius_m.abs().max(1.0).copysign(left_radius_m);
    Step::Loiter(Loiter { centre, height_m, left_radius_m, dwell, leaves_on_course: false, leaves_on_tangent: false })
}
