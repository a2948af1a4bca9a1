//! Defines each kind of warning, with its severity and its wording.

use std::fmt;

use serde::Serialize;

use crate::format::{counted, percent_down};
use crate::world::{Autopilot, Firmware, LatLon};

/// How much a warning matters. The most serious sorts first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The flight may be unsafe.
    Danger,
    /// The pilot has something to check or to do, or the map may be worse.
    Caution,
    /// The pilot does not need to act.
    Info,
}

/// One thing that the pilot should know before flying.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// How much it matters.
    pub severity: Severity,
    /// The flight of a split job that it is about, from 1. `None` if it is about all of them.
    pub flight: Option<usize>,
    /// The sentence, which starts with the flight's number where there is one. It may change between versions.
    pub text: String,
    #[serde(skip)]
    pub(crate) kind: WarningKind,
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, flight: Option<usize>) -> Self {
        let text = flight.map_or_else(|| kind.to_string(), |number| format!("flight {number}: {kind}"));
        Self { severity: kind.severity(), flight, text, kind }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum WarningKind {
    /// A warning from reading one of the user's files.
    File(String),
    /// A fault of the set-up that would refuse an upload. With no vehicle it is only a warning.
    SetupFault(String),
    /// A fault of the path that would refuse an upload. `LowCoverage` is the same for the photos.
    UnsafePath(String),
    LowCoverage(String),
    CameraFault(&'static str),

    AssumedHome {
        words: &'static str,
        place: LatLon,
        is_on_terrain: bool,
    },
    DistantKeepOut {
        count: usize,
    },
    OtherHome {
        apart_m: f64,
    },
    HomeHeight {
        stated_m: f64,
        terrain_m: f64,
    },
    ClearanceWithoutTerrain,
    AssumedParameters {
        autopilot: Autopilot,
        values: String,
    },
    UnknownFirmware {
        autopilot: Autopilot,
        firmware: Firmware,
    },
    GuessedAirspeed {
        airspeed_mps: f64,
    },
    RadiusWidened {
        asked_m: f64,
        radius_m: f64,
        true_airspeed_mps: f64,
        roll_limit_deg: f64,
    },
    PhotosLeaveGaps {
        across_m: f64,
        along_m: f64,
        camera: String,
    },
    RallyPointsNotUploaded,
    LandStartBlocksArming,
    FarTakeoffOrLanding {
        distance_m: f64,
    },
    CheckedLaunchHeading {
        heading_deg: f64,
        is_vertical: bool,
    },
    AddedTakeoffHeading {
        heading_deg: f64,
    },
    AddedTransition,

    SmallerWindMargin {
        held_mps: f64,
        wanted_mps: f64,
        cause: String,
    },
    CameraTooSlow {
        tailwind_mps: f64,
    },
    RallyReturn {
        place: LatLon,
    },
    VtolDoesNotLand {
        parameter: &'static str,
    },
    IntoGround {
        depth_m: f64,
        place: LatLon,
    },
    LowFailsafeReturn {
        height_m: f64,
        safe_m: f64,
        parameter: &'static str,
    },
    LevelSurveyRaised {
        raised_m: f64,
    },
    TooSteep {
        off_share: f64,
        highest_m: f64,
        gsd_cm: f64,
    },
    HighApproach {
        above_m: f64,
    },
    FenceCost {
        hectares: f64,
        place: LatLon,
        wind_margin_mps: f64,
    },
    UnusablePhotos {
        count: usize,
        photos: usize,
    },
    ExtraCircles {
        count: usize,
    },
    MotionBlur {
        pixels: f64,
        shutter_per_s: f64,
        needed_per_s: f64,
    },
    /// The best shares that `--turn-radius auto` found, if they are below its goal.
    MapGoalMissed {
        mapped: f64,
        usable: f64,
    },

    OwnSurveyKept,
    NoTakeoff,
    LoopsCountedOnce,
    FlagsIgnored,
    SeveralHeights {
        heights: String,
    },
    /// Each name is a command with its count, such as `2 DO_SET_SERVO`.
    ItemsLeftOut {
        names: Vec<String>,
    },
    IgnoredSpeed {
        asked_mps: f64,
        flown_mps: f64,
    },
    MovesHome,
    Sorties {
        count: usize,
    },
    GapsAsFirstSurvey,
    FewerAircraft {
        used: usize,
        given: usize,
    },
    AircraftCross {
        places: usize,
    },
    UnevenAircraft {
        shortest_s: f64,
        longest_s: f64,
    },
}

impl WarningKind {
    pub fn severity(&self) -> Severity {
        use WarningKind::*;
        match self {
            UnsafePath(_)
            | GuessedAirspeed { .. }
            | SmallerWindMargin { .. }
            | IntoGround { .. }
            | LowFailsafeReturn { .. }
            | CheckedLaunchHeading { .. }
            | OtherHome { .. }
            | MovesHome
            | AircraftCross { .. } => Severity::Danger,
            RadiusWidened { .. }
            | AddedTransition
            | OwnSurveyKept
            | SeveralHeights { .. }
            | Sorties { .. }
            | UnevenAircraft { .. } => Severity::Info,
            _ => Severity::Caution,
        }
    }

    /// Whether it was found by simulating one mission, and so says nothing of the job's other missions.
    pub(crate) fn is_from_simulation(&self) -> bool {
        use WarningKind::*;
        matches!(
            self,
            UnsafePath(_)
                | LowCoverage(_)
                | SmallerWindMargin { .. }
                | CameraTooSlow { .. }
                | RallyReturn { .. }
                | IntoGround { .. }
                | LowFailsafeReturn { .. }
                | LevelSurveyRaised { .. }
                | TooSteep { .. }
                | HighApproach { .. }
                | UnusablePhotos { .. }
                | ExtraCircles { .. }
        )
    }
}

impl fmt::Display for WarningKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use WarningKind::*;
        let compass = |heading_deg: &f64| format!("{:03.0}", heading_deg.round() % 360.0);
        f.write_str(&match self {
            File(text) | SetupFault(text) | UnsafePath(text) | LowCoverage(text) => text.clone(),
            CameraFault(text) => (*text).into(),
            AssumedHome { words, place, is_on_terrain } => {
                let height = if *is_on_terrain { "on the ground" } else { "at sea level" };
                format!("no home given, so Skylace assumes {words}, {place}, {height}; give --home LAT,LON,AMSL")
            }
            DistantKeepOut { count } => format!(
                "the flight comes nowhere near {}; check that latitude and longitude are not swapped, and the coordinate system",
                counted(*count, "keep-out zone")
            ),
            OtherHome { apart_m } => format!(
                "planned for a home {:.1} km from the vehicle's own; take off from the planned home",
                apart_m / 1e3
            ),
            HomeHeight { stated_m, terrain_m } => format!(
                "home is given as {stated_m:.0} m and the terrain there is {terrain_m:.0} m, so heights are planned from the terrain; check that home is on the ground, and at the right place"
            ),
            ClearanceWithoutTerrain => "the clearance is not checked, since there is no --terrain".into(),
            AssumedParameters { autopilot, values } => {
                format!("assumed {autopilot}'s defaults, {values}; give the aircraft's own with --params")
            }
            UnknownFirmware { autopilot, firmware } => {
                let known = autopilot.modelled_firmware();
                format!(
                    "{autopilot} {firmware} may fly the turns differently, since Skylace models {} to {}; watch the first turns",
                    known.start(),
                    known.end()
                )
            }
            GuessedAirspeed { airspeed_mps } => format!(
                "the airspeed of {airspeed_mps:.0} m/s is a guess, since there is no airspeed sensor; give the real speed with --airspeed or SL_AIRSPEED_MPS"
            ),
            RadiusWidened { asked_m, radius_m, true_airspeed_mps, roll_limit_deg } => format!(
                "turn radius widened from {asked_m:.0} m to {radius_m:.0} m: at {true_airspeed_mps:.1} m/s true airspeed, a roll limit of {roll_limit_deg:.0} degrees allows no tighter turn"
            ),
            PhotosLeaveGaps { across_m, along_m, camera } => format!(
                "photos of {across_m:.0} by {along_m:.0} m from {camera} leave gaps at these distances; shorten them, or name your --camera"
            ),
            RallyPointsNotUploaded => "the plan's rally points are not uploaded; the return is checked with the vehicle's own".into(),
            LandStartBlocksArming => {
                "ArduPlane does not arm with a DO_LAND_START while RTL_AUTOLAND is 0; set it to 1, 2 or 3".into()
            }
            FarTakeoffOrLanding { distance_m } => format!(
                "the takeoff or landing in the vehicle's mission reaches {:.1} km from home; check that it is meant for this field",
                distance_m / 1e3
            ),
            CheckedLaunchHeading { heading_deg, is_vertical } => format!(
                "the fence or high ground is near, and was checked for a takeoff that heads {} degrees; {}",
                compass(heading_deg),
                if *is_vertical { "point the nose that way, or into the wind" } else { "launch that way" }
            ),
            AddedTakeoffHeading { heading_deg } => {
                format!("the added takeoff heads {} degrees; launch that way, or move it", compass(heading_deg))
            }
            AddedTransition => "a transition to wing flight is added after the takeoff".into(),
            SmallerWindMargin { held_mps, wanted_mps, cause } => {
                format!("the wind margin is only {held_mps} m/s, not {wanted_mps} m/s. In more wind, {cause}")
            }
            CameraTooSlow { tailwind_mps } => format!(
                "the camera is too slow in a tailwind above {tailwind_mps:.1} m/s; fly higher, or lower the front overlap"
            ),
            RallyReturn { place } => format!("the return may go to the rally point at {place}"),
            VtolDoesNotLand { parameter } => {
                format!("the return ends in a circle and does not land; land by hand, add a landing, or set {parameter}")
            }
            IntoGround { depth_m, place } => {
                format!("the mission's own items lead {depth_m:.0} m into the ground at {place}; raise them")
            }
            LowFailsafeReturn { height_m, safe_m, parameter } => format!(
                "a failsafe return at {height_m:.0} m could pass too close to the terrain; set {parameter} to {safe_m:.0} or more"
            ),
            LevelSurveyRaised { raised_m } => format!(
                "to clear the ground in its turns, the level survey is flown up to {raised_m:.0} m higher than drawn"
            ),
            TooSteep { off_share, highest_m, gsd_cm } => format!(
                "the ground is too steep to follow everywhere: {:.0}% of the photos are at the wrong height, up to {highest_m:.0} m above the ground ({gsd_cm:.1} cm per pixel)",
                (100.0 * off_share).ceil()
            ),
            HighApproach { above_m } => format!(
                "in simulation the final approach began {above_m:.0} m too high; start the landing with a loiter to its height"
            ),
            FenceCost { hectares, place, wind_margin_mps } => {
                let hint = if *wind_margin_mps > 0.0 { "; on a calm day, a smaller --wind-margin loses less" } else { "" };
                format!("the fence prevents coverage of {hectares:.2} ha, with the largest gap at {place}{hint}")
            }
            UnusablePhotos { count, photos } => {
                format!("in simulation {count} of {photos} photos were banked or off their line; try a larger --turn-radius")
            }
            ExtraCircles { count } => format!("in simulation {count} turns took an extra circle"),
            MotionBlur { pixels, shutter_per_s, needed_per_s } => format!(
                "at a shutter speed of 1/{shutter_per_s:.0} s the motion blur is {pixels} pixels; set the camera to 1/{needed_per_s:.0} s or faster, and give that with --shutter"
            ),
            MapGoalMissed { mapped, usable } => format!(
                "in an unexpected wind only about {} of the area is mapped, with {} usable photos; more overlap, or more room inside the fence, gives a fuller map",
                percent_down(*mapped),
                percent_down(*usable)
            ),
            OwnSurveyKept => "the survey was planned by Skylace, and is left as it is".into(),
            NoTakeoff => "the mission has no takeoff item".into(),
            LoopsCountedOnce => "the flight time and the endurance check assume that each DO_JUMP loop repeats once".into(),
            FlagsIgnored => "the flags do not change the survey's lines, height or trigger distance; to change them, plan from its area".into(),
            SeveralHeights { heights } => format!("the surveys are at {heights}; the summary shows the first"),
            ItemsLeftOut { names } => format!(
                "only the takeoff and the landing are kept, and these items are left out: {}; check the way out and back",
                names.join(", ")
            ),
            IgnoredSpeed { asked_mps, flown_mps } => format!(
                "the autopilot will not hold the {} m/s of the mission's DO_CHANGE_SPEED, so the plan uses an airspeed of {flown_mps:.1} m/s",
                *asked_mps as f32
            ),
            MovesHome => "the mission has a DO_SET_HOME, but its heights and its return are checked from the present home; remove that item".into(),
            Sorties { count } => format!("the mission has {count} sorties; each is checked as one flight, and the times are their sum"),
            GapsAsFirstSurvey => "the Surveys differ in height, camera or overlap, and all gaps are planned as for the first; give --pick for each".into(),
            FewerAircraft { used, given } => format!("there are strips for only {used} of the {given} aircraft"),
            AircraftCross { places } => format!(
                "Skylace does not keep aircraft apart: they share one home and one height, and their paths cross (places: {places}); stagger the launches"
            ),
            UnevenAircraft { shortest_s, longest_s } => format!(
                "the aircraft fly from {:.1} to {:.1} min, since the strips could not be shared more evenly",
                shortest_s / 60.0,
                longest_s / 60.0
            ),
        })
    }
}
