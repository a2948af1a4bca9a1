//! Tests parameters that change how a mission is flown. Each is either modelled, or refused with its name.

use Autopilot::{ArduPilot, Px4};

use super::fenced::zone;
use super::refusals::assert_refused;
use crate::error::Reason;
use crate::mission::{MissionItem, command};
use crate::survey::checks::preflight::faults;
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::input::warning::Severity;
use crate::survey::tests::*;
use crate::testing::{field, ring, vehicle};
use crate::world::{Firmware, Parameters};

pub(crate) fn planned(autopilot: Autopilot, changes: &[(&str, f64)]) -> Result<Survey> {
    plan(&field(300.0, 400.0), lines(80.0), &vehicle(autopilot, changes))
}

pub(crate) fn offline(settings: Settings, parameters: &[(&str, f64)]) -> Result<Survey> {
    let settings = Settings { home: Some(crate::testing::home()), ..settings };
    let inputs = PlanInputs { parameters: parameters.iter().copied().collect::<Parameters>(), ..inputs_with(settings) };
    Survey::plan(&PlanSource::Area(field(300.0, 400.0)), &inputs, &VehicleState::default())
}

#[test]
fn unsupported_parameter_is_refused_online_offline_and_by_check() {
    let cases: [(_, &[_], _); 9] = [
        (ArduPilot, &[("ALT_OFFSET", 10.0)], "set ALT_OFFSET to 0"),
        (ArduPilot, &[("Q_ENABLE", 1.0), ("Q_GUIDED_MODE", 1.0)], "set Q_GUIDED_MODE to 0"),
        (ArduPilot, &[("WP_MAX_RADIUS", 30.0)], "set WP_MAX_RADIUS to 0, or to 49 or more"),
        (ArduPilot, &[("SOAR_ENABLE", 1.0)], "set SOAR_ENABLE to 0"),
        (ArduPilot, &[("Q_ENABLE", 1.0), ("Q_ASSIST_SPEED", 21.0)], "set Q_ASSIST_SPEED below 20"),
        (ArduPilot, &[("Q_ENABLE", 1.0), ("Q_ASSIST_ALT", 130.0)], "set Q_ASSIST_ALT below 120"),
        (Px4, &[("RTL_TYPE", 2.0)], "set RTL_TYPE to 0, or add a landing"),
        (Px4, &[("RTL_TYPE", 4.0)], "set RTL_TYPE to 0, or add a landing"),
        (Px4, &[("MAV_TYPE", 22.0), ("RTL_APPR_FORCE", 1.0)], "set RTL_APPR_FORCE to 0"),
    ];
    for (autopilot, changes, fix) in cases {
        let vehicle = vehicle(autopilot, changes);
        assert_refused(planned(autopilot, changes), Reason::Parameter, fix);
        assert_refused(offline(lines(80.0), &Vec::from_iter(vehicle.parameters.iter())), Reason::Parameter, fix);
        let (listed, _) = faults(&PlanInputs::default(), &vehicle).unwrap();
        assert!(listed.iter().any(|fault| fault.to_string().contains(fix)), "{listed:?}");
    }
}

#[test]
fn check_lists_every_fault_and_not_only_the_first() {
    let changes = [("ALT_OFFSET", 10.0), ("SOAR_ENABLE", 1.0), ("FENCE_TYPE", 1.0), ("FENCE_ALT_MAX", 100.0)];
    let (listed, _) = faults(&PlanInputs::default(), &vehicle(ArduPilot, &changes)).unwrap();
    assert_eq!(listed.len(), 4, "{listed:?}");
}

#[test]
fn quadplane_parameters_are_ignored_on_a_plane() {
    assert!(planned(ArduPilot, &[("Q_ENABLE", 0.0), ("Q_GUIDED_MODE", 1.0), ("Q_ASSIST_SPEED", 30.0)]).is_ok());
}

#[test]
fn a_wp_max_radius_that_the_aircraft_can_turn_inside_is_flown_cleanly() {
    let survey = planned(ArduPilot, &[("WP_MAX_RADIUS", 60.0)]).unwrap();
    assert!(survey.summary().clean_cover > 0.995, "{:?}", survey.summary().warnings);
}

