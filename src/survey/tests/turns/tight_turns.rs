//! Tests `--turn-radius auto`, and the advice to use it.

use super::*;
use crate::mission::{MissionItem, command};
use crate::survey::{PlanInputs, WarningKind};
use crate::testing::{field, ring, terrain, vehicle};
use crate::world::{Shape, Zone};

fn auto() -> Settings {
    Settings { auto_turn_radius: Some(true), ..lines(42.0) }
}

fn wide_loiter(autopilot: Autopilot) -> VehicleState {
    let name = if autopilot == Autopilot::Px4 { "NAV_LOITER_RAD" } else { "WP_LOITER_RAD" };
    vehicle(autopilot, &[(name, 250.0)])
}

fn slanted_field() -> Area {
    Area::from_outline(ring(&[(0.0, 0.0), (500.0, 0.0), (500.0, 1100.0), (0.0, 700.0)])).unwrap()
}

fn has_waypoint_turn(survey: &Survey) -> bool {
    survey.passes().flat_map(|pass| &pass.turn.arcs).any(|arc| arc.fly_by_m.is_some())
}

#[test]
fn tight_turns_save_about_what_the_advice_says_and_keep_the_photos_usable() {
    for autopilot in BOTH {
        let vehicle = wide_loiter(autopilot);
        let [usual, tight] = [lines(42.0), auto()].map(|settings| plan(&slanted_field(), settings, &vehicle).unwrap());
        let (saved_s, advice) = (usual.summary.flight_s - tight.summary.flight_s, usual.summary.tight_turns.unwrap());
        assert!(
            saved_s > 0.25 * usual.summary.flight_s && (advice.saving_s / saved_s - 1.0).abs() < 0.25,
            "{saved_s} {advice:?}"
        );
        assert!(advice.text.contains("--turn-radius auto") && advice.short_text.len() <= 50);
        assert!(tight.summary.mapped >= 0.999 && tight.summary.tight_turns.is_none(), "{:?}", tight.summary);
        // None of these winds is one that the turns were chosen in.
        for from_deg in [20.0, 110.0, 200.0, 290.0] {
            let photos = photos_of(flight_of(&tight, &vehicle, Wind::new(4.0, from_deg).unwrap())).concat();
            let usable = photos.iter().filter(|photo| photo.roll_deg().abs() <= 15.0).count();
            assert!(
                usable as f64 >= 0.98 * photos.len() as f64,
                "{autopilot}, from {from_deg}: {usable} of {}",
                photos.len()
            );
        }
    }
}

#[test]
fn there_is_no_advice_if_little_is_saved_or_the_radius_was_given() {
    let given = Settings { turn_radius_m: Some(250.0), ..lines(42.0) };
    for (settings, vehicle) in
        [(lines(42.0), vehicle(Autopilot::ArduPilot, &[])), (given, wide_loiter(Autopilot::ArduPilot))]
    {
        assert!(plan(&field(500.0, 2000.0), settings, &vehicle).unwrap().summary.tight_turns.is_none());
    }
}

#[test]
fn an_aircraft_near_its_stall_speed_gets_wider_turns_and_no_waypoint_turns() {
    let with_min = |min_mps| {
        let changes = [("WP_LOITER_RAD", 400.0), ("AIRSPEED_MIN", min_mps), ("STALL_PREVENTION", 0.0)];
        plan(&slanted_field(), auto(), &vehicle(Autopilot::ArduPilot, &changes)).unwrap()
    };
    let (agile, near_stall) = (with_min(10.0), with_min(16.5));
    assert!(agile.summary.turn_radius_m == 70.0 && has_waypoint_turn(&agile));
    // A gust leaves 18 m/s, which carries 33 degrees of bank. The turns use 74% of its turn rate.
    assert!(
        near_stall.summary.turn_radius_m == 90.0 && !has_waypoint_turn(&near_stall),
        "{}",
        near_stall.summary.turn_radius_m
    );
}

#[test]
fn a_mission_with_tight_turns_is_recognised_and_planned_again() {
    for autopilot in BOTH {
        let first = plan(&slanted_field(), auto(), &wide_loiter(autopilot)).unwrap();
        let vehicle = VehicleState { mission: first.items().to_vec(), ..wide_loiter(autopilot) };
        let again = Survey::plan(&PlanSource::Mission, &PlanInputs::default(), &vehicle).unwrap();
        let is_wide = |item: &MissionItem| item.command != command::LOITER_TO_ALT || item.params[1].abs() > 230.0;
        assert!(has_waypoint_turn(&first) || autopilot == Autopilot::Px4);
        assert!(again.passes().count() == first.passes().count() && again.items().iter().all(is_wide));
    }
}

#[test]
fn tight_turns_follow_the_terrain() {
    let inputs = PlanInputs {
        terrain: Some(terrain(|east_m, north_m| Some(0.08 * east_m + 0.03 * (north_m + 400.0)))),
        ..inputs_with(auto())
    };
    let summary =
        Survey::plan(&PlanSource::Area(slanted_field()), &inputs, &wide_loiter(Autopilot::ArduPilot)).unwrap().summary;
    assert!(
        summary.turn_radius_m < 100.0
            && summary.terrain.as_ref().unwrap().height_held == 1.0
            && summary.mapped >= 0.999,
        "{summary:?}"
    );
}

#[test]
fn overlaps_too_low_for_a_full_map_give_a_warning() {
    let settings = Settings { trigger_distance_m: Some(60.0), ..auto() };
    let summary = plan(&field(200.0, 400.0), settings, &vehicle(Autopilot::Px4, &[])).unwrap().summary;
    assert!(summary.warning_details.iter().any(|warning| matches!(warning.kind, WarningKind::MapGoalMissed { .. })));
}

#[test]
fn a_fenced_job_says_whether_tight_turns_would_fit() {
    let fenced = |settings: Settings, room_m: f64, loiter_m| {
        let corners =
            [(-room_m, -550.0), (300.0 + room_m, -550.0), (300.0 + room_m, 600.0 + room_m), (-room_m, 600.0 + room_m)];
        let fence = vec![Zone { is_inclusion: true, shape: Shape::Polygon(ring(&corners)) }];
        let vehicle = VehicleState {
            fence,
            ..vehicle(Autopilot::ArduPilot, &[("WP_LOITER_RAD", loiter_m), ("RTL_RADIUS", 70.0)])
        };
        plan(&field(300.0, 600.0), Settings { wind_margin_mps: Some(0.0), ..settings }, &vehicle)
    };
    let refusal = fenced(lines(42.0), 200.0, 400.0).unwrap_err();
    assert!(refusal.to_string().contains("--turn-radius auto would fit"), "{refusal}");
    assert!(fenced(auto(), 200.0, 400.0).unwrap().summary.mapped > 0.99);
    let partly = fenced(lines(42.0), 200.0, 200.0).unwrap().summary;
    assert!(partly.fenced_off_ha > 1.0 && partly.tight_turns.is_some_and(|advice| advice.mapped > Some(0.99)));
}

#[test]
fn max_bank_widens_the_turns() {
    for settings in [auto(), lines(42.0)] {
        let survey = plan(
            &field(500.0, 600.0),
            Settings { max_bank_deg: Some(20.0), ..settings },
            &vehicle(Autopilot::ArduPilot, &[]),
        )
        .unwrap();
        let needed_m = survey.summary.airspeed_mps.powi(2) / 9.81 / 20.0_f64.to_radians().tan();
        assert!(survey.summary.turn_radius_m >= needed_m && survey.summary.mapped > 0.99, "{:?}", survey.summary);
    }
}
