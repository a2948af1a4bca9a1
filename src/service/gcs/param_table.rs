//! Defines the `SL_` parameters: the pilot's settings, the action, and the last result.
//!
//! All are floats, because every ground station decodes floats in the same way. The names include the units, because no
//! ground station fetches a component's metadata. The value -1 means "not set", so the flags and the config file apply.

use std::collections::BTreeMap;

use crate::error::{Error, Result, fail};
use crate::format::as_written;
use crate::plan::Pattern;
use crate::protocol::Message;
use crate::protocol::mav::{MavMessage, MavParamType, PARAM_VALUE_DATA};
use crate::survey::Settings;
use crate::upload::{Outcome, ServiceState};
use crate::world::Wind;

pub(crate) const NOT_SET: f32 = -1.0;

pub(crate) const ACTION: &str = "SL_ACTION";
const AIRSPEED: &str = "SL_AIRSPEED_MPS";
const ALTITUDE: &str = "SL_ALTITUDE_M";
const CAMERA: &str = "SL_CAMERA";
const COURSE: &str = "SL_COURSE_DEG";
const FRONT_OVERLAP: &str = "SL_FRONTLAP_PCT";
const HANDS_FREE: &str = "SL_HANDS_FREE";
const MAX_BANK: &str = "SL_MAX_BANK_DEG";
const PATTERN: &str = "SL_PATTERN";
const SIDE_OVERLAP: &str = "SL_SIDELAP_PCT";
const SHUTTER: &str = "SL_SHUTTER_PER_S";
const TURN_RADIUS: &str = "SL_TURN_RAD_M";
const UNFENCE: &str = "SL_UNFENCE";
const WIND_FROM: &str = "SL_WIND_FROM_DEG";
const WIND_MARGIN: &str = "SL_WIND_MARG_MPS";
const WIND_SPEED: &str = "SL_WIND_MPS";
const RESULT: &str = "SL_LAST_RESULT";
const LAST_AREA: &str = "SL_LAST_AREA_HA";
const LAST_COVERAGE: &str = "SL_LAST_COV_PCT";
const LAST_MAPPED: &str = "SL_LAST_MAP_PCT";
const LAST_MARGIN: &str = "SL_LAST_MARG_MPS";
const LAST_OUTSIDE: &str = "SL_LAST_OUT_M";
const LAST_PHOTOS: &str = "SL_LAST_PHOTOS";
const LAST_STRIPS: &str = "SL_LAST_STRIPS";
const LAST_TIME: &str = "SL_LAST_TIME_MIN";
/// A client may read by index, so a new parameter goes at the end.
const NAMES: [&str; 25] = [
    ACTION,
    ALTITUDE,
    CAMERA,
    COURSE,
    FRONT_OVERLAP,
    HANDS_FREE,
    PATTERN,
    SIDE_OVERLAP,
    UNFENCE,
    WIND_FROM,
    WIND_SPEED,
    RESULT,
    LAST_AREA,
    LAST_COVERAGE,
    LAST_OUTSIDE,
    LAST_PHOTOS,
    LAST_STRIPS,
    LAST_TIME,
    WIND_MARGIN,
    AIRSPEED,
    LAST_MARGIN,
    TURN_RADIUS,
    SHUTTER,
    LAST_MAPPED,
    MAX_BANK,
];
/// This value of `SL_TURN_RAD_M` means `--turn-radius auto`.
const AUTO_RADIUS: f64 = 0.0;
/// These parameters are not saved, because they would be wrong on another day.
const NOT_SAVED: [&str; 4] = [ACTION, WIND_FROM, WIND_SPEED, WIND_MARGIN];

/// The presets are numbered from 1. Pilots learn these numbers, so a new preset goes at the end.
const PRESETS: [&str; 12] = [
    "aps-c-20mm",
    "canon-s100",
    "micasense-rededge",
    "parrot-sequoia",
    "ricoh-gr2",
    "sentera-6x",
    "sony-a6000-16mm",
    "sony-a6000-20mm",
    "sony-a7r4-35mm",
    "sony-qx1-16mm",
    "sony-rx100m2",
    "sony-rx1r2",
];
/// The cameras of the config file are numbered from here, in the order of their names.
const FIRST_OWN_CAMERA: usize = 101;

/// The values of the two switches from the flags and the config file.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Switches {
    pub hands_free: bool,
    pub unfence: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct ParamTable {
    /// The parameters that have been set.
    values: BTreeMap<&'static str, f32>,
    cameras: BTreeMap<usize, String>,
    switches: Switches,
}

impl ParamTable {
    pub const COUNT: usize = NAMES.len();

