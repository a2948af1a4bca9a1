//! Provides the start and the end of a mission: the pilot's own takeoff and landing, or else a takeoff and a return.

use crate::error::{Result, fail};
use crate::flight::State;
use crate::mission::{MissionItem, PreservedItems, Step, command, first_seq, splice};
use crate::survey::input::vehicle_state::VehicleState;
use crate::survey::input::warning::WarningKind;
use crate::survey::resolve::home::MAX_HOME_DISTANCE_M;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::simulation::scenario::GROUND_RUN_M;
use crate::world::{Autopilot, FENCE_MARGIN_M, LocalFrame, Point, Vector, circle, course_deg, direction_of};

/// An added takeoff ends here and leaves the rest of the climb to the way out, to keep its straight run short.
const TAKEOFF_HEIGHT_M: f64 = 50.0;
/// Near a fence, an added takeoff ends at this lower height.
const NEAR_FENCE_TAKEOFF_HEIGHT_M: f64 = 30.0;
/// Ground along a takeoff is an obstacle if it is higher than this share of the takeoff's height.
const HIGH_GROUND_SHARE: f64 = 0.3;
/// A VTOL climbs this far above the height at which its lift motors would start again.
const ABOVE_ASSIST_M: f64 = 15.0;
const TAKEOFF_PITCH_DEG: f32 = 15.0;
/// A takeoff or landing further from home than this may be left over from another field.
const NEAR_HOME_M: f64 = 2000.0;

pub(crate) struct TakeoffLanding {
    pub keeps_takeoff: bool,
    pub keeps_landing: bool,
    pub warnings: Vec<WarningKind>,
}

impl TakeoffLanding {
    /// Adds the takeoff, the transition and the return that a mission lacks. The mission has a marker for each survey.
    pub fn complete(resolved: &ResolvedInputs, vehicle: &VehicleState, mission: &mut Vec<MissionItem>) -> Result<Self> {
        let kept = PreservedItems::new(mission, resolved.home.amsl_m);
        let mut warnings = Vec::from_iter(check_distance(resolved, &kept)?);
        let (keeps_takeoff, keeps_landing) = (!kept.takeoff().is_empty(), !kept.landing().is_empty());
        let takeoff = (!keeps_takeoff).then(|| takeoff_item(resolved, vehicle, &mut warnings));
        let transition = lacks_transition(resolved, kept.takeoff()).then(MissionItem::transition_to_wing_flight);
        warnings.extend(transition.map(|_| WarningKind::AddedTransition));
        let (at, added) = (kept.takeoff().len(), Vec::from_iter(takeoff.into_iter().chain(transition)));
        *mission = splice(mission, at..at, &added, first_seq(resolved.aircraft().autopilot));
        let mut after_surveys = mission.iter().rev().take_while(|item| item.marked_survey().is_none());
        if !keeps_landing && !after_surveys.any(|item| item.command == command::RETURN_TO_LAUNCH) {
            mission.push(MissionItem::action(command::RETURN_TO_LAUNCH, [0.0; 4]));
        }
        Ok(Self { keeps_takeoff, keeps_landing, warnings })
    }
}

/// After a plain takeoff item, a PX4 VTOL goes on hovering.
fn lacks_transition(resolved: &ResolvedInputs, takeoff: &[MissionItem]) -> bool {
    let aircraft = resolved.aircraft();
    aircraft.autopilot == Autopilot::Px4
        && aircraft.vtol.is_vtol()
        && takeoff.iter().any(|item| item.command == command::TAKEOFF)
        && !takeoff.iter().any(MissionItem::starts_wing_flight)
}

