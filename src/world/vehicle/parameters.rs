//! Stores a vehicle's parameters, and looks them up by meaning for either autopilot.

use std::collections::BTreeMap;

use super::autopilot::Autopilot;
use super::param_def::{ParamDef, ParamKey};
use super::{ardupilot_params, px4_params};
use crate::error::{Result, fail};

/// A vehicle's parameters by name.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Parameters(BTreeMap<String, f64>);

impl Parameters {
    /// Sets a parameter, replacing any earlier value.
    pub fn set(&mut self, name: &str, value: f64) {
        self.0.insert(name.to_ascii_uppercase(), value);
    }

    /// The value under this exact name.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.0.get(name).copied()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        self.0.iter().map(|(name, value)| (name.as_str(), *value))
    }

    /// The name and the scaled value of a parameter, if the vehicle has it.
    pub fn find(&self, autopilot: Autopilot, key: ParamKey) -> Option<(&'static str, f64)> {
        autopilot.param_def(key)?.names().find_map(|(name, scale)| Some((name, self.get(name)? * scale)))
    }

    /// The scaled value of a parameter.
    /// It defaults to the factory value, or to 0 if this autopilot has no such parameter.
    pub fn value(&self, autopilot: Autopilot, key: ParamKey) -> Result<f64> {
        let Some((name, value)) = self.find(autopilot, key) else {
            let factory_value = |param_def| self.factory_value(autopilot, param_def) * param_def.scale;
            return Ok(autopilot.param_def(key).map_or(0.0, factory_value));
        };
        let range = key.range();
        if !range.contains(&value) {
            fail!(
                Setting,
                "parameter {name} gives the value {value}, which is not between {} and {}; correct the parameter",
                range.start(),
                range.end()
            );
        }
        Ok(value)
    }

    /// The factory value for this kind of aircraft, in the parameter's own unit.
    pub fn factory_value(&self, autopilot: Autopilot, param_def: &ParamDef) -> f64 {
        let of_vtol = param_def.vtol_factory_value.filter(|_| self.is_vtol(autopilot) == Some(true));
        of_vtol.unwrap_or(param_def.factory_value)
    }

    /// The name and unscaled value of each parameter that a plan reads and that differs from its factory value.
    pub fn changed(&self, autopilot: Autopilot) -> Vec<(&'static str, f64)> {
        let changed = |param_def: &ParamDef| {
            let (name, value) = self.find(autopilot, param_def.key)?;
            let is_factory = (value - self.factory_value(autopilot, param_def) * param_def.scale).abs() < 1e-6;
            Some((name, self.get(name)?)).filter(|_| !is_factory)
        };
        autopilot.param_defs().iter().filter_map(changed).collect()
    }

    /// Whether a plan for some autopilot reads a parameter of this name.
    pub fn is_relevant(name: &str) -> bool {
        let is_name = |known: &str| known.eq_ignore_ascii_case(name);
        let mut param_defs = [Autopilot::ArduPilot, Autopilot::Px4].into_iter().flat_map(Autopilot::param_defs);
        param_defs.any(|param_def| param_def.names().any(|(known, _)| is_name(known)))
            || ardupilot_params::output_names().any(|output| is_name(&output))
    }

    /// The autopilot that these parameters belong to, if any name is recognised.
    /// A file of changed values may have no parameter that a plan reads, so known name prefixes count too.
    pub fn autopilot(&self) -> Option<Autopilot> {
        let known = |(autopilot, prefixes): (Autopilot, &[&str])| {
            let read = autopilot.param_defs().iter().filter(|param_def| self.find(autopilot, param_def.key).is_some());
            let grouped = self.0.keys().filter(|name| prefixes.iter().any(|prefix| name.starts_with(prefix)));
            ((read.count(), grouped.count()), autopilot)
        };
        [(Autopilot::ArduPilot, ardupilot_params::PREFIXES), (Autopilot::Px4, px4_params::PREFIXES)]
            .map(known)
            .into_iter()
            .filter(|(counts, _)| *counts > (0, 0))
            .max_by_key(|(counts, _)| *counts)
            .map(|(_, autopilot)| autopilot)
    }

    /// Whether these come from a multirotor's firmware, which has no cruise airspeed.
    pub fn is_multirotor(&self, autopilot: Autopilot) -> bool {
        let has_rotor_control =
            ["WPNAV_SPEED", "ATC_RAT_RLL_P", "MPC_XY_CRUISE"].iter().any(|name| self.get(name).is_some());
        has_rotor_control
            && self.find(autopilot, ParamKey::CruiseAirspeed).is_none()
            && self.is_vtol(autopilot) != Some(true)
    }

    /// Records that the vehicle is a VTOL, for use when its heartbeat says so.
    pub fn mark_as_vtol(&mut self, autopilot: Autopilot) {
        let kind = if autopilot == Autopilot::Px4 { *px4_params::VTOL_TYPES.start() } else { 1.0 };
        self.set(autopilot.name_of(ParamKey::VehicleKind), kind);
    }

    /// Whether the vehicle is a VTOL, or `None` if the parameters do not say.
    pub fn is_vtol(&self, autopilot: Autopilot) -> Option<bool> {
        let kind = self.find(autopilot, ParamKey::VehicleKind).map(|(_, kind)| kind);
        match autopilot {
            Autopilot::ArduPilot => kind.map(|enabled| enabled > 0.0),
            // A file of changed values lacks MAV_TYPE, since the airframe sets its default.
            Autopilot::Px4 => kind.map(|kind| px4_params::VTOL_TYPES.contains(&kind)).or(self
                .0
                .keys()
                .any(|name| name.starts_with("VT_"))
                .then_some(true)),
        }
    }
}

impl<Name: AsRef<str>> FromIterator<(Name, f64)> for Parameters {
    fn from_iter<I: IntoIterator<Item = (Name, f64)>>(pairs: I) -> Self {
        let mut parameters = Self::default();
        pairs.into_iter().for_each(|(name, value)| parameters.set(name.as_ref(), value));
        parameters
    }
}

impl Autopilot {
    pub(crate) fn param_defs(self) -> &'static [ParamDef] {
        match self {
            Self::ArduPilot => ardupilot_params::PARAM_DEFS,
            Self::Px4 => px4_params::PARAM_DEFS,
        }
    }

    pub(crate) fn param_def(self, key: ParamKey) -> Option<&'static ParamDef> {
        self.param_defs().iter().find(|param_def| param_def.key == key)
    }

    /// The parameter's current name, for messages that tell the pilot what to change.
    pub(crate) fn name_of(self, key: ParamKey) -> &'static str {
        self.param_def(key).map_or("its parameter", |param_def| param_def.name)
    }
}
