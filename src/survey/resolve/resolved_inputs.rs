//! Resolves the user's inputs and the state of the vehicle into the final numbers for one block.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::airspeeds::Airspeeds;
use super::flight_limits::FlightLimits;
use super::home::{distant_keep_out, resolve_home};
use super::local_terrain::LocalTerrain;
use super::photo_geometry::PhotoGeometry;
use super::search_log::SearchLog;
use super::wind_margin::{MAX_WIND_SHARE, WindMargin, with_gusts};
use super::{turn_radius, wind_margin};
use crate::error::{Result, fail};
use crate::flight::{Conditions, RallyPoint};
use crate::mission::{Encoder, MissionItem, PreservedItems, Step, command, decode, encoding_of, frame};
use crate::plan::{Pattern, TurnModel};
use crate::survey::input::flown_photo::FlownPhoto;
use crate::survey::input::plan_inputs::{MarginLimit, PlanInputs};
use crate::survey::input::progress::Progress;
use crate::survey::input::settings::LevelHeight;
use crate::survey::input::strip_set::StripSettings;
use crate::survey::input::turn_rule::TurnRule;
use crate::survey::input::vehicle_state::VehicleState;
use crate::survey::input::warning::WarningKind;
use crate::world::{
    Aircraft, Area, CameraPose, Fence, Home, LocalFrame, ParamKey, Parameters, Point, Wind, direction_of, points_of,
    true_airspeed_ratio,
};

/// Overshoots are computed for radii in steps of this size.
const OVERSHOOT_STEP_M: f64 = 4.0;

#[derive(Clone)]
pub(crate) struct ResolvedInputs<'a> {
    pub area: &'a Area,
    pub pattern: Pattern,
    pub is_pattern_explicit: bool,
    pub course_deg: Option<f64>,
    pub is_crosshatch: bool,
    pub limits: FlightLimits,
    pub fence: Fence,
    pub photos: PhotoGeometry,
    pub knows_camera: bool,
    pub home: Home,
    pub ground: Option<LocalTerrain>,
    /// The height above home at which turns are planned: the survey's, or over hills its mean.
    pub level_m: f64,
    /// The height above sea level of a level survey that was drawn in that frame.
    pub level_amsl_m: Option<f64>,
    /// The flight conditions. Their aircraft has the survey's airspeed.
    pub conditions: Conditions,
    pub turn_model: TurnModel,
    pub turn_rule: TurnRule,
    /// The tangent of the greatest bank that the user allows.
    pub max_bank: f64,
    pub airspeeds: Airspeeds,
    pub wind_margin: WindMargin,
    pub margin_limit: MarginLimit,
    /// A cache, because each overshoot takes a simulation. The key is the margin's bits and the radius in steps.
    overshoots_m: Arc<Mutex<BTreeMap<(u64, u32), f64>>>,
    pub search_log: Arc<SearchLog>,
    pub progress: Progress,
    /// The vehicle's parameters, overridden by those of a parameter file.
    pub parameters: Parameters,
    pub firmware_source: String,
    pub radius_source: String,
    pub wind_source: String,
    pub warnings: Vec<WarningKind>,
}