/// Returns the aircraft's state before takeoff, and a warning if the launch heading matters. Unless the takeoff item
/// sets a direction, the heading is towards the area, or as near that as the fence allows.
pub(crate) fn parked(resolved: &ResolvedInputs, mission: &[MissionItem]) -> (State, Option<WarningKind>) {
    let home = resolved.conditions.home;
    let takeoff = resolved.steps_of(mission).into_iter().find_map(|step| match step {
        Step::Takeoff { towards, height_m, is_vertical, .. } => Some((towards, Takeoff { height_m, is_vertical })),
        _ => None,
    });
    let (towards, takeoff) = takeoff.unwrap_or((None, Takeoff { height_m: 0.0, is_vertical: false }));
    let named = towards.and_then(|at| (at - home).try_normalize(1.0));
    let heading = named.unwrap_or_else(|| clearest_heading(resolved, towards_area(resolved), takeoff));
    let warning =
        ((is_near_fence(resolved, takeoff) || is_near_high_ground(resolved, takeoff)) && named.is_none()).then(|| {
            WarningKind::CheckedLaunchHeading { heading_deg: course_deg(heading), is_vertical: takeoff.is_vertical }
        });
    (State { airspeed_mps: resolved.airspeeds.takeoff_mps, ..State::parked(&resolved.conditions, heading) }, warning)
}

fn towards_area(resolved: &ResolvedInputs) -> Vector {
    (-resolved.conditions.home.coords).try_normalize(1.0).unwrap_or(direction_of(0.0))
}

#[derive(Clone, Copy)]
struct Takeoff {
    height_m: f64,
    is_vertical: bool,
}

impl Takeoff {
    /// How long it flies straight on: an aeroplane's climb, or a VTOL's transition.
    fn straight_s(self, resolved: &ResolvedInputs) -> f64 {
        let aircraft = resolved.aircraft();
        if self.is_vertical { aircraft.vtol.transition_s } else { self.height_m / aircraft.climb_mps }
    }

    /// How far from home it may end, with the wind margin as a tailwind. A VTOL gains its speed over about a ground run.
    fn reach_m(self, resolved: &ResolvedInputs) -> f64 {
        GROUND_RUN_M + self.straight_s(resolved) * (resolved.airspeeds.takeoff_mps + resolved.wind_margin.mps)
    }
}

/// Whether a takeoff in some direction could not turn back in time.
fn is_near_fence(resolved: &ResolvedInputs, takeoff: Takeoff) -> bool {
    resolved.fence.has_edges()
        && resolved.fence.clearance_m(resolved.conditions.home) < takeoff.reach_m(resolved) + turning_room_m(resolved)
}

/// Returns 0 if the ground along a run is low enough for a takeoff to this height, and otherwise minus the excess.
fn ground_shortfall_m(resolved: &ResolvedInputs, run: impl IntoIterator<Item = Point>, height_m: f64) -> f64 {
    let highest_m = resolved.ground.as_ref().and_then(|ground| ground.highest_m(run).ok());
    highest_m.map_or(0.0, |ground_m| (HIGH_GROUND_SHARE * height_m - ground_m).min(0.0))
}

fn is_near_high_ground(resolved: &ResolvedInputs, takeoff: Takeoff) -> bool {
    ground_shortfall_m(resolved, circle(resolved.conditions.home, takeoff.reach_m(resolved)), takeoff.height_m) < 0.0
}

fn turning_room_m(resolved: &ResolvedInputs) -> f64 {
    resolved.turn_model.widest_radius_m() + resolved.turn_reach_m() + 2.0 * FENCE_MARGIN_M
}

/// The heading nearest the wanted one whose climb stays inside the fence and over low ground, and ends with room for any turn.
fn clearest_heading(resolved: &ResolvedInputs, wanted: Vector, takeoff: Takeoff) -> Vector {
    const SAMPLES: u32 = 20;
    let room_m = |heading: &Vector| {
        let at = |step: u32| {
            resolved.conditions.home + heading * takeoff.reach_m(resolved) * f64::from(step) / f64::from(SAMPLES)
        };
        let least_m = (1..=SAMPLES).map(|step| resolved.fence.clearance_m(at(step))).fold(0.0, f64::min);
        // The turn that follows needs low ground too.
        let run = (1..=SAMPLES + SAMPLES / 4).map(at);
        let least_m = least_m + ground_shortfall_m(resolved, run, takeoff.height_m);
        if least_m < 0.0 { least_m } else { resolved.fence.clearance_m(at(SAMPLES)).min(turning_room_m(resolved)) }
    };
    let offsets_deg = (1..=12).flat_map(|step| [15.0, -15.0].map(|side_deg| side_deg * f64::from(step)));
    let others = offsets_deg.map(|offset_deg| direction_of(course_deg(wanted) + offset_deg));
    others.fold(wanted, |best, other| if room_m(&other) > room_m(&best) { other } else { best })
}

