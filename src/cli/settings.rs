//! Defines a flag for each survey setting. The flags are separate from [`Settings`] to keep clap out of the public API.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::files::{CoordinateOrder, HeightUnit};
use crate::plan::Pattern;
use crate::survey::Settings;
use crate::world::{Autopilot, Firmware, Home, Wind};

#[derive(Clone, clap::Args)]
pub(super) struct SettingsOptions {
    /// Height above home, or above the ground with --terrain [default: 120]
    #[arg(long = "altitude", value_name = "M", help_heading = "Photos")]
    altitude_m: Option<f64>,
    /// Ground sample distance (the size of one pixel on the ground), which sets the height
    #[arg(long = "gsd", value_name = "CM", help_heading = "Photos")]
    gsd_cm: Option<f64>,
    /// A preset, or a camera from the config file [default: aps-c-20mm]
    #[arg(long, value_name = "NAME", help_heading = "Photos")]
    camera: Option<String>,
    /// Angle of the camera below the horizon [default: 90, straight down]
    #[arg(long = "camera-pitch", value_name = "DEG", help_heading = "Photos")]
    camera_pitch_deg: Option<f64>,
    /// Shutter speed of the camera, such as 1/1600, for the warning about motion blur [default: 1/1000]
    #[arg(long = "shutter", value_name = "1/N", value_parser = shutter_per_s, help_heading = "Photos")]
    shutter_per_s: Option<f64>,
    /// Overlap between lines [default: 70]
    #[arg(long = "side-overlap", value_name = "PCT", help_heading = "Photos")]
    side_overlap_pct: Option<f64>,
    /// Overlap along a line [default: 75]
    #[arg(long = "front-overlap", value_name = "PCT", help_heading = "Photos")]
    front_overlap_pct: Option<f64>,
    /// Distance between lines, instead of the side overlap
    #[arg(long = "spacing", value_name = "M", help_heading = "Photos")]
    spacing_m: Option<f64>,
    /// Distance between photos, instead of the front overlap
    #[arg(long = "trigger-distance", value_name = "M", help_heading = "Photos")]
    trigger_distance_m: Option<f64>,
    /// Distance that the camera runs before and after the area's boundary [default: to the far edge of the photo
    /// footprint]
    #[arg(long = "advance", value_name = "M", help_heading = "Photos")]
    advance_m: Option<f64>,

    /// Autopilot that the mission is for [default: the vehicle's, else ardupilot]
    #[arg(long, value_parser = autopilots(), ignore_case = true, help_heading = "Aircraft")]
    autopilot: Option<Autopilot>,
    /// Version of the autopilot, such as 4.5 or 1.17 [default: the vehicle's, else the parameter file's, else 4.7 or 1.17]
    #[arg(long, value_name = "X.Y", help_heading = "Aircraft")]
    firmware: Option<Firmware>,
    /// Turn radius, or `auto` for the shortest flight that makes a complete map [default: the vehicle's loiter radius]
    #[arg(long, value_name = "M|auto", value_parser = turn_radius, help_heading = "Aircraft")]
    turn_radius: Option<TurnRadius>,
    /// Plan the turns as if the aircraft could bank no more than this [default: the roll limit; with auto, also the stall speed]
    #[arg(long = "max-bank", value_name = "DEG", help_heading = "Aircraft")]
    max_bank_deg: Option<f64>,
    /// Airspeed of the survey; with no airspeed sensor, the speed that the aircraft really flies [default: the vehicle's cruise speed]
    #[arg(long = "airspeed", value_name = "M/S", help_heading = "Aircraft")]
    airspeed_mps: Option<f64>,
    /// Maximum number of items in a mission; a longer job is split into several flights [default: no limit]
    #[arg(long, value_name = "N", help_heading = "Aircraft")]
    max_items: Option<usize>,

    /// Where the aircraft takes off [default: the vehicle's home]
    #[arg(long, value_name = "LAT,LON,AMSL", allow_hyphen_values = true, help_heading = "Place")]
    home: Option<Home>,
    /// Expected wind: speed in m/s, and the direction in degrees that it blows from; see --wind-margin for how much the
    /// real wind may differ [default: calm]
    #[arg(long, value_name = "SPEED@FROM", help_heading = "Place")]
    wind: Option<Wind>,
    /// How much the real wind may differ from --wind, in any direction, while the flight stays safe
    /// [default: 40% of the airspeed, or 20% if the wind is known]
    #[arg(long = "wind-margin", value_name = "M/S", help_heading = "Place")]
    wind_margin_mps: Option<f64>,
    /// Minimum height above the ground, with --terrain [default: half the survey's height]
    #[arg(long = "clearance", value_name = "M", help_heading = "Place")]
    clearance_m: Option<f64>,

