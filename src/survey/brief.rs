//! The brief: what the user said and what the vehicle says, settled into one set of numbers.

use super::ground::Ground;
use super::home::home_of;
use super::photography::Photography;
use super::{Preferences, Vehicle};
use crate::error::{Result, fail};
use crate::flight::{Airframe, Conditions};
use crate::mission::{Encoder, MissionItem, Step, decode};
use crate::plan::{Pattern, Turning};
use crate::world::{
    Aircraft, Area, Autopilot, Fence, GRAVITY_MPS2, Home, LocalFrame, Parameters, Point, Quantity, SLIPPING_TURN_SHARE,
    Wind, points_of, true_airspeed_ratio,
};

/// Into a wind stronger than this share of its airspeed, an aircraft barely makes way.
pub(super) const STRONGEST_WIND_SHARE: f64 = 0.9;

#[derive(Clone)]
pub(super) struct Brief<'a> {
    pub area: &'a Area,
    pub pattern: Pattern,
    pub fence: Fence,
    pub photos: Photography,
    pub knows_camera: bool,
    pub home: Home,
    pub ground: Option<Ground>,
    /// The height above home at which turns are planned: the survey's, or over hills its mean.
    pub level_m: f64,
    /// Its aircraft has the survey's airspeed.
    pub conditions: Conditions,
    pub turning: Turning,
    /// The airspeed that holds until an item sets another.
    pub takeoff_mps: f64,
    /// The airspeed that holds before and after the survey.
    pub cruise_mps: f64,
    /// The airspeed that the mission has to command for the survey, if any.
    pub commanded_mps: Option<f64>,
    pub radius_source: String,
    pub wind_source: String,
    pub warnings: Vec<String>,
}

impl<'a> Brief<'a> {
    /// `items_before` gives the items that are flown before the block, once home is known.
    pub fn new<'m>(
        area: &'a Area,
        preferences: &Preferences,
        vehicle: &Vehicle,
        items_before: impl FnOnce(&Home) -> &'m [MissionItem],
    ) -> Result<Self> {
        preferences.check()?;
        let mut warnings = preferences.warnings.clone();
        let photos = Photography::of(preferences)?;
        warnings.extend(photos.gap_warning().filter(|_| preferences.knows_camera()));
        let home = home_of(area, preferences, vehicle, &mut warnings)?;
        let ground = Ground::of(preferences, area, home, photos.altitude_m, &mut warnings)?;
        let level_m = photos.altitude_m
            + ground
                .as_ref()
                .filter(|ground| ground.is_followed)
                .map_or(Ok(0.0), |ground| mean_height_m(ground, area))?;
        let (mut aircraft, parameters) = vehicle.aircraft(preferences)?;
        warnings.extend(assumptions(&aircraft, &parameters, preferences));

        let set_mps = items_before(&home).iter().rev().find_map(MissionItem::airspeed_mps);
        let own_mps = parameters.find(aircraft.autopilot, Quantity::CruiseAirspeed).map(|_| aircraft.airspeed_mps);
        let (cruise_mps, known_cruise_mps) = (set_mps.unwrap_or(aircraft.airspeed_mps), set_mps.or(own_mps));
        let commanded_mps =
            preferences.get(|s| s.airspeed_mps).filter(|asked_mps| Some(*asked_mps) != known_cruise_mps);
        if let Some(asked_mps) = commanded_mps {
            check_airspeed(asked_mps, aircraft.autopilot, &parameters)?;
        }
        aircraft.airspeed_mps = commanded_mps.unwrap_or(cruise_mps);
        let cruise_mps = known_cruise_mps.unwrap_or(aircraft.airspeed_mps);

        let (wind, wind_source) = match (preferences.sourced(|s| s.wind), vehicle.wind) {
            (Some((wind, origin)), _) => (wind, origin.of("wind")),
            (None, Some(wind)) => (wind, "the vehicle's estimate".into()),
            (None, None) => (Wind::default(), "the default".into()),
        };
        check_wind(wind, aircraft.airspeed_mps.min(cruise_mps) * true_airspeed_ratio(home.amsl_m))?;
        let true_airspeed_mps = aircraft.airspeed_mps * true_airspeed_ratio(home.amsl_m + level_m);
        // An aeroplane that does not slip keeps the difference for gusts and corrections.
        let lateral_limit_mps2 = SLIPPING_TURN_SHARE * GRAVITY_MPS2 * aircraft.bank_limit;
        let (asked_m, mut radius_source) = asked_radius(&aircraft, &parameters, preferences);
        let radius_m = asked_m.max((true_airspeed_mps.powi(2) / lateral_limit_mps2).ceil());
        if radius_m > asked_m {
            warnings.push(format!(
                "turn radius widened from {asked_m:.0} m to {radius_m:.0} m: at {true_airspeed_mps:.1} m/s true airspeed, a roll limit of {:.0} degrees cannot hold it",
                aircraft.roll_limit_deg()
            ));
            radius_source += ", widened for the airspeed and roll limit";
        }
        let conditions = Conditions {
            airframe: Airframe::typical_of(aircraft.autopilot),
            aircraft,
            wind,
            home: area.frame().to_local(home.place),
            home_amsl_m: home.amsl_m,
        };
        let turning = Turning { radius_m, true_airspeed_mps, lateral_limit_mps2, wind };
        Ok(Self {
            area,
            pattern: preferences.get(|s| s.pattern).unwrap_or(Pattern::Optimized),
            fence: vehicle.fence_in(area.frame(), home, conditions.aircraft.autopilot, preferences)?,
            knows_camera: preferences.knows_camera(),
            takeoff_mps: own_mps.unwrap_or(cruise_mps),
            photos,
            home,
            ground,
            level_m,
            conditions,
            turning,
            cruise_mps,
            commanded_mps,
            radius_source,
            wind_source,
            warnings,
        })
    }

    pub fn aircraft(&self) -> &Aircraft {
        &self.conditions.aircraft
    }

    pub fn frame(&self) -> &LocalFrame {
        self.area.frame()
    }

    pub fn encoder(&self) -> Encoder<'_> {
        Encoder {
            aircraft: self.aircraft(),
            frame: self.frame(),
            turning: &self.turning,
            altitude_m: self.level_m,
            trigger_distance_m: self.photos.trigger_distance_m,
            shoots_at_stop: self.camera_interval_s().is_none(),
        }
    }

    /// The circle that the aircraft flies for a loiter's commanded radius.
    pub fn flown_radius_m(&self, commanded_m: f64, height_m: f64) -> f64 {
        let air_ratio = true_airspeed_ratio(self.home.amsl_m + height_m.max(self.level_m));
        let holdable_m = self.turning.true_airspeed_mps.powi(2) / self.turning.lateral_limit_mps2;
        self.aircraft().flown_radius_m(commanded_m, air_ratio).max(holdable_m)
    }

    pub fn steps_of(&self, items: &[MissionItem]) -> Vec<Step> {
        decode(items, self.aircraft(), self.frame(), self.home.amsl_m)
    }
}

