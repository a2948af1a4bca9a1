//! Tests that plans stay safe in winds that differ from the planned wind.

use proptest::prelude::*;

use super::fenced::{fenced, from, mast, zone};
use super::refusals::assert_refused;
use crate::error::Reason;
use crate::flight::Airframe;
use crate::mission::detect::gcs_fixtures::{GroundStation, waypoint};
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::input::warning::Severity;
use crate::survey::tests::replanned::{eight_lines, with_mission};
use crate::survey::tests::*;
use crate::testing::{any_autopilot, field, seeded, terrain, vehicle};
use crate::world::{Fence, Firmware, LocalFrame, Point, Zone, direction_of};

fn with_margin(margin_mps: f64, settings: Settings) -> Settings {
    Settings { wind_margin_mps: Some(margin_mps), ..settings }
}

fn wind(speed_mps: f64, from_deg: u32) -> Wind {
    Wind::new(speed_mps, from_deg.into()).unwrap()
}

/// Every state of the survey's flight in a wind, launched on the heading that was planned.
fn track_in(survey: &Survey, vehicle: &VehicleState, wind: Wind, airframe: fn(Autopilot) -> Airframe) -> Vec<State> {
    let (aircraft, _) = vehicle.aircraft(&inputs_with(Settings::default())).unwrap();
    let (frame, home) = (survey.area.frame(), survey.home);
    let steps = decode(survey.items(), &aircraft, frame, home.amsl_m);
    let conditions = Conditions {
        airframe: airframe(aircraft.autopilot),
        ..Conditions::new(aircraft, wind, frame.to_local(home.place), home.amsl_m)
    };
    let heading = survey.map_data.track.iter().find_map(|at| (at - conditions.home).try_normalize(5.0)).unwrap();
    let (mut flight, mut track) =
        (Flight::new(conditions.clone(), steps, State::parked(&conditions, heading)), Vec::new());
    while !flight.is_over() {
        assert!(flight.state().time_s < 1e4, "the flight does not end in {wind}");
        flight.advance(0.2, &mut drop);
        track.push(*flight.state());
    }
    track
}

fn least_clearance_m(track: &[State], survey: &Survey, zones: &[Zone]) -> f64 {
    let sets = vec![zones.iter().map(|zone| zone.in_frame(survey.area.frame())).collect()];
    let fence = Fence { sets, ..Fence::default() };
    track.iter().map(|state| fence.clearance_m(state.at)).fold(f64::INFINITY, f64::min)
}

fn dangers(survey: &Survey) -> String {
    let all = survey.summary().warning_details.iter();
    all.filter(|warning| warning.severity == Severity::Danger).map(|warning| warning.text.as_str()).collect()
}

#[test]
fn the_default_margin_is_40_percent_of_the_airspeed_and_20_percent_in_a_known_wind() {
    let plane = vehicle(Autopilot::ArduPilot, &[]);
    let cases = [
        (lines(80.0), plane.clone(), "Safe in wind up to 8 m/s"),
        (
            lines(80.0),
            VehicleState { wind: Some(wind(3.0, 90)), ..plane.clone() },
            "Safe in wind up to 4 m/s off the planned wind",
        ),
        (Settings { wind: Some(wind(0.0, 0)), ..lines(80.0) }, plane.clone(), "Safe in wind up to 4 m/s"),
        (with_margin(0.0, lines(80.0)), plane, "Safe in calm air only"),
    ];
    for (settings, vehicle, expected) in cases {
        assert_eq!(plan(&field(300.0, 300.0), settings, &vehicle).unwrap().summary().wind_limit(), expected);
    }
}

#[test]
fn wind_margin_does_not_slow_an_unconstrained_job() {
    for autopilot in BOTH {
        let [no_margin_s, safe_s] = [0.0, 8.0].map(|margin_mps| {
            let survey = plan(&field(700.0, 600.0), with_margin(margin_mps, lines(42.0)), &vehicle(autopilot, &[]));
            survey.unwrap().summary().flight_s
        });
        assert!(safe_s <= 1.005 * no_margin_s, "{autopilot}: {safe_s} against {no_margin_s}");
    }
}

