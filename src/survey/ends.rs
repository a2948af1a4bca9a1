//! How a mission opens and closes: with the pilot's own takeoff and landing, or else a takeoff and a return.

use super::Vehicle;
use super::brief::Brief;
use super::home::FARTHEST_FROM_HOME_M;
use crate::error::{Result, fail};
use crate::flight::State;
use crate::mission::{Kept, MissionItem, Step, command, first_seq};
use crate::world::{Autopilot, FENCE_MARGIN_M, LocalFrame, Point, Vector, circle, course_deg, direction_of};

/// An added takeoff ends here and leaves the rest of the climb to the way out, to keep its straight run short.
const TAKEOFF_HEIGHT_M: f64 = 50.0;
/// Near a fence it ends lower still.
const TIGHT_TAKEOFF_HEIGHT_M: f64 = 30.0;
/// The flight model has no run along the ground. ArduPlane's simulated aeroplane needs this much.
const GROUND_RUN_M: f64 = 110.0;
/// Ground along a takeoff is in its way from this share of the takeoff's height.
const HIGH_GROUND_SHARE: f64 = 0.3;
const TAKEOFF_PITCH_DEG: f32 = 15.0;
/// A takeoff or landing further from home than this may be left over from another field.
const NEAR_HOME_M: f64 = 2000.0;

pub(super) struct Ends {
    /// The index at which the survey's items go in.
    pub survey_at: usize,
    pub keeps_takeoff: bool,
    pub keeps_landing: bool,
    pub warnings: Vec<String>,
}

impl Ends {
    /// With the mission that they make by themselves.
    pub fn new(brief: &Brief, vehicle: &Vehicle) -> Result<(Self, Vec<MissionItem>)> {
        let kept = Kept::of(&vehicle.mission, brief.home.amsl_m);
        let mut warnings = Vec::from_iter(check_distance(brief, &kept)?);
        let (keeps_takeoff, keeps_landing) = (!kept.takeoff().is_empty(), !kept.landing().is_empty());
        let takeoff = (!keeps_takeoff).then(|| takeoff_item(brief, vehicle, &mut warnings));
        let going_home = (!keeps_landing).then(|| MissionItem::action(command::RETURN_TO_LAUNCH, [0.0; 4]));
        let added: Vec<MissionItem> = takeoff.into_iter().chain(going_home).collect();
        let survey_at = kept.takeoff().len() + usize::from(!keeps_takeoff);
        let mission = kept.around(&added, first_seq(brief.aircraft().autopilot))?;
        Ok((Self { survey_at, keeps_takeoff, keeps_landing, warnings }, mission))
    }
}

/// The aircraft before it takes off, and what to tell the pilot of that.
/// Unless the takeoff names a direction, it is taken to be towards the area, or as near that as the fence allows.
pub(super) fn parked(brief: &Brief, mission: &[MissionItem]) -> (State, Option<String>) {
    let home = brief.conditions.home;
    let takeoff = brief.steps_of(mission).into_iter().find_map(|step| match step {
        Step::Takeoff { towards, height_m, is_vertical } => Some((towards, if is_vertical { 0.0 } else { height_m })),
        _ => None,
    });
    let (towards, height_m) = takeoff.unwrap_or((None, 0.0));
    let named = towards.and_then(|at| (at - home).try_normalize(1.0));
    let to_area = (-home.coords).try_normalize(1.0).unwrap_or(direction_of(0.0));
    let heading = named.unwrap_or_else(|| roomiest_heading(brief, to_area, height_m));
    let warning = ((is_tight(brief, height_m) || is_hemmed_in(brief, height_m)) && named.is_none()).then(|| {
        format!(
            "the fence or high ground is near, and was checked for a takeoff that heads {:03.0} degrees; launch that way",
            course_deg(heading).round() % 360.0
        )
    });
    (State { airspeed_mps: brief.takeoff_mps, ..State::parked(&brief.conditions, heading) }, warning)
}

fn run_m(brief: &Brief, height_m: f64) -> f64 {
    height_m / brief.aircraft().climb_mps * brief.takeoff_mps
}

/// Whether a takeoff in some direction could not turn back in time.
fn is_tight(brief: &Brief, height_m: f64) -> bool {
    brief.fence.clearance_m(brief.conditions.home) < GROUND_RUN_M + run_m(brief, height_m) + turning_room_m(brief)
}

