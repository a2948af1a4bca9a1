//! Tests the ceiling in each of its frames, the floor, and a home whose stated height is wrong.

use Autopilot::{ArduPilot, Px4};

use super::parameters::planned;
use super::refusals::assert_refused;
use crate::error::Reason;
use crate::mission::MissionItem;
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::tests::*;
use crate::testing::{field, home, terrain, vehicle};
use crate::world::Home;

fn over(ground: fn(f64, f64) -> Option<f64>, settings: Settings, vehicle: &VehicleState) -> Result<Survey> {
    let inputs = PlanInputs { terrain: Some(terrain(ground)), ..inputs_with(settings) };
    Survey::plan(&PlanSource::Area(field(300.0, 400.0)), &inputs, vehicle)
}

fn ceiling(height_m: f64, frame: f64) -> [(&'static str, f64); 3] {
    [("FENCE_TYPE", 1.0), ("FENCE_ALT_MAX", height_m), ("FENCE_ALT_MAX_TP", frame)]
}

#[test]
fn survey_stays_5_m_below_a_relative_or_amsl_ceiling() {
    for (base_m, frame) in [(0.0, 1.0), (0.0, 2.0), (400.0, 0.0)] {
        assert!(planned(ArduPilot, &ceiling(base_m + 125.0, frame)).is_ok());
        assert_refused(planned(ArduPilot, &ceiling(base_m + 121.0, frame)), Reason::Fence, "by 4 m");
    }
    assert_refused(planned(Px4, &[("GF_MAX_VER_DIST", 121.0)]), Reason::Fence, "ceiling is 121 m above home");
}

#[test]
fn terrain_relative_ceiling_follows_the_terrain_data() {
    let uphill = |_, north_m: f64| Some(0.08 * (north_m + 400.0).max(0.0));
    let low = Settings { altitude_m: Some(100.0), ..lines(80.0) };
    let under = |frame| over(uphill, low.clone(), &vehicle(ArduPilot, &ceiling(140.0, frame)));
    assert_eq!(under(3.0).unwrap().summary().wind_margin_mps, 8.0);
    assert_refused(under(1.0), Reason::Fence, "ceiling is 140 m above home");
    assert_refused(
        planned(ArduPilot, &ceiling(140.0, 3.0)),
        Reason::Fence,
        "give --terrain, or set FENCE_ALT_MAX_TP to 1",
    );
}

#[test]
fn arduplane_4_0_ceiling_applies_without_a_fence_type() {
    assert_refused(planned(ArduPilot, &[("FENCE_MAXALT", 110.0)]), Reason::Fence, "ceiling is 110 m");
    assert!(planned(ArduPilot, &[("FENCE_MAXALT", 0.0), ("FENCE_MINALT", 0.0)]).is_ok());
}

#[test]
fn survey_stays_5_m_above_the_floor() {
    let floor = |height_m| planned(ArduPilot, &[("FENCE_TYPE", 8.0), ("FENCE_ALT_MIN", height_m)]);
    assert!(floor(110.0).is_ok());
    assert_refused(floor(118.0), Reason::Fence, "floor is 118 m");
}

#[test]
fn return_climb_is_checked_against_the_ceiling() {
    let climbing = |climb_m| planned(ArduPilot, &[&ceiling(140.0, 1.0)[..], &[("RTL_CLIMB_MIN", climb_m)]].concat());
    assert!(climbing(5.0).is_ok());
    assert_refused(climbing(30.0), Reason::Fence, "set RTL_CLIMB_MIN to 0");
}

fn survey_heights_m(survey: &Survey) -> Vec<f32> {
    let items = survey.items();
    let first = items.iter().position(MissionItem::is_camera_command).unwrap();
    items[first - 1..].iter().filter(|item| item.place().is_some()).map(|item| item.z).collect()
}

#[test]
fn flat_terrain_is_flown_at_the_height_asked_for() {
    for autopilot in BOTH {
        let heights_m = survey_heights_m(&over(|_, _| Some(0.0), lines(42.0), &vehicle(autopilot, &[])).unwrap());
        assert!(heights_m.iter().all(|height_m| *height_m == 120.0), "{autopilot}: {heights_m:?}");
    }
}

#[test]
fn wrong_home_height_does_not_change_the_height_above_ground() {
    let stating = |amsl_m| {
        let vehicle = VehicleState { home: Home::new(home().place, amsl_m).ok(), ..vehicle(ArduPilot, &[]) };
        over(|_, _| Some(0.0), lines(80.0), &vehicle)
    };
    for amsl_m in [350.0, 495.0] {
        let survey = stating(amsl_m).unwrap();
        assert!(survey_heights_m(&survey).iter().all(|height_m| *height_m == 120.0));
        assert!(
            survey.summary().warnings.concat().contains(&format!("given as {amsl_m} m and the terrain there is 400 m"))
        );
    }
    assert_refused(stating(1312.0), Reason::Setting, "in metres");
}