#[test]
fn wind_margin_prevents_a_fence_breach() {
    let area = field(600.0, 500.0);
    let vehicle = from((300.0, -500.0), fenced(vec![zone(true, [-100.0, -900.0, 700.0, 600.0])]));
    let [no_margin, safe] =
        [0.0, 8.0].map(|margin_mps| plan(&area, with_margin(margin_mps, lines(42.0)), &vehicle).unwrap());
    let clearance_m = |survey: &Survey, from_deg| {
        let track = track_in(survey, &vehicle, wind(8.0, from_deg), Airframe::typical);
        least_clearance_m(&track, survey, &vehicle.fence)
    };
    let least_m = |survey| (0..360).step_by(45).map(|from_deg| clearance_m(survey, from_deg)).fold(f64::MAX, f64::min);
    assert!(least_m(&no_margin) < 0.0 && least_m(&safe) > 10.0, "{} {}", least_m(&no_margin), least_m(&safe));
}

/// Home is 130 m from the fence, and the return circles it at 84 m.
fn with_little_room_at_home() -> VehicleState {
    fenced(vec![zone(true, [-700.0, -530.0, 1100.0, 1100.0])])
}

#[test]
fn unsafe_default_margin_is_lowered_with_a_danger_warning() {
    let survey = plan(&field(400.0, 400.0), lines(80.0), &with_little_room_at_home()).unwrap();
    let held_mps = survey.summary().wind_margin_mps;
    assert!((1.0..6.0).contains(&held_mps), "{held_mps}");
    assert!(
        dangers(&survey).contains(&format!("the wind margin is only {held_mps} m/s, not 8 m/s")),
        "{}",
        dangers(&survey)
    );
    assert!(plan(&field(400.0, 400.0), with_margin(held_mps, lines(80.0)), &with_little_room_at_home()).is_ok());
}

#[test]
fn unsafe_explicit_margin_is_refused() {
    let refused = plan(&field(400.0, 400.0), with_margin(8.0, lines(80.0)), &with_little_room_at_home());
    assert_refused(refused, Reason::Fence, "give a --wind-margin of");
}

#[test]
fn narrow_fence_lowers_the_default_margin() {
    let corridor = from((900.0, 140.0), fenced(vec![zone(true, [0.0, 0.0, 1800.0, 280.0])]));
    let survey = plan(&field(1800.0, 280.0), Settings { course_deg: None, ..lines(70.0) }, &corridor).unwrap();
    assert!(survey.summary().wind_margin_mps < 8.0 && dangers(&survey).contains("the wind margin is only"));
}

#[test]
fn margin_is_limited_by_the_airspeed() {
    let (windy, plane) = (Settings { wind: Some(wind(15.0, 90)), ..lines(80.0) }, vehicle(Autopilot::ArduPilot, &[]));
    assert!(plan(&field(300.0, 300.0), windy.clone(), &plane).unwrap().summary().wind_margin_mps <= 3.0);
    assert_refused(
        plan(&field(300.0, 300.0), with_margin(4.0, windy), &plane),
        Reason::Wind,
        "19.0 m/s, with the wind margin",
    );
}

#[test]
fn each_flight_keeps_its_reserve_in_every_wind_of_the_margin() {
    let (area, plane) = (field(600.0, 700.0), vehicle(Autopilot::ArduPilot, &[]));
    let calm_s = plan(&area, lines(42.0), &plane).unwrap().summary().flight_s;
    let limited = Settings { endurance_min: Some(1.05 * calm_s / 60.0 / 0.8), ..lines(42.0) };
    assert_eq!(plan(&area, with_margin(0.0, limited.clone()), &plane).unwrap().flights().len(), 1);
    let job = plan(&area, limited, &plane).unwrap();
    assert_eq!((job.flights().len(), job.summary().wind_margin_mps), (2, 8.0));
    for (flight, from_deg) in
        job.flights().iter().flat_map(|flight| [0, 100, 200, 300].map(|from_deg| (flight, from_deg)))
    {
        let flown_s =
            track_in(&flight.clone().into(), &plane, wind(8.0, from_deg), Airframe::typical).last().unwrap().time_s;
        assert!(flown_s <= 1.01 * flight.summary.longest_flight_s && flown_s <= 1.05 * calm_s, "{flown_s}");
    }
}

