//! Reads the hover and transition settings of a QuadPlane or a PX4 VTOL from its parameters.

use super::ardupilot_params;
use super::autopilot::Autopilot;
use super::param_def::ParamKey::*;
use super::parameters::Parameters;
use crate::error::Result;

/// The VTOL settings.
/// An aircraft that is not known to be a VTOL gets factory values, in case its mission has VTOL items.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Vtol {
    /// `None` if the parameters do not say whether the aircraft is a VTOL.
    pub is_enabled: Option<bool>,
    /// Whether NAV_TAKEOFF is flown vertically too.
    pub always_takes_off_vertically: bool,
    /// Whether NAV_LAND is flown vertically too.
    pub always_lands_vertically: bool,
    /// Whether every vertical landing of a mission starts with a circle around its place.
    pub always_circles_to_land: bool,
    /// The commanded radius of that circle. Positive turns left.
    pub approach_left_radius_m: f64,
    pub climb_mps: f64,
    pub sink_mps: f64,
    /// The last part of a landing is slower.
    pub final_sink_mps: f64,
    pub final_height_m: f64,
    pub hover_speed_mps: f64,
    pub deceleration_mps2: f64,
    /// How long the lift motors still run once the wing carries the aircraft.
    pub transition_s: f64,
    /// Below this airspeed the lift motors start. 0 if they never do.
    pub assist_airspeed_mps: f64,
    /// Below this height the lift motors start. 0 if they never do.
    pub assist_height_m: f64,
}

impl Vtol {
    pub(crate) fn new(autopilot: Autopilot, parameters: &Parameters) -> Result<Self> {
        let value = |key| parameters.value(autopilot, key);
        let is_enabled = parameters.is_vtol(autopilot);
        let (is_vtol, options) = (is_enabled == Some(true), value(VtolOptions)? as u32);
        let if_vtol = |key| if is_vtol { value(key) } else { Ok(0.0) };
        let approach_radius_m = value(VtolApproachRadius)?;
        Ok(Self {
            is_enabled,
            always_takes_off_vertically: is_vtol && options & ardupilot_params::ALLOWS_FIXED_WING_TAKEOFF == 0,
            always_lands_vertically: is_vtol
                && match autopilot {
                    Autopilot::ArduPilot => options & ardupilot_params::ALLOWS_FIXED_WING_LANDING == 0,
                    Autopilot::Px4 => value(ForcesVtolLanding)? != 0.0,
                },
            always_circles_to_land: options & ardupilot_params::CIRCLES_TO_LAND != 0,
            approach_left_radius_m: -if approach_radius_m == 0.0 { value(LoiterRadius)? } else { approach_radius_m },
            climb_mps: value(HoverClimbRate)?,
            sink_mps: value(HoverSinkRate)?,
            final_sink_mps: value(FinalSinkRate)?,
            final_height_m: value(FinalSinkHeight)?,
            hover_speed_mps: value(HoverSpeed)?,
            deceleration_mps2: value(HoverDeceleration)?,
            transition_s: value(TransitionTime)?,
            assist_airspeed_mps: if_vtol(AssistAirspeed)?,
            assist_height_m: if_vtol(AssistHeight)?,
        })
    }

    pub fn is_vtol(&self) -> bool {
        self.is_enabled == Some(true)
    }

    /// The distance that it takes to slow down to a hover.
    pub fn stopping_distance_m(&self, ground_speed_mps: f64) -> f64 {
        ground_speed_mps.powi(2) / (2.0 * self.deceleration_mps2)
    }
}
