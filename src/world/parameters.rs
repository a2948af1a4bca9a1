//! A vehicle's parameters, and what they mean whichever autopilot spells them.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::Autopilot;
use crate::error::{Result, fail};

/// What Skylace wants to know of a vehicle, in metres, seconds and degrees.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantity {
    LoiterRadius,
    LoiterBankLimit,
    CruiseAirspeed,
    LeastAirspeed,
    GreatestAirspeed,
    RollLimit,
    RollTimeConstant,
    RollRateLimit,
    ClimbRate,
    SinkRate,
    GuidancePeriod,
    GuidanceDamping,
    SwitchDistanceShare,
    AcceptanceRadius,
    ReturnHeight,
    ReturnRule,
    RallyRangeKm,
    LeastSlopeHeight,
    CameraKind,
    CameraInterval,
    TakeoffLandingRule,
    FenceKinds,
    FenceOptions,
    FenceRadius,
    FenceCeiling,
    FenceFloor,
}

impl Quantity {
    /// Outside this an aeroplane does not fly, and the sums would not be finite.
    fn range(self) -> RangeInclusive<f64> {
        match self {
            Self::LoiterRadius => -10_000.0..=10_000.0,
            Self::CruiseAirspeed => 3.0..=150.0,
            Self::RollLimit => 3.0..=90.0,
            Self::RollTimeConstant => 0.01..=10.0,
            Self::ClimbRate | Self::SinkRate => 0.1..=100.0,
            Self::GuidancePeriod => 1.0..=100.0,
            Self::GuidanceDamping => 0.1..=2.0,
            _ => -1e7..=1e7,
        }
    }
}

/// How one autopilot stores a [`Quantity`].
#[derive(Debug)]
pub(crate) struct Spelling {
    pub quantity: Quantity,
    pub name: &'static str,
    pub factory_value: f64,
    /// Its name in older firmware, and what to multiply that value by.
    pub formerly: Option<(&'static str, f64)>,
    pub is_integer: bool,
}

impl Spelling {
    pub(super) const fn new(quantity: Quantity, name: &'static str, factory_value: f64) -> Self {
        Self { quantity, name, factory_value, formerly: None, is_integer: false }
    }

    pub(super) const fn formerly(self, name: &'static str, scale: f64) -> Self {
        Self { formerly: Some((name, scale)), ..self }
    }

    pub(super) const fn integer(self) -> Self {
        Self { is_integer: true, ..self }
    }

    /// Each name with its scale, the present one first.
    pub fn names(&self) -> impl Iterator<Item = (&'static str, f64)> {
        std::iter::once((self.name, 1.0)).chain(self.formerly)
    }
}

/// A vehicle's parameters by name.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Parameters(BTreeMap<String, f64>);

impl Parameters {
    /// Sets one, replacing any value it had.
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

    /// A quantity with the name it was found under, if the vehicle has it.
    pub fn find(&self, autopilot: Autopilot, quantity: Quantity) -> Option<(&'static str, f64)> {
        autopilot.spelling(quantity)?.names().find_map(|(name, scale)| Some((name, self.get(name)? * scale)))
    }

    /// A quantity, else its factory value, else 0 where this autopilot has no such thing.
    pub fn value(&self, autopilot: Autopilot, quantity: Quantity) -> Result<f64> {
        let Some((name, value)) = self.find(autopilot, quantity) else {
            return Ok(autopilot.spelling(quantity).map_or(0.0, |spelling| spelling.factory_value));
        };
        let range = quantity.range();
        if !range.contains(&value) {
            fail!(
                Setting,
                "parameter {name} comes to {value}, which is not between {} and {}; correct it",
                range.start(),
                range.end()
            );
        }
        Ok(value)
    }

    /// Whether a plan for some autopilot reads a parameter of this name.
    pub fn has_bearing(name: &str) -> bool {
        let alone = Self::from_iter([(name, 0.0)]);
        alone.autopilot().is_some() || super::ardupilot::output_names().any(|output| alone.get(&output).is_some())
    }

    /// The autopilot whose names these are, if any of them is known.
    pub fn autopilot(&self) -> Option<Autopilot> {
        let known = |autopilot: Autopilot| {
            autopilot.spellings().iter().filter(|spelling| self.find(autopilot, spelling.quantity).is_some()).count()
        };
        [Autopilot::ArduPilot, Autopilot::Px4]
            .into_iter()
            .filter(|autopilot| known(*autopilot) > 0)
            .max_by_key(|autopilot| known(*autopilot))
    }

    /// Whether these come from a multirotor's firmware, which has no cruise airspeed.
    pub fn are_a_multirotors(&self, autopilot: Autopilot) -> bool {
        let has_rotor_control =
            ["WPNAV_SPEED", "ATC_RAT_RLL_P", "MPC_XY_CRUISE"].iter().any(|name| self.get(name).is_some());
        has_rotor_control && self.find(autopilot, Quantity::CruiseAirspeed).is_none()
    }
}

impl<Name: AsRef<str>> FromIterator<(Name, f64)> for Parameters {
    fn from_iter<I: IntoIterator<Item = (Name, f64)>>(pairs: I) -> Self {
        let mut parameters = Self::default();
        pairs.into_iter().for_each(|(name, value)| parameters.set(name.as_ref(), value));
        parameters
    }
}
