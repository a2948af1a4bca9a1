//! Decodes mission items into steps: what each item makes the aircraft do, in a local frame.

use super::item::{MissionItem, command, first_seq};
use crate::world::{Aircraft, Autopilot, LocalFrame, Point};

/// One item's meaning. Heights are above home; an item with no place happens where the aircraft is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Step {
    Takeoff {
        towards: Option<Point>,
        height_m: f64,
        is_vertical: bool,
        /// Whether a VTOL goes on hovering after it.
        keeps_hovering: bool,
    },
    Waypoint {
        at: Point,
        height_m: f64,
        acceptance_m: f64,
    },
    Loiter(Loiter),
    Gate {
        at: Point,
    },
    /// A climb straight ahead, with which a return may start.
    Climb {
        height_m: f64,
    },
    /// A VTOL's change between hover and wing flight.
    Transition {
        to_hover: bool,
    },
    LandStart,
    Land(Landing),
    Return,
    Trigger {
        distance_m: f64,
        shoots_now: bool,
    },
    Airspeed {
        mps: f64,
    },
    /// A negative number of repeats means that the jump repeats for ever.
    Jump {
        index: usize,
        repeats: i32,
    },
    /// Nothing that changes the track or takes a photo.
    Other,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Loiter {
    pub centre: Point,
    pub height_m: f64,
    /// The commanded radius. Positive turns left.
    pub left_radius_m: f64,
    pub dwell: Dwell,
    pub leaves_on_course: bool,
    pub leaves_on_tangent: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Landing {
    pub at: Option<Point>,
    pub is_vertical: bool,
    /// Whether a QuadPlane circles the place first, to approach it into the wind.
    pub circles_first: bool,
}

/// What a loiter waits for, besides its height.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Dwell {
    Seconds(f64),
    Turns(f64),
}

impl Step {
    /// Where the aircraft heads for this step, and at what height.
    pub fn destination(&self) -> Option<(Point, f64)> {
        match *self {
            Self::Waypoint { at, height_m, .. } | Self::Loiter(Loiter { centre: at, height_m, .. }) => {
                Some((at, height_m))
            }
            Self::Land(landing) => Some((landing.at?, 0.0)),
            _ => None,
        }
    }
}

pub(crate) fn decode(items: &[MissionItem], aircraft: &Aircraft, frame: &LocalFrame, home_amsl_m: f64) -> Vec<Step> {
    items.iter().map(|item| step_of(item, aircraft, frame, home_amsl_m)).collect()
}

fn step_of(item: &MissionItem, aircraft: &Aircraft, frame: &LocalFrame, home_amsl_m: f64) -> Step {
    let [p1, p2, p3, p4] = item.params.map(|param| if param.is_finite() { f64::from(param) } else { 0.0 });
    let place = item.place().map(|place| frame.to_local(place));
    let height_m = item.above_home_m(home_amsl_m);
    let is_arduplane = aircraft.autopilot == Autopilot::ArduPilot;
    let loiter = |centre, clockwise_m: f64, dwell, heading_required: f64| {
        // ArduPlane reads a radius of 1 or -1 as only a direction.
        let radius_m = if clockwise_m.abs() > 1.0 { clockwise_m.abs() } else { aircraft.loiter_radius_m.max(1.0) };
        Step::Loiter(Loiter {
            centre,
            height_m,
            left_radius_m: if clockwise_m < 0.0 { radius_m } else { -radius_m },
            dwell,
            leaves_on_course: is_arduplane || heading_required > 0.0,
            leaves_on_tangent: p4 > 0.0,
        })
    };
    match (item.command, place) {
        (command::TAKEOFF | command::VTOL_TAKEOFF, _) => Step::Takeoff {
            // ArduPlane climbs straight ahead, whatever place the item has.
            towards: place.filter(|_| !is_arduplane),
            height_m,
            is_vertical: item.command == command::VTOL_TAKEOFF || aircraft.vtol.always_takes_off_vertically,
            keeps_hovering: item.command == command::TAKEOFF && !is_arduplane,
        },
        (command::WAYPOINT | command::SPLINE_WAYPOINT, Some(at)) => Step::Waypoint { at, height_m, acceptance_m: p2 },
        (command::LOITER_TO_ALT, Some(at)) => loiter(at, p2, Dwell::Seconds(0.0), p1),
        (command::LOITER_TIME, Some(at)) => {
            loiter(at, if is_arduplane { p3.clamp(-1.0, 1.0) } else { p3 }, Dwell::Seconds(p1), p2)
        }
        (command::LOITER_TURNS, Some(at)) => loiter(at, p3, Dwell::Turns(p1), p2),
        (command::LOITER_UNLIMITED, Some(at)) => loiter(at, p3, Dwell::Seconds(f64::INFINITY), 0.0),
        (command::GATE, Some(at)) => Step::Gate { at },
        (command::LAND, at) => {
            Step::Land(Landing { at, is_vertical: aircraft.vtol.always_lands_vertically, circles_first: false })
        }
        (command::VTOL_LAND, at) => {
            let circles_first = is_arduplane && (aircraft.vtol.always_circles_to_land || p1 == 1.0);
            Step::Land(Landing { at, is_vertical: true, circles_first })
        }
        (command::LAND_START, _) => Step::LandStart,
        (command::VTOL_TRANSITION, _) => Step::Transition { to_hover: !item.starts_wing_flight() },
        (command::RETURN_TO_LAUNCH, _) => Step::Return,
        (command::TRIGGER_DISTANCE, _) => {
            Step::Trigger { distance_m: p1.max(0.0), shoots_now: p3 > 0.0 || (!is_arduplane && p1 > 0.0) }
        }
        (command::JUMP, _) => {
            Step::Jump { index: (p1 as usize).saturating_sub(first_seq(aircraft.autopilot)), repeats: p2 as i32 }
        }
        _ => item.flown_airspeed_mps(aircraft).map_or(Step::Other, |mps| Step::Airspeed { mps }),
    }
}