impl<'a> ResolvedInputs<'a> {
    /// `items_before` gives the items that are flown before the block, once home is known.
    pub fn new<'m>(
        area: &'a Area,
        inputs: &PlanInputs,
        vehicle: &VehicleState,
        items_before: impl FnOnce(&Home) -> &'m [MissionItem],
    ) -> Result<Self> {
        inputs.check()?;
        let mut warnings = Vec::from_iter(inputs.warnings.iter().cloned().map(WarningKind::File));
        let home = resolve_home(area, inputs, vehicle, &mut warnings)?;
        warnings.extend(distant_keep_out(home, inputs));
        let (level, asked) = (inputs.level().map(|(level, _)| level), PhotoGeometry::new(inputs, None)?);
        let drawn_m = level.map(|level| level.above_home_m(home.amsl_m));
        let ground = LocalTerrain::new(inputs, area, home, drawn_m.unwrap_or(asked.altitude_m), &mut warnings)?;
        let ground_m = ground.as_ref().map_or(Ok(0.0), |ground| mean_height_m(ground, area))?;
        let (level_m, photos) = match drawn_m {
            Some(level_m) => (level_m, PhotoGeometry::new(inputs, Some(level_m - ground_m))?),
            None => (asked.altitude_m + ground_m, asked),
        };
        warnings.extend(photos.gap_warning().filter(|_| inputs.knows_camera()));
        let (mut aircraft, parameters) = vehicle.aircraft(inputs)?;
        warnings.extend(assumptions(&aircraft, &parameters, inputs));
        let (autopilot, firmware) = (aircraft.autopilot, aircraft.firmware);
        if !autopilot.modelled_firmware().contains(&firmware) {
            warnings.push(WarningKind::UnknownFirmware { autopilot, firmware });
        }
        let items_before = items_before(&home);
        let airspeeds = Airspeeds::new(&aircraft, &parameters, inputs, vehicle, items_before, &mut warnings)?;
        let min_ground_speed_mps = items_before.iter().rev().find_map(|item| item.min_ground_speed_mps(autopilot));
        aircraft.min_ground_speed_mps = min_ground_speed_mps.unwrap_or(aircraft.min_ground_speed_mps);
        let flown_mps = airspeeds.survey_mps;
        let ignored_mps = items_before.iter().rev().find_map(|item| item.ignored_speed_mps(&aircraft));
        warnings.extend(ignored_mps.map(|asked_mps| WarningKind::IgnoredSpeed { asked_mps, flown_mps }));
        aircraft.airspeed_mps = airspeeds.survey_mps;

        let (wind, wind_source) = match (inputs.sourced(|s| s.wind), vehicle.wind) {
            (Some((wind, origin)), _) => (wind, origin.describe("wind")),
            (None, Some(wind)) => (wind, "the vehicle's estimate".into()),
            (None, None) => (Wind::default(), "the default".into()),
        };
        let is_wind_known = inputs.get(|s| s.wind).or(vehicle.wind).is_some();
        let wind_margin = WindMargin::new(inputs, aircraft.airspeed_mps, is_wind_known);
        let true_airspeed_mps = aircraft.airspeed_mps * true_airspeed_ratio(home.amsl_m + level_m);
        let (turn_model, radius_source) =
            turn_radius::resolve(&aircraft, &parameters, inputs, true_airspeed_mps, wind, &mut warnings);
        warnings.extend(
            (vehicle.is_connected() && !inputs.rally.is_empty()).then_some(WarningKind::RallyPointsNotUploaded),
        );
        let rally_point = |item: &MissionItem| {
            let at = area.frame().to_local(item.place().filter(|_| item.command == command::RALLY_POINT)?);
            let is_above_terrain = frame::plain(item.frame) == frame::ABOVE_TERRAIN;
            let ground_m = ground.as_ref().filter(|_| is_above_terrain).and_then(|ground| ground.height_m(at).ok());
            Some(RallyPoint { at, height_m: item.above_home_m(home.amsl_m) + ground_m.unwrap_or(0.0) })
        };
        let conditions = Conditions {
            rally: vehicle.rally.iter().filter_map(rally_point).collect(),
            ..Conditions::new(aircraft, wind, area.frame().to_local(home.place), home.amsl_m)
        };
        let mut resolved = Self {
            area,
            pattern: inputs.get(|s| s.pattern).unwrap_or(Pattern::Optimized),
            is_pattern_explicit: inputs.get(|s| s.pattern).is_some(),
            course_deg: inputs.get(|s| s.course_deg),
            is_crosshatch: inputs.get(|s| s.crosshatch) == Some(true),
            limits: FlightLimits::new(inputs, &conditions.aircraft),
            fence: vehicle.fence_in(area.frame(), home, autopilot, inputs)?,
            knows_camera: inputs.knows_camera(),
            photos,
            home,
            ground,
            level_m,
            level_amsl_m: if let Some(LevelHeight::Amsl(amsl_m)) = level { Some(amsl_m) } else { None },
            conditions,
            turn_model,
            airspeeds,
            wind_margin,
            margin_limit: inputs.margin_limit,
            overshoots_m: Arc::default(),
            search_log: Arc::default(),
            max_bank: turn_radius::max_bank(inputs),
            progress: inputs.progress.clone(),
            turn_rule: inputs.turn_rule,
            parameters,
            firmware_source: vehicle.firmware(autopilot, inputs).1,
            radius_source,
            wind_source,
            warnings,
        };
        resolved.check_headway(if wind_margin.is_explicit { wind_margin.mps } else { 0.0 })?;
        let max_mps = if let MarginLimit::AtMost { mps } = resolved.margin_limit { mps } else { f64::INFINITY };
        resolved.wind_margin = wind_margin.lowered(|mps| mps <= max_mps && resolved.check_headway(mps).is_ok());
        Ok(resolved)
    }

    /// Fails if the aircraft would barely move forward against the strongest wind of a margin.
    pub fn check_headway(&self, margin_mps: f64) -> Result<()> {
        let airspeed_mps =
            self.airspeeds.survey_mps.min(self.airspeeds.cruise_mps) * true_airspeed_ratio(self.home.amsl_m);
        let wind_mps = self.conditions.wind.speed_mps() + margin_mps;
        if wind_mps > MAX_WIND_SHARE * airspeed_mps {
            let with_margin = if margin_mps > 0.0 { ", with the wind margin" } else { "" };
            fail!(
                Wind,
                short: ["{airspeed_mps:.0} m/s is too slow for a wind of {wind_mps:.0} m/s", "Fix: wait for less wind, or fly faster"],
                "at {airspeed_mps:.1} m/s the aircraft is too slow to fly against a wind of {wind_mps:.1} m/s{with_margin}; wait for less wind, or fly faster"
            );
        }
        Ok(())
    }

    /// How far the winds of a margin push the aircraft out of a circle of this flown radius.
    pub fn overshoot_m(&self, margin_mps: f64, radius_m: f64) -> f64 {
        let at_step = |step: f64| {
            let simulate =
                || wind_margin::overshoot_m(&self.conditions, margin_mps, step * OVERSHOOT_STEP_M, self.level_m);
            let mut known = self.overshoots_m.lock().unwrap_or_else(PoisonError::into_inner);
            *known.entry((margin_mps.to_bits(), step as u32)).or_insert_with(simulate)
        };
        let steps = (radius_m / OVERSHOOT_STEP_M).clamp(1.0, 500.0);
        let (below_m, above_m) = (at_step(steps.floor()), at_step(steps.ceil()));
        below_m + (above_m - below_m) * steps.fract()
    }

    /// The turn radius that needs the least room in the winds of a margin.
    /// A wider turn can need less than a tight one, since the aircraft can hold it downwind.
    pub fn most_compact_radius_m(&self, margin_mps: f64) -> f64 {
        let TurnModel { radius_m, true_airspeed_mps, lateral_limit_mps2, wind } = self.turn_model;
        let holdable_m = (true_airspeed_mps + wind.speed_mps() + with_gusts(margin_mps)).powi(2) / lateral_limit_mps2;
        let count =
            if margin_mps > 0.0 { ((holdable_m - radius_m) / OVERSHOOT_STEP_M).clamp(0.0, 100.0) as u32 } else { 0 };
        let radii_m = (0..=count).step_by(2).map(|step| radius_m + f64::from(step) * OVERSHOOT_STEP_M);
        let reach_m = |radius_m: &f64| radius_m + self.overshoot_m(margin_mps, *radius_m);
        radii_m.min_by(|a, b| reach_m(a).total_cmp(&reach_m(b))).unwrap_or(radius_m)
    }

    /// The radius that a turn needs room for, in the wind margin that the route is planned for.
    pub fn turn_reach_m(&self) -> f64 {
        let radius_m = self.turn_model.widest_radius_m();
        radius_m + self.overshoot_m(self.wind_margin.mps, radius_m)
    }

    /// How far before a slanted boundary's farthest corner a strip may end. Between two photos, too, ground is up to half
    /// a trigger distance from the nearest one. The paper's patterns keep the paper's strips.
    pub fn max_trim_m(&self) -> f64 {
        let triggers = match self.turn_rule {
            TurnRule::Tight { slack, .. } => slack,
            TurnRule::FixedRadius if self.pattern == Pattern::Optimized && self.photos.has_trigger => 0.5,
            TurnRule::FixedRadius => 0.0,
        };
        triggers * self.photos.trigger_distance_m
    }

    pub fn follows_ground(&self) -> bool {
        self.ground.as_ref().is_some_and(|ground| ground.is_followed)
    }

    /// The survey's height: above the ground if it follows that, and otherwise above home.
    pub fn altitude_m(&self) -> f64 {
        if self.follows_ground() { self.photos.altitude_m } else { self.level_m }
    }

    pub fn aircraft(&self) -> &Aircraft {
        &self.conditions.aircraft
    }

    pub fn frame(&self) -> &LocalFrame {
        self.area.frame()
    }

    pub fn encoder(&self) -> Encoder<'_> {
        Encoder {
            encoding: encoding_of(self.aircraft().autopilot),
            aircraft: self.aircraft(),
            frame: self.frame(),
            turn_model: &self.turn_model,
            altitude_m: self.level_m,
            trigger_distance_m: self.photos.trigger_distance_m,
            turn_reach_m: self.turn_model.radius_m + self.overshoot_m(self.wind_margin.mps, self.turn_model.radius_m),
            shoots_at_stop: self.camera_interval_s().is_none(),
        }
    }

    /// The circle that the aircraft flies for a loiter's commanded radius.
    pub fn flown_radius_m(&self, commanded_m: f64, height_m: f64) -> f64 {
        let air_ratio = true_airspeed_ratio(self.home.amsl_m + height_m.max(self.level_m));
        let holdable_m = self.turn_model.true_airspeed_mps.powi(2) / self.turn_model.lateral_limit_mps2;
        self.aircraft().flown_radius_m(commanded_m, air_ratio).max(holdable_m)
    }

    /// A photo with no height is taken to be from the survey's height.
    pub fn pose_of(&self, photo: &FlownPhoto, cruise_pitch_deg: f64) -> CameraPose {
        let at = self.frame().to_local(photo.place);
        let ground_m =
            self.ground.as_ref().filter(|ground| ground.is_followed).and_then(|ground| ground.height_m(at).ok());
        let height_m =
            photo.height_m.unwrap_or(ground_m.map_or(self.level_m, |ground_m| ground_m + self.photos.altitude_m));
        CameraPose {
            at,
            height_m,
            heading: direction_of(photo.yaw_deg),
            roll_deg: photo.roll_deg as f32,
            pitch_deg: (photo.pitch_deg - cruise_pitch_deg) as f32,
        }
    }

    pub fn steps_of(&self, items: &[MissionItem]) -> Vec<Step> {
        decode(items, self.aircraft(), self.frame(), self.home.amsl_m)
    }
}