/// Of some points of the outline.
fn mean_height_m(ground: &Ground, area: &Area) -> Result<f64> {
    let corners: Vec<Point> = area.shape().iter().flat_map(|part| points_of(part.exterior())).collect();
    let heights_m: Vec<f64> = corners
        .iter()
        .step_by(corners.len().div_ceil(100).max(1))
        .map(|at| ground.height_m(*at))
        .collect::<Result<_>>()?;
    Ok(heights_m.iter().sum::<f64>() / heights_m.len().max(1) as f64)
}

fn asked_radius(aircraft: &Aircraft, parameters: &Parameters, preferences: &Preferences) -> (f64, String) {
    let name = aircraft.autopilot.name_of(Quantity::LoiterRadius);
    match preferences.sourced(|s| s.turn_radius_m) {
        Some((radius_m, origin)) => (radius_m, origin.of("turn-radius")),
        None if preferences.parameters.get(name).is_some() => {
            (aircraft.loiter_radius_m, format!("{name} in the parameter file"))
        }
        None if parameters.get(name).is_some() => (aircraft.loiter_radius_m, format!("the vehicle's {name}")),
        None => (aircraft.loiter_radius_m, format!("the default of {name}")),
    }
}

/// Says which of the numbers that shape the turns are only the autopilot's factory values.
fn assumptions(aircraft: &Aircraft, parameters: &Parameters, preferences: &Preferences) -> Option<String> {
    let needs = [
        (Quantity::LoiterRadius, preferences.get(|s| s.turn_radius_m)),
        (Quantity::CruiseAirspeed, preferences.get(|s| s.airspeed_mps)),
        (Quantity::RollLimit, None),
    ];
    let assumed: Vec<String> = needs
        .into_iter()
        .filter(|(quantity, given)| given.is_none() && parameters.find(aircraft.autopilot, *quantity).is_none())
        .filter_map(|(quantity, _)| aircraft.autopilot.spelling(quantity))
        .map(|spelling| format!("{} {}", spelling.name, spelling.factory_value))
        .collect();
    (!assumed.is_empty()).then(|| {
        format!(
            "assumed {}'s defaults, {}; give the aircraft's own with --params",
            aircraft.autopilot,
            assumed.join(", ")
        )
    })
}

/// An autopilot clamps or ignores a speed outside its limits, and would then fly other turns than those planned.
fn check_airspeed(asked_mps: f64, autopilot: Autopilot, parameters: &Parameters) -> Result<()> {
    let least = parameters.find(autopilot, Quantity::LeastAirspeed).filter(|(_, least_mps)| asked_mps < *least_mps);
    let greatest =
        parameters.find(autopilot, Quantity::GreatestAirspeed).filter(|(_, greatest_mps)| asked_mps > *greatest_mps);
    match least.or(greatest) {
        Some((name, limit_mps)) => fail!(
            Unflyable,
            "an airspeed of {asked_mps} m/s is beyond the vehicle's {name} of {limit_mps}; ask for one within it"
        ),
        None => Ok(()),
    }
}

fn check_wind(wind: Wind, true_airspeed_mps: f64) -> Result<()> {
    if wind.speed_mps() > STRONGEST_WIND_SHARE * true_airspeed_mps {
        fail!(
            Wind,
            "at {true_airspeed_mps:.1} m/s the aircraft cannot make way against a wind of {:.1} m/s; wait for less wind, or fly faster",
            wind.speed_mps()
        );
    }
    Ok(())
}
