//! Defines what each parameter means, and how an autopilot names and scales it.

use std::ops::RangeInclusive;

/// A vehicle property that Skylace reads, independent of the autopilot. Units are metres, seconds and degrees.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ParamKey {
    LoiterRadius,
    LoiterBankLimit,
    GuidancePeriod,
    GuidanceDamping,
    SwitchDistanceShare,
    AcceptanceRadius,
    MaxWaypointDistance,
    RollLimit,
    RollTimeConstant,
    RollRateLimit,

    CruiseAirspeed,
    MinAirspeed,
    MaxAirspeed,
    StallAirspeed,
    PreventsStall,
    MinGroundSpeed,
    WindAirspeedGain,
    BaseWeight,
    GrossWeight,
    AirspeedSensorKind,
    UsesAirspeedSensor,
    UsesSecondAirspeedSensor,
    IgnoresAirspeedSensor,

    ClimbRate,
    SinkRate,
    MinSlopeHeight,
    HeightOffset,
    HeightTolerance,
    FlightOptions,
    TerrainFollowModes,
    Soars,
    FlightTimeLimit,
    TakeoffLandingRule,

    ReturnHeight,
    ReturnRadius,
    ReturnMinClimb,
    ReturnDescendHeight,
    ReturnLandDelay,
    ReturnRule,
    ReturnLandingRule,
    ReturnNeedsApproach,
    RallyRangeKm,

    CameraKind,
    CameraInterval,
    CameraRollLimit,

    FenceKinds,
    FenceOptions,
    FenceRadius,
    FenceCeiling,
    FenceCeilingFrame,
    FenceFloor,
    FenceFloorFrame,
    FenceLooksAhead,

    VehicleKind,
    VtolOptions,
    VtolReturnMode,
    VtolApproachRadius,
    ForcesVtolLanding,
    HoversInLoiters,
    HoverClimbRate,
    HoverSinkRate,
    FinalSinkRate,
    FinalSinkHeight,
    HoverSpeed,
    HoverDeceleration,
    TransitionTime,
    AssistAirspeed,
    AssistHeight,
}

impl ParamKey {
    /// The valid values. Outside this range an aircraft cannot fly, and calculations would not be finite.
    pub(super) fn range(self) -> RangeInclusive<f64> {
        match self {
            Self::LoiterRadius | Self::ReturnRadius | Self::VtolApproachRadius => -10_000.0..=10_000.0,
            Self::CruiseAirspeed => 3.0..=150.0,
            Self::RollLimit => 3.0..=90.0,
            Self::RollTimeConstant => 0.01..=10.0,
            Self::ClimbRate | Self::SinkRate | Self::HoverClimbRate | Self::HoverSinkRate => 0.1..=100.0,
            Self::FinalSinkRate | Self::HoverSpeed | Self::HoverDeceleration => 0.05..=100.0,
            Self::TransitionTime => 0.0..=100.0,
            Self::GuidancePeriod => 1.0..=100.0,
            Self::GuidanceDamping => 0.1..=2.0,
            _ => -1e7..=1e7,
        }
    }
}

/// How one autopilot stores a [`ParamKey`].
#[derive(Debug)]
pub(crate) struct ParamDef {
    pub key: ParamKey,
    pub name: &'static str,
    /// The default value, in the parameter's own unit.
    pub factory_value: f64,
    /// The factor that converts the value to the key's unit.
    pub scale: f64,
    /// The name in older firmware, with the scale for that name.
    pub formerly: Option<(&'static str, f64)>,
    pub is_integer: bool,
    /// The factory value of a VTOL, where that differs.
    pub vtol_factory_value: Option<f64>,
    /// Whether only a VTOL has this parameter.
    pub is_vtol_only: bool,
}

impl ParamDef {
    pub(crate) const fn new(key: ParamKey, name: &'static str, factory_value: f64) -> Self {
        Self {
            key,
            name,
            factory_value,
            scale: 1.0,
            formerly: None,
            is_integer: false,
            vtol_factory_value: None,
            is_vtol_only: false,
        }
    }

    pub(crate) const fn scaled(self, scale: f64) -> Self {
        Self { scale, ..self }
    }

    pub(crate) const fn formerly(self, name: &'static str, scale: f64) -> Self {
        Self { formerly: Some((name, scale)), ..self }
    }

    pub(crate) const fn integer(self) -> Self {
        Self { is_integer: true, ..self }
    }

    pub(crate) const fn on_vtol(self, factory_value: f64) -> Self {
        Self { vtol_factory_value: Some(factory_value), ..self }
    }

    pub(crate) const fn vtol_only(self) -> Self {
        Self { is_vtol_only: true, ..self }
    }

    /// Each name with its scale. The current name comes first.
    pub fn names(&self) -> impl Iterator<Item = (&'static str, f64)> {
        std::iter::once((self.name, self.scale)).chain(self.formerly)
    }
}