#[test]
fn min_groundspeed_shortens_the_flight_in_wind() {
    let windy = Settings { wind: "9@0".parse().ok(), ..lines(80.0) };
    let [usual_s, faster_s] = [0.0, 16.0].map(|mps| {
        let vehicle = vehicle(ArduPilot, &[("MIN_GROUNDSPEED", mps), ("AIRSPEED_MAX", 28.0)]);
        plan(&field(300.0, 900.0), windy.clone(), &vehicle).unwrap().summary().survey_s
    });
    assert!(faster_s < 0.92 * usual_s, "{faster_s} against {usual_s}");
}

#[test]
fn stall_prevention_widens_the_turns_of_a_slow_flight() {
    let radius_m = |is_on: f64| {
        let slow = [("AIRSPEED_MIN", 19.0), ("STALL_PREVENTION", is_on)];
        planned(ArduPilot, &slow).unwrap().summary().turn_radius_m
    };
    assert_eq!([radius_m(0.0), radius_m(1.0)], [80.0, 122.0]);
}

#[test]
fn px4_cruises_faster_when_it_is_heavier() {
    let survey = planned(Px4, &[("WEIGHT_BASE", 4.0), ("WEIGHT_GROSS", 4.84), ("FW_AIRSPD_MAX", 28.0)]).unwrap();
    assert!((survey.summary().airspeed_mps - 22.0).abs() < 1e-9);
}

#[test]
fn px4_min_trigger_interval_is_in_milliseconds() {
    assert_refused(planned(Px4, &[("TRIG_MIN_INTERVA", 2000.0)]), Reason::Camera, "needs 2.00 s");
    let [usual, factory] =
        [&[][..], &[("TRIG_MIN_INTERVA", 1.0)]].map(|changes| planned(Px4, changes).unwrap().items().to_vec());
    assert_eq!(format!("{usual:?}"), format!("{factory:?}"));
}

#[test]
fn px4_flight_time_limit_splits_the_job() {
    let job = plan(&field(600.0, 500.0), lines(60.0), &vehicle(Px4, &[("COM_FLT_TIME_MAX", 400.0)])).unwrap();
    assert!(job.flights().len() > 1 && job.flights().iter().all(|flight| flight.summary.longest_flight_s <= 400.0));
}

#[test]
fn px4_fence_prediction_is_refused_only_near_the_fence() {
    let within = |room_m: f64| {
        let fence = vec![zone(true, [-room_m, -1200.0, 300.0 + room_m, 400.0 + room_m])];
        plan(&field(300.0, 400.0), lines(80.0), &VehicleState { fence, ..vehicle(Px4, &[("GF_PREDICT", 1.0)]) })
    };
    assert_eq!(within(900.0).unwrap().summary().wind_margin_mps, 8.0);
    assert_refused(within(120.0), Reason::Parameter, "set GF_PREDICT to 0");
}

#[test]
fn land_start_that_blocks_arming_gives_a_warning() {
    let landing = MissionItem::placed(command::LAND, [0.0; 4], ring(&[(0.0, -400.0)])[0], 0.0);
    let mission = vec![MissionItem::action(command::LAND_START, [0.0; 4]), landing];
    let warns = |rule| {
        let vehicle = VehicleState { mission: mission.clone(), ..vehicle(ArduPilot, &[("RTL_AUTOLAND", rule)]) };
        plan(&field(300.0, 400.0), lines(80.0), &vehicle).unwrap().summary().warnings.concat().contains("RTL_AUTOLAND")
    };
    assert!(warns(0.0) && !warns(2.0));
}

#[test]
fn missing_airspeed_sensor_gives_a_danger_warning() {
    for (autopilot, name) in [(ArduPilot, "ARSPD_USE"), (ArduPilot, "ARSPD_TYPE"), (Px4, "FW_USE_AIRSPD")] {
        let first = planned(autopilot, &[(name, 0.0)]).unwrap().summary().warning_details[0].clone();
        assert!(
            first.severity == Severity::Danger
                && first.text.contains("is a guess")
                && first.text.contains("--airspeed")
        );
    }
}

#[test]
fn airspeed_is_planned_but_not_commanded_without_a_sensor() {
    let no_sensor = VehicleState {
        flown_airspeed_mps: Some(21.5),
        ..vehicle(ArduPilot, &[("ARSPD_USE", 0.0), ("AIRSPEED_MAX", 22.0)])
    };
    for (airspeed_mps, expected_mps) in [(None, 21.5), (Some(24.0), 24.0)] {
        let survey = plan(&field(300.0, 400.0), Settings { airspeed_mps, ..lines(80.0) }, &no_sensor).unwrap();
        assert_eq!(survey.summary().airspeed_mps, expected_mps);
        assert!(!survey.summary().warnings.concat().contains("guess"));
        assert!(survey.items().iter().all(|item| item.airspeed_mps().is_none()));
    }
}