fn check_distance(resolved: &ResolvedInputs, kept: &PreservedItems) -> Result<Option<WarningKind>> {
    let from_home = LocalFrame::at(resolved.home.place);
    let places =
        kept.takeoff().iter().chain(kept.landing()).filter(|item| item.is_destination()).filter_map(MissionItem::place);
    let farthest_m = places.map(|place| from_home.distance_m(place)).fold(0.0, f64::max);
    if farthest_m > MAX_HOME_DISTANCE_M {
        fail!(
            Unflyable,
            short: ["The takeoff or landing is too far from home", "Fix: upload one for this field"],
            "the takeoff or landing in the vehicle's mission reaches {:.1} km from home; upload one for this field, or clear the mission",
            farthest_m / 1e3
        );
    }
    Ok((farthest_m > NEAR_HOME_M).then_some(WarningKind::FarTakeoffOrLanding { distance_m: farthest_m }))
}

fn takeoff_item(resolved: &ResolvedInputs, vehicle: &VehicleState, warnings: &mut Vec<WarningKind>) -> MissionItem {
    let (vtol, wind) = (resolved.aircraft().vtol, resolved.conditions.wind);
    let is_vertical = vtol.is_vtol();
    let usual_m = resolved.ground.as_ref().map_or(0.0, |ground| 1.3 * ground.clearance_m).max(TAKEOFF_HEIGHT_M);
    let is_low = is_near_fence(resolved, Takeoff { height_m: usual_m, is_vertical });
    let height_m =
        if is_low { NEAR_FENCE_TAKEOFF_HEIGHT_M } else { usual_m }.max(vtol.assist_height_m + ABOVE_ASSIST_M);
    let takeoff = Takeoff { height_m: resolved.photos.altitude_m.min(height_m), is_vertical };
    let (command, pitch_deg) =
        if is_vertical { (command::VTOL_TAKEOFF, 0.0) } else { (command::TAKEOFF, TAKEOFF_PITCH_DEG) };
    if resolved.aircraft().autopilot == Autopilot::ArduPilot {
        return MissionItem::placed(command, [pitch_deg, 0.0, 0.0, 0.0], resolved.home.place, takeoff.height_m);
    }
    // PX4 steers for the item's place from the first metre, so that place must lie ahead. A VTOL turns to face it.
    let into_wind = (wind.speed_mps() > 0.0).then(|| direction_of(wind.blows_from_deg()));
    let (ahead, run_m) = if is_vertical {
        (
            into_wind.unwrap_or(towards_area(resolved)),
            GROUND_RUN_M + takeoff.straight_s(resolved) * resolved.airspeeds.takeoff_mps,
        )
    } else {
        let ahead = vehicle.heading_deg.map(direction_of).or(into_wind).unwrap_or(direction_of(0.0));
        (ahead, takeoff.straight_s(resolved) * resolved.airspeeds.takeoff_mps)
    };
    let ahead = clearest_heading(resolved, ahead, takeoff);
    warnings.extend((!is_vertical).then(|| WarningKind::AddedTakeoffHeading { heading_deg: course_deg(ahead) }));
    let place = resolved.frame().to_place(resolved.conditions.home + ahead * run_m);
    MissionItem::placed(command, [0.0, 0.0, 0.0, f32::NAN], place, takeoff.height_m)
}