#[test]
fn battery_lowers_the_margin_for_a_distant_area() {
    let far = from((0.0, -6000.0), vehicle(Autopilot::ArduPilot, &[]));
    let limited = Settings { endurance_min: Some(14.0), ..lines(80.0) };
    let job = plan(&field(150.0, 200.0), limited.clone(), &far).unwrap();
    assert!((1.0..8.0).contains(&job.summary().wind_margin_mps) && dangers(&job).contains("the battery does not last"));
    assert!(job.flights().iter().all(|flight| flight.summary.longest_flight_s <= 0.8 * 14.0 * 60.0));
    assert_refused(
        plan(&field(150.0, 200.0), with_margin(8.0, limited), &far),
        Reason::Endurance,
        "wind margin of 8 m/s",
    );
}

#[test]
fn battery_lowers_the_margin_of_a_mission_that_cannot_be_split() {
    let mission =
        [GroundStation::QGC_DEFAULT.survey(&eight_lines(), 95.0), vec![waypoint(Point::new(900.0, 0.0), 80.0)]];
    let vehicle = with_mission(Autopilot::ArduPilot, &mission.concat());
    let replanned = |settings| Survey::plan(&PlanSource::Mission, &inputs_with(settings), &vehicle).unwrap();
    let endurance_min = Some(1.05 * replanned(Settings::default()).summary().flight_s / 60.0 / 0.8);
    let survey = replanned(Settings { endurance_min, ..Settings::default() });
    assert!((1.0..8.0).contains(&survey.summary().wind_margin_mps) && dangers(&survey).contains("battery"));
}

#[test]
fn turns_clear_the_terrain_in_every_wind_of_the_margin() {
    fn wall<const NORTH_M: u32>(_: f64, north_m: f64) -> Option<f64> {
        Some((north_m - f64::from(NORTH_M)).clamp(0.0, 10.0) * 10.0)
    }
    let (area, plane) = (field(500.0, 400.0), vehicle(Autopilot::ArduPilot, &[]));
    let least_m = |wall: fn(f64, f64) -> Option<f64>, margin_mps| {
        let inputs = PlanInputs { terrain: Some(terrain(wall)), ..inputs_with(with_margin(margin_mps, lines(42.0))) };
        let survey = Survey::plan(&PlanSource::Area(area.clone()), &inputs, &plane).unwrap();
        let origin = LocalFrame::at(crate::testing::ring(&[(0.0, 0.0)])[0]);
        let above_m = |state: &State| {
            let at: Point = origin.to_local(survey.area.frame().to_place(state.at));
            if at.y > 0.0 { state.height_m - wall(at.x, at.y).unwrap() } else { f64::MAX }
        };
        let tracks =
            (0..360).step_by(45).map(|from_deg| track_in(&survey, &plane, wind(8.0, from_deg), Airframe::typical));
        tracks.flatten().map(|state| above_m(&state)).fold(f64::MAX, f64::min)
    };
    // Some of the walls are beyond the reach of a turn in calm air.
    let walls = [wall::<500>, wall::<515>, wall::<530>, wall::<545>];
    let [no_margin_m, safe_m] = [0.0, 8.0].map(|margin_mps| walls.map(|wall| least_m(wall, margin_mps)));
    assert!(
        no_margin_m.iter().any(|least_m| *least_m < 60.0) && safe_m.iter().all(|least_m| *least_m >= 60.0),
        "{no_margin_m:?} {safe_m:?}"
    );
}