/// The mean terrain height at a sample of the outline's points.
fn mean_height_m(ground: &LocalTerrain, area: &Area) -> Result<f64> {
    let corners: Vec<Point> = area.shape().iter().flat_map(|part| points_of(part.exterior())).collect();
    let heights_m: Vec<f64> = corners
        .iter()
        .step_by(corners.len().div_ceil(100).max(1))
        .map(|at| ground.height_m(*at))
        .collect::<Result<_>>()?;
    Ok(heights_m.iter().sum::<f64>() / heights_m.len().max(1) as f64)
}

/// Warns of the parameters that affect the turns and are assumed to have the autopilot's default values.
fn assumptions(aircraft: &Aircraft, parameters: &Parameters, inputs: &PlanInputs) -> Option<WarningKind> {
    let needs = [
        (ParamKey::LoiterRadius, inputs.get(|s| s.turn_radius_m).or(inputs.auto_turn_radius().map(|_| 0.0))),
        (ParamKey::CruiseAirspeed, inputs.get(|s| s.airspeed_mps)),
        (ParamKey::RollLimit, None),
    ];
    let assumed: Vec<String> = needs
        .into_iter()
        .filter(|(key, given)| given.is_none() && parameters.find(aircraft.autopilot, *key).is_none())
        .filter_map(|(key, _)| aircraft.autopilot.param_def(key))
        .map(|param_def| format!("{} {}", param_def.name, param_def.factory_value))
        .collect();
    (!assumed.is_empty())
        .then(|| WarningKind::AssumedParameters { autopilot: aircraft.autopilot, values: assumed.join(", ") })
}

impl StripSettings {
    pub fn new(resolved: &ResolvedInputs) -> Self {
        let PhotoGeometry { spacing_m, trigger_distance_m, advance_m, has_trigger, .. } = resolved.photos;
        Self {
            altitude_m: resolved.altitude_m(),
            follows_ground: resolved.follows_ground(),
            spacing_m,
            trigger_distance_m,
            advance_m,
            amsl_m: resolved.level_amsl_m,
            has_no_trigger: !has_trigger,
            knows_camera: resolved.knows_camera,
        }
    }
}

pub(crate) fn resolve<'a>(area: &'a Area, inputs: &PlanInputs, vehicle: &VehicleState) -> Result<ResolvedInputs<'a>> {
    ResolvedInputs::new(area, inputs, vehicle, |home| PreservedItems::new(&vehicle.mission, home.amsl_m).takeoff())
}