    /// Order of the lines [default: optimized]
    #[arg(long, value_parser = patterns(), ignore_case = true, help_heading = "Route")]
    pattern: Option<Pattern>,
    /// Compass course of the lines [default: chosen by the pattern]
    #[arg(long = "course", value_name = "DEG", help_heading = "Route")]
    course_deg: Option<f64>,
    /// Fly the area a second time at right angles, for 3D models
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL", help_heading = "Route")]
    crosshatch: Option<bool>,
    /// How long the aircraft can fly; a longer job is split into several flights [default: no limit]
    #[arg(long = "endurance", value_name = "MIN", help_heading = "Route")]
    endurance_min: Option<f64>,
    /// The share of the endurance that each flight leaves unused [default: 20]
    #[arg(long = "reserve", value_name = "PCT", help_heading = "Route")]
    reserve_pct: Option<f64>,
    /// How many aircraft share the job [default: 1]
    #[arg(long = "aircraft", value_name = "N", help_heading = "Route")]
    aircraft_count: Option<u16>,
}

impl From<SettingsOptions> for Settings {
    fn from(flags: SettingsOptions) -> Self {
        Self {
            altitude_m: flags.altitude_m,
            gsd_cm: flags.gsd_cm,
            camera: flags.camera,
            camera_pitch_deg: flags.camera_pitch_deg,
            side_overlap_pct: flags.side_overlap_pct,
            front_overlap_pct: flags.front_overlap_pct,
            spacing_m: flags.spacing_m,
            trigger_distance_m: flags.trigger_distance_m,
            advance_m: flags.advance_m,
            autopilot: flags.autopilot,
            firmware: flags.firmware,
            turn_radius_m: if let Some(TurnRadius::Metres(radius_m)) = flags.turn_radius {
                Some(radius_m)
            } else {
                None
            },
            auto_turn_radius: (flags.turn_radius == Some(TurnRadius::Auto)).then_some(true),
            max_bank_deg: flags.max_bank_deg,
            shutter_per_s: flags.shutter_per_s,
            airspeed_mps: flags.airspeed_mps,
            max_items: flags.max_items,
            home: flags.home,
            wind: flags.wind,
            wind_margin_mps: flags.wind_margin_mps,
            clearance_m: flags.clearance_m,
            pattern: flags.pattern,
            course_deg: flags.course_deg,
            crosshatch: flags.crosshatch,
            endurance_min: flags.endurance_min,
            reserve_pct: flags.reserve_pct,
            aircraft_count: flags.aircraft_count,
            level: None,
            has_no_trigger: false,
            knows_camera: false,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum TurnRadius {
    Auto,
    Metres(f64),
}

fn turn_radius(text: &str) -> Result<TurnRadius, &'static str> {
    if text.eq_ignore_ascii_case("auto") {
        return Ok(TurnRadius::Auto);
    }
    text.parse()
        .ok()
        .filter(|radius_m| *radius_m != 0.0)
        .map(TurnRadius::Metres)
        .ok_or("give a number of metres, or auto")
}

fn shutter_per_s(text: &str) -> Result<f64, &'static str> {
    text.trim_start_matches("1/").parse().map_err(|_| "write it as the camera shows it, such as 1/1600")
}

pub(super) fn autopilots() -> impl TypedValueParser<Value = Autopilot> {
    one_of([
        (PossibleValue::new("ardupilot").alias("arduplane"), Autopilot::ArduPilot),
        (PossibleValue::new("px4"), Autopilot::Px4),
    ])
}

fn patterns() -> impl TypedValueParser<Value = Pattern> {
    let named = |name, help| PossibleValue::new(name).help(help);
    one_of([
        (named("optimized", "Search for the fastest line order, courses and division of the area"), Pattern::Optimized),
        (named("interlaced", "Skip as many lines as a turn is wide, and fly them later"), Pattern::Interlaced),
        (named("adjacent", "Fly each line after its neighbour, as ground stations plan it"), Pattern::Adjacent),
    ])
}

pub(super) fn coordinate_orders() -> impl TypedValueParser<Value = CoordinateOrder> {
    one_of([("lat-lon".into(), CoordinateOrder::LatLon), ("lon-lat".into(), CoordinateOrder::LonLat)])
}

pub(super) fn height_units() -> impl TypedValueParser<Value = HeightUnit> {
    one_of([(PossibleValue::new("metres").alias("meters"), HeightUnit::Metres), ("feet".into(), HeightUnit::Feet)])
}

fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [(PossibleValue, T); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.clone().map(|(name, _)| name)).try_map(move |text| {
        choices.iter().find(|(name, _)| name.matches(&text, true)).map(|(_, value)| *value).ok_or("no such value")
    })
}