    pub fn new<'a>(saved: &ServiceState, own_cameras: impl Iterator<Item = &'a String>, switches: Switches) -> Self {
        let cameras =
            (1..).zip(PRESETS.map(String::from)).chain((FIRST_OWN_CAMERA..).zip(own_cameras.cloned())).collect();
        let mut param_table = Self { values: BTreeMap::new(), cameras, switches };
        for name in Self::names().filter(|name| !NOT_SAVED.contains(name)) {
            param_table.values.extend(saved.parameters.get(name).map(|value| (name, *value)));
        }
        if let Some(camera) = &saved.camera {
            match param_table.cameras.iter().find(|(_, name)| *name == camera) {
                Some((number, _)) => drop(param_table.values.insert(CAMERA, *number as f32)),
                None => tracing::warn!("{CAMERA} was the camera {camera:?}, which the config file no longer has"),
            }
        }
        param_table
    }

    pub fn saved(&self, obeyed_at: u64) -> ServiceState {
        let lasting = self.values.iter().filter(|(name, _)| !NOT_SAVED.contains(name) && **name != CAMERA);
        let parameters = lasting.map(|(name, value)| ((*name).to_owned(), *value)).collect();
        ServiceState { parameters, camera: self.camera().cloned(), obeyed_at }
    }

    pub fn index_of(name: &str) -> Option<usize> {
        Self::names().position(|known| known == name)
    }

    pub fn is_read_only(name: &str) -> bool {
        name.starts_with("SL_LAST_") && NAMES.contains(&name)
    }

    pub fn value_at(&self, index: usize) -> Option<Message> {
        let name = Self::names().nth(index)?;
        let unset = match name {
            HANDS_FREE => self.switches.hands_free.into(),
            UNFENCE => self.switches.unfence.into(),
            _ if name == ACTION || Self::is_read_only(name) => 0.0,
            _ => NOT_SET,
        };
        let value = PARAM_VALUE_DATA {
            param_id: name.into(),
            param_value: self.values.get(name).copied().unwrap_or(unset),
            param_type: MavParamType::MAV_PARAM_TYPE_REAL32,
            param_count: Self::COUNT as u16,
            param_index: index as u16,
        };
        Some(MavMessage::PARAM_VALUE(value).into())
    }

    /// Sets a parameter, or changes nothing on an error. Returns the camera's name if the parameter is `SL_CAMERA`.
    pub fn set(&mut self, name: &str, value: f32) -> Result<Option<String>> {
        let Some(name) = Self::names().find(|known| *known == name && !Self::is_read_only(name)) else {
            fail!(Setting, "{name} cannot be set");
        };
        let is_among = |count: usize| value.fract() == 0.0 && (0.0..count as f32).contains(&value);
        match name {
            HANDS_FREE | UNFENCE if !is_among(2) => fail!(Setting, "{name} cannot be {value}; give 0 or 1"),
            _ if value == NOT_SET => {
                self.values.remove(name);
                return Ok(None);
            }
            PATTERN if !is_among(Pattern::ALL.len()) => fail!(Setting, "{name} cannot be {value}; give 0 to 2, or -1"),
            CAMERA if value.fract() != 0.0 || !self.cameras.contains_key(&(value as usize)) => {
                fail!(Setting, "there is no camera {value}; give 1 to {}, or -1", PRESETS.len())
            }
            WIND_FROM if !(0.0..=360.0).contains(&value) => fail!(Setting, "{name} cannot be {value}; give 0 to 360"),
            WIND_SPEED => drop(Wind::new(value.into(), 0.0)?),
            _ => {}
        }
        let mut changed = self.clone();
        changed.values.insert(name, value);
        changed.windless_settings().check()?;
        *self = changed;
        Ok(self.camera().filter(|_| name == CAMERA).cloned())
    }

    /// Stores the result in the `SL_LAST_` parameters. Returns the indices of those that changed.
    pub fn show(&mut self, outcome: Result<&Outcome, &Error>) -> Vec<usize> {
        let figures = match outcome {
            Ok(Outcome::Survey { survey, .. }) => {
                let of = &survey.flights()[0].summary;
                vec![
                    (RESULT, 1.0),
                    (LAST_AREA, of.area_ha),
                    (LAST_COVERAGE, of.clean_cover * 100.0),
                    (LAST_MAPPED, (of.mapped * 1000.0).floor() / 10.0),
                    (LAST_MARGIN, of.wind_margin_mps),
                    (LAST_OUTSIDE, of.outside_m.ceil()),
                    (LAST_PHOTOS, of.photos as f64),
                    (LAST_STRIPS, of.strips.len() as f64),
                    (LAST_TIME, of.flight_s / 60.0),
                ]
            }
            Ok(Outcome::Finished) => vec![(RESULT, 1.0)],
            Ok(Outcome::Restored { .. }) => vec![(RESULT, 2.0)],
            Err(_) => vec![(RESULT, 3.0)],
        };
        let figure_of = |name| figures.iter().find(|(known, _)| *known == name).map_or(0.0, |(_, figure)| *figure);
        let results = Self::names().filter(|name| Self::is_read_only(name));
        let shown = results.map(|name| (name, ((figure_of(name) * 10.0).round() / 10.0) as f32));
        let changed = shown.filter(|(name, value)| self.values.insert(name, *value).unwrap_or(0.0) != *value);
        changed.filter_map(|(name, _)| Self::index_of(name)).collect()
    }

    /// Resets `SL_ACTION` to 0. Returns its index if it was set.
    pub fn clear_action(&mut self) -> Option<usize> {
        self.values.remove(ACTION).and(Self::index_of(ACTION))
    }

    pub fn show_action(&mut self, action: f32) {
        self.values.insert(ACTION, action);
    }

    pub fn switches(&self) -> Switches {
        let switch = |name, unset| self.values.get(name).map_or(unset, |value| *value != 0.0);
        Switches {
            hands_free: switch(HANDS_FREE, self.switches.hands_free),
            unfence: switch(UNFENCE, self.switches.unfence),
        }
    }

    pub fn settings(&self) -> Result<Settings> {
        let wind = match (self.number(WIND_SPEED), self.number(WIND_FROM)) {
            (None, None) => None,
            (Some(0.0), None) => Some(Wind::default()),
            (Some(speed_mps), Some(from_deg)) => Some(Wind::new(speed_mps, from_deg)?),
            _ => fail!(
                Setting,
                short: ["The wind needs a speed and a direction", "Fix: set both {WIND_SPEED} and {WIND_FROM}"],
                "the wind needs a speed and a direction; set both {WIND_SPEED} and {WIND_FROM}, or neither"
            ),
        };
        Ok(Settings { wind, ..self.windless_settings() })
    }

    fn windless_settings(&self) -> Settings {
        Settings {
            altitude_m: self.number(ALTITUDE),
            side_overlap_pct: self.number(SIDE_OVERLAP),
            front_overlap_pct: self.number(FRONT_OVERLAP),
            course_deg: self.number(COURSE),
            wind_margin_mps: self.number(WIND_MARGIN),
            airspeed_mps: self.number(AIRSPEED),
            turn_radius_m: self.number(TURN_RADIUS).filter(|radius_m| *radius_m != AUTO_RADIUS),
            auto_turn_radius: (self.number(TURN_RADIUS) == Some(AUTO_RADIUS)).then_some(true),
            max_bank_deg: self.number(MAX_BANK),
            shutter_per_s: self.number(SHUTTER),
            camera: self.camera().cloned(),
            pattern: self.number(PATTERN).and_then(|number| Pattern::ALL.get(number as usize).copied()),
            ..Settings::default()
        }
    }

    fn camera(&self) -> Option<&String> {
        self.cameras.get(&(self.number(CAMERA)? as usize))
    }

    pub fn cameras(&self) -> &BTreeMap<usize, String> {
        &self.cameras
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.values.get(name).copied().map(as_written)
    }

    fn names() -> impl Iterator<Item = &'static str> {
        NAMES.into_iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn param_table(saved: &ServiceState, own_cameras: &[&str]) -> ParamTable {
        let names: Vec<String> = own_cameras.iter().map(|name| (*name).into()).collect();
        ParamTable::new(saved, names.iter(), Switches::default())
    }

    #[test]
    fn every_name_fits_and_every_preset_has_a_number() {
        assert!(ParamTable::names().all(|name| name.len() <= 16));
        let presets: toml::Table = include_str!("../../../config/cameras.toml").parse().unwrap();
        let mut numbered = PRESETS;
        numbered.sort_unstable();
        assert!(presets["cameras"].as_table().unwrap().keys().eq(numbered));
    }

    #[test]
    fn restart_keeps_all_settings_except_the_wind() {
        let mut before = param_table(&ServiceState::default(), &["mine"]);
        for (name, value) in
            [(ALTITUDE, 90.3), (CAMERA, 101.0), (HANDS_FREE, 1.0), (WIND_SPEED, 5.0), (WIND_FROM, 270.0)]
        {
            before.set(name, value).unwrap();
        }
        assert_eq!(before.settings().unwrap().wind, Wind::new(5.0, 270.0).ok());
        let after = param_table(&before.saved(0), &["added", "mine"]);
        let expected = Settings { altitude_m: Some(90.3), camera: Some("mine".into()), ..Settings::default() };
        assert_eq!((after.settings(), after.switches().hands_free), (Ok(expected), true));
    }

    #[test]
    fn invalid_value_changes_nothing() {
        let mut param_table = param_table(&ServiceState::default(), &[]);
        let of_each = NAMES[1..].iter().flat_map(|name| [f32::NAN, f32::INFINITY, -400.0].map(|value| (*name, value)));
        for (name, value) in of_each.chain([(ALTITUDE, 1.0), (CAMERA, 1.5), (PATTERN, 3.0), (RESULT, 1.0)]) {
            assert!(param_table.set(name, value).is_err(), "{name} = {value}");
        }
        assert_eq!(param_table.saved(0), ServiceState::default());
    }
}