#[test]
fn an_airspeed_sensor_overrides_the_speed_of_an_earlier_flight() {
    let vehicle = VehicleState { flown_airspeed_mps: Some(15.0), ..vehicle(ArduPilot, &[("ARSPD_USE", 1.0)]) };
    assert_eq!(plan(&field(300.0, 400.0), lines(80.0), &vehicle).unwrap().summary().airspeed_mps, 20.0);
}

#[test]
fn firmware_precedence_is_vehicle_flag_file_default() {
    let asking = |firmware| Settings { firmware, ..lines(80.0) };
    let connected = VehicleState { firmware: Some(Firmware(4, 6)), ..vehicle(ArduPilot, &[]) };
    let cases = [
        (plan(&field(300.0, 400.0), asking(Some(Firmware(4, 5))), &connected), Firmware(4, 6), "the vehicle"),
        (offline(asking(Some(Firmware(4, 5))), &[("TRIM_ARSPD_CM", 1800.0)]), Firmware(4, 5), "--firmware"),
        (offline(asking(None), &[("TRIM_ARSPD_CM", 1800.0)]), Firmware(4, 4), "the names in"),
        (offline(asking(None), &[("FORMAT_VERSION", 13.0), ("STALL_PREVENTION", 1.0)]), Firmware(4, 5), "the names in"),
        (offline(asking(None), &[("AIRSPEED_CRUISE", 18.0)]), Firmware(4, 7), "assumed"),
    ];
    for (survey, firmware, source) in cases {
        let summary = survey.unwrap().summary;
        assert!(summary.firmware == firmware && summary.sources.firmware.contains(source), "{:?}", summary.sources);
    }
}

#[test]
fn firmware_version_must_match_the_autopilot() {
    let px4 = Settings { firmware: Some(Firmware(1, 15)), ..lines(80.0) };
    assert_eq!(offline(px4.clone(), &[]).unwrap().summary().autopilot, Px4);
    assert_refused(offline(px4, &[("AIRSPEED_CRUISE", 18.0)]), Reason::Setting, "1.15 is not a version of ArduPlane");
}

#[test]
fn unmodelled_firmware_gives_a_warning() {
    let versions = [(4, 3, true), (4, 5, false), (4, 8, true), (1, 13, true), (1, 17, false), (1, 19, true)];
    for (major, minor, expected) in versions {
        let survey = offline(Settings { firmware: Some(Firmware(major, minor)), ..lines(80.0) }, &[]).unwrap();
        assert_eq!(survey.summary().warnings.concat().contains("Skylace models"), expected, "{major}.{minor}");
    }
}

#[test]
fn arduplane_4_5_flies_extra_circles_only_with_a_plan_for_4_7() {
    let with = |minor| VehicleState { firmware: Some(Firmware(4, minor)), ..vehicle(ArduPilot, &[]) };
    let late_s = |planned_for| {
        let areas = [field(500.0, 400.0), field(300.0, 300.0), field(150.0, 400.0), field(750.0, 300.0)];
        let late_s = |area| {
            let survey = plan(area, lines(42.0), &with(planned_for)).unwrap();
            let photos = flown_in_calm(&survey, &with(5)).concat();
            photos[photos.len() - 1].time_s - photos[0].time_s - survey.summary().survey_s
        };
        areas.iter().map(late_s).fold(0.0, f64::max)
    };
    // An extra circle takes 25 s.
    assert!(late_s(5) < 1.0 && late_s(7) > 20.0, "{} {}", late_s(5), late_s(7));
}

#[test]
fn replan_recognises_own_missions_for_old_firmware_or_a_commanded_speed() {
    let older = VehicleState { firmware: Some(Firmware(4, 5)), ..vehicle(ArduPilot, &[]) };
    for (vehicle, airspeed_mps) in [(older, None), (vehicle(ArduPilot, &[]), Some(17.0)), (vehicle(Px4, &[]), None)] {
        let first = plan(&field(160.0, 400.0), Settings { airspeed_mps, ..lines(42.0) }, &vehicle).unwrap();
        let with_mission = VehicleState { mission: first.items().to_vec(), ..vehicle };
        let again = Survey::plan(&PlanSource::Mission, &inputs_with(Settings::default()), &with_mission).unwrap();
        assert_eq!(format!("{:?}", again.items()), format!("{:?}", first.items()));
    }
}