/// 0 where the ground along a run is low enough for a takeoff to this height, and otherwise as much below 0 as it is too high.
fn lack_over_ground_m(brief: &Brief, run: impl IntoIterator<Item = Point>, height_m: f64) -> f64 {
    let highest_m = brief.ground.as_ref().and_then(|ground| ground.highest_m(run).ok());
    highest_m.map_or(0.0, |ground_m| (HIGH_GROUND_SHARE * height_m - ground_m).min(0.0))
}

fn is_hemmed_in(brief: &Brief, height_m: f64) -> bool {
    lack_over_ground_m(brief, circle(brief.conditions.home, GROUND_RUN_M + run_m(brief, height_m)), height_m) < 0.0
}

fn turning_room_m(brief: &Brief) -> f64 {
    2.0 * (brief.turning.widest_radius_m() + FENCE_MARGIN_M)
}

/// The heading nearest the wanted one whose climb stays inside the fence and over low ground, and ends with room for any turn.
fn roomiest_heading(brief: &Brief, wanted: Vector, height_m: f64) -> Vector {
    const SAMPLES: u32 = 20;
    let room_m = |heading: &Vector| {
        let at = |step: u32| {
            brief.conditions.home
                + heading * (GROUND_RUN_M + run_m(brief, height_m)) * f64::from(step) / f64::from(SAMPLES)
        };
        let least_m = (1..=SAMPLES).map(|step| brief.fence.clearance_m(at(step))).fold(0.0, f64::min);
        // The turn that follows needs low ground too.
        let run = (1..=SAMPLES + SAMPLES / 4).map(at);
        let least_m = least_m + lack_over_ground_m(brief, run, height_m);
        if least_m < 0.0 { least_m } else { brief.fence.clearance_m(at(SAMPLES)).min(turning_room_m(brief)) }
    };
    let offsets_deg = (1..=12).flat_map(|step| [15.0, -15.0].map(|side_deg| side_deg * f64::from(step)));
    let others = offsets_deg.map(|offset_deg| direction_of(course_deg(wanted) + offset_deg));
    others.fold(wanted, |best, other| if room_m(&other) > room_m(&best) { other } else { best })
}

fn check_distance(brief: &Brief, kept: &Kept) -> Result<Option<String>> {
    let from_home = LocalFrame::at(brief.home.place);
    let places =
        kept.takeoff().iter().chain(kept.landing()).filter(|item| item.is_destination()).filter_map(MissionItem::place);
    let farthest_m = places.map(|place| from_home.distance_m(place)).fold(0.0, f64::max);
    let cause = format!("the takeoff or landing in the vehicle's mission reaches {:.1} km from home", farthest_m / 1e3);
    if farthest_m > FARTHEST_FROM_HOME_M {
        fail!(Unflyable, "{cause}; upload one for this field, or clear the mission");
    }
    Ok((farthest_m > NEAR_HOME_M).then(|| format!("{cause}; check that it is meant for this field")))
}

fn takeoff_item(brief: &Brief, vehicle: &Vehicle, warnings: &mut Vec<String>) -> MissionItem {
    let roomy_m = brief.ground.as_ref().map_or(0.0, |ground| 1.3 * ground.clearance_m).max(TAKEOFF_HEIGHT_M);
    let height_m = if is_tight(brief, roomy_m) { TIGHT_TAKEOFF_HEIGHT_M } else { roomy_m };
    let height_m = brief.photos.altitude_m.min(height_m);
    let command = if vehicle.is_vtol { command::VTOL_TAKEOFF } else { command::TAKEOFF };
    let pitch_deg = if vehicle.is_vtol { 0.0 } else { TAKEOFF_PITCH_DEG };
    match brief.aircraft().autopilot {
        Autopilot::ArduPilot => MissionItem::placed(command, [pitch_deg, 0.0, 0.0, 0.0], brief.home.place, height_m),
        // PX4 steers for the item's place from the first metre, so that place must lie ahead.
        Autopilot::Px4 => {
            let wind = brief.conditions.wind;
            let ahead = direction_of(vehicle.heading_deg.unwrap_or(if wind.speed_mps() > 0.0 {
                wind.blows_from_deg()
            } else {
                0.0
            }));
            let ahead = roomiest_heading(brief, ahead, height_m);
            warnings.push(format!(
                "the added takeoff heads {:03.0} degrees; launch that way, or move it",
                course_deg(ahead).round() % 360.0
            ));
            MissionItem::placed(
                command,
                [0.0, 0.0, 0.0, f32::NAN],
                brief.frame().to_place(brief.conditions.home + ahead * run_m(brief, height_m)),
                height_m,
            )
        }
    }
}
