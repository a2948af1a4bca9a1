//! How a mission opens and closes: with the pilot's own takeoff and landing, or else a takeoff and a return.

use super::Vehicle;
use super::brief::{Brief, FARTHEST_FROM_HOME_M};
use crate::error::{Result, fail};
use crate::flight::State;
use crate::mission::{Kept, MissionItem, Step, command, first_seq};
use crate::world::{Autopilot, LocalFrame, course_deg, direction_of};

/// An added takeoff ends here and leaves the rest of the climb to the way out, to keep its straight run short.
const TAKEOFF_HEIGHT_M: f64 = 50.0;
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

/// The aircraft before it takes off. Unless the takeoff names a direction, it is taken to be towards the area.
pub(super) fn parked(brief: &Brief, mission: &[MissionItem]) -> State {
    let towards = brief.steps_of(mission).iter().find_map(|step| match step {
        Step::Takeoff { towards, .. } => Some(towards.and_then(|at| (at - brief.conditions.home).try_normalize(1.0))),
        _ => None,
    });
    let heading = towards.flatten().or((-brief.conditions.home.coords).try_normalize(1.0)).unwrap_or(direction_of(0.0));
    State { airspeed_mps: brief.takeoff_mps, ..State::parked(&brief.conditions, heading) }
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
    let height_m = brief.photos.altitude_m.min(TAKEOFF_HEIGHT_M);
    let command = if vehicle.is_vtol { command::VTOL_TAKEOFF } else { command::TAKEOFF };
    let pitch_deg = if vehicle.is_vtol { 0.0 } else { TAKEOFF_PITCH_DEG };
    match brief.aircraft().autopilot {
        Autopilot::ArduPilot => MissionItem::placed(command, [pitch_deg, 0.0, 0.0, 0.0], brief.home.place, height_m),
        // PX4 steers for the item's place from the first metre, so that place must lie ahead.
        Autopilot::Px4 => {
            let wind = brief.conditions.wind;
            let ahead = direction_of(vehicle.heading_deg.unwrap_or(if wind.speed_mps() > 0.0 {
                wind.origin_deg()
            } else {
                0.0
            }));
            let run_m = height_m / brief.aircraft().climb_mps * brief.cruise_mps;
            warnings.push(format!(
                "the added takeoff heads {:03.0} degrees; launch that way, or move it",
                course_deg(ahead).round() % 360.0
            ));
            MissionItem::placed(
                command,
                [0.0, 0.0, 0.0, f32::NAN],
                brief.frame().to_place(brief.conditions.home + ahead * run_m),
                height_m,
            )
        }
    }
}
