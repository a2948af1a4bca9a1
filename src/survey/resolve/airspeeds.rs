//! Resolves the airspeeds of a flight from the parameters, the mission and the settings. With no airspeed sensor, it
//! can use the speed that an earlier flight measured.

use crate::error::{Result, fail};
use crate::mission::MissionItem;
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::input::vehicle_state::VehicleState;
use crate::survey::input::warning::WarningKind;
use crate::world::{Aircraft, Autopilot, ParamKey, Parameters};

#[derive(Debug, Clone)]
pub(crate) struct Airspeeds {
    /// The airspeed until an item sets another.
    pub takeoff_mps: f64,
    /// The airspeed before and after the survey.
    pub cruise_mps: f64,
    pub survey_mps: f64,
    /// The airspeed that the mission has to command for the survey, if any.
    pub commanded_mps: Option<f64>,
    /// Where the survey's airspeed came from.
    pub source: String,
}

impl Airspeeds {
    pub fn new(
        aircraft: &Aircraft,
        parameters: &Parameters,
        inputs: &PlanInputs,
        vehicle: &VehicleState,
        items_before: &[MissionItem],
        warnings: &mut Vec<WarningKind>,
    ) -> Result<Self> {
        let asked = inputs.sourced(|s| s.airspeed_mps).map(|(mps, origin)| (mps, origin.describe("airspeed")));
        let parameter = parameters.find(aircraft.autopilot, ParamKey::CruiseAirspeed).map(|(name, _)| name);
        let default_name = || format!("the default of {}", aircraft.autopilot.name_of(ParamKey::CruiseAirspeed));
        let own = (aircraft.airspeed_mps, parameter.map_or_else(default_name, String::from));
        if !aircraft.has_airspeed_sensor {
            // Without a sensor the aircraft flies on its trim throttle, and no item changes that speed.
            let flown = inputs.flown_airspeed_mps.or(vehicle.flown_airspeed_mps);
            let known = asked.or(flown.map(|mps| (mps, "an earlier flight".into())));
            warnings.extend(known.is_none().then_some(WarningKind::GuessedAirspeed { airspeed_mps: own.0 }));
            let (mps, source) = known.unwrap_or(own);
            return Ok(Self { takeoff_mps: mps, cruise_mps: mps, survey_mps: mps, commanded_mps: None, source });
        }

        let set_mps = items_before.iter().rev().find_map(|item| item.flown_airspeed_mps(aircraft));
        let own_mps = parameter.map(|_| aircraft.airspeed_mps);
        let known_cruise_mps = set_mps.or(own_mps);
        let commanded_mps = asked.as_ref().map(|(mps, _)| *mps).filter(|mps| Some(*mps) != known_cruise_mps);
        commanded_mps.into_iter().try_for_each(|mps| check_limits(mps, aircraft.autopilot, parameters))?;
        let (survey_mps, source) = asked.or(set_mps.map(|mps| (mps, "the mission".into()))).unwrap_or(own);
        let cruise_mps = known_cruise_mps.unwrap_or(survey_mps);
        Ok(Self { takeoff_mps: own_mps.unwrap_or(cruise_mps), cruise_mps, survey_mps, commanded_mps, source })
    }
}

/// An autopilot clamps or ignores a speed outside its limits, and would then fly other turns than those planned.
fn check_limits(asked_mps: f64, autopilot: Autopilot, parameters: &Parameters) -> Result<()> {
    let below_min = parameters.find(autopilot, ParamKey::MinAirspeed).filter(|(_, min_mps)| asked_mps < *min_mps);
    let above_max = parameters.find(autopilot, ParamKey::MaxAirspeed).filter(|(_, max_mps)| asked_mps > *max_mps);
    match below_min.or(above_max) {
        Some((name, limit_mps)) => fail!(
            Unflyable,
            short: ["{asked_mps} m/s is beyond {name} of {limit_mps}", "Fix: give an airspeed within that limit"],
            "an airspeed of {asked_mps} m/s is beyond the vehicle's {name} of {limit_mps}; give an airspeed within that limit"
        ),
        None => Ok(()),
    }
}
