//! Describes how a vehicle's parameters configure its return to launch (RTL).

/// The settings of a return to launch. Heights are above the place that it returns to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ReturnMode {
    /// `None` means that the aircraft returns at its current height.
    pub height_m: Option<f64>,
    /// The commanded radius of the circle at the end. Positive turns left.
    pub left_radius_m: f64,
    /// ArduPlane gains this much height with level wings before it turns.
    pub min_climb_m: f64,
    /// Whether ArduPlane climbs all the way to the return's height before it turns.
    pub climbs_before_turning: bool,
    /// Whether ArduPlane measures the return's height from the terrain.
    pub follows_terrain: bool,
    /// The height to which PX4, or a QuadPlane that lands, descends in wing flight.
    pub descend_height_m: f64,
    pub ending: ReturnEnding,
    /// Rally points further away than this are ignored. A negative value ignores all of them.
    pub rally_range_m: f64,
    /// Whether home is chosen when it is nearer than the other destinations.
    pub includes_home: bool,
    pub mission_landing: MissionLanding,
    /// Whether PX4 flies the mission backwards when the mission has no landing.
    pub reverses_mission: bool,
}

/// What the aircraft does at the end of a return.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum ReturnEnding {
    /// It circles until the pilot takes over.
    Circle,
    /// It descends in a circle, waits there, and lands.
    CircleAndLand { wait_s: f64 },
    /// It changes to hover at the return's height, and lands.
    HoverAndLand,
    /// It descends on the way, changes to hover, and lands.
    DescendAndLand,
}

/// When a return uses the landing of the mission, if the mission has one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum MissionLanding {
    Never,
    /// When it is the nearest destination.
    IfNearest,
    Always,
    /// After the aircraft has reached its circle.
    AfterCircle,
}