#[test]
fn slow_camera_warning_gives_the_tailwind_limit() {
    let warnings = |interval_s| {
        let vehicle = vehicle(Autopilot::ArduPilot, &[("CAM1_INTRVAL_MIN", interval_s)]);
        plan(&field(200.0, 300.0), lines(80.0), &vehicle).unwrap().summary().warnings.concat()
    };
    // 24 m in a second, at a true airspeed of 20.5 m/s.
    assert!(warnings(1.0).contains("tailwind above 3.4 m/s"), "{}", warnings(1.0));
    assert_eq!(warnings(0.5), "");
}

#[test]
fn px4_and_older_arduplane_leave_every_loiter_in_every_wind_of_the_margin() {
    let older = VehicleState { firmware: Some(Firmware(4, 5)), ..vehicle(Autopilot::ArduPilot, &[]) };
    for (vehicle, width_m) in [older, vehicle(Autopilot::Px4, &[])].iter().flat_map(|v| [(v, 150.0), (v, 600.0)]) {
        let survey = plan(&field(width_m, 400.0), lines(42.0), vehicle).unwrap();
        assert_eq!(survey.summary().wind_margin_mps, 8.0);
        for from_deg in (15..360).step_by(30) {
            let flown_s = track_in(&survey, vehicle, wind(8.0, from_deg), Airframe::typical).last().unwrap().time_s;
            let longest_s = survey.summary().longest_flight_s;
            assert!(flown_s < 1.1 * longest_s, "{:?}, wind from {from_deg}: {flown_s}, {longest_s}", vehicle.autopilot);
        }
    }
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn no_wind_within_the_margin_takes_a_fenced_job_over_its_fence(
        (autopilot, is_vtol, is_older) in (any_autopilot(), any::<bool>(), any::<bool>()),
        (airspeed_mps, roll_deg, radius_m) in (15.0..24.0, 30.0..50.0, 60.0..140.0),
        masts in prop::collection::vec((-200.0..700.0, 100.0..700.0, 5.0..60.0), 0..3),
        room_m in 50.0..350.0_f64,
        told in prop::option::of((0.0..5.0, 0..360_u32)),
        differences in prop::collection::vec((0.3..=1.0, 0.0..360.0), 12),
    ) {
        let mut fence = Vec::from_iter(masts.into_iter().map(|(east_m, north_m, radius_m)| mast((east_m, north_m), radius_m)));
        fence.push(zone(true, [-room_m, -1000.0, 500.0 + room_m, 450.0 + room_m]));
        let parameters = match autopilot {
            Autopilot::ArduPilot => [("AIRSPEED_CRUISE", airspeed_mps), ("ROLL_LIMIT_DEG", roll_deg), ("WP_LOITER_RAD", radius_m)],
            Autopilot::Px4 => [("FW_AIRSPD_TRIM", airspeed_mps), ("FW_R_LIM", roll_deg), ("NAV_LOITER_RAD", radius_m)],
        };
        let firmware = is_older.then_some(if autopilot == Autopilot::Px4 { Firmware(1, 15) } else { Firmware(4, 5) });
        let vehicle = from((250.0, -600.0), VehicleState { fence, is_vtol, firmware, ..vehicle(autopilot, &parameters) });
        let told = told.map(|(speed_mps, from_deg)| wind(speed_mps, from_deg));
        let survey = plan(&field(500.0, 450.0), Settings { wind: told, ..lines(70.0) }, &vehicle).unwrap();
        let margin_mps = survey.summary().wind_margin_mps;
        prop_assert!(margin_mps >= 0.15 * airspeed_mps, "{:?}", survey.summary().warnings);
        for (index, (share, towards_deg)) in differences.into_iter().enumerate() {
            let real = Wind::from_velocity(told.unwrap_or_default().velocity() + direction_of(towards_deg) * margin_mps * share);
            let track = track_in(&survey, &vehicle, real, [Airframe::typical, Airframe::untypical][index % 2]);
            let clearance_m = least_clearance_m(&track, &survey, &vehicle.fence);
            prop_assert!(clearance_m > 5.0, "{clearance_m} m in {real}");
        }
    }
}
