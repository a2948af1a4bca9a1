//! Tests the courses and strip orders that the optimized pattern chooses.

use proptest::prelude::*;

use super::*;
use crate::plan::Pattern;
use crate::testing::{any_area, any_autopilot, field, ring, seeded, vehicle};
use crate::world::{Home, Point};

fn any_course() -> Settings {
    Settings { course_deg: None, ..lines(42.0) }
}

fn plan_of(corners_m: &[(f64, f64)], settings: Settings) -> Survey {
    plan(&Area::from_outline(ring(corners_m)).unwrap(), settings, &vehicle(Autopilot::ArduPilot, &[])).unwrap()
}

#[test]
fn each_arm_of_an_l_shape_is_flown_lengthwise() {
    let ell = [(0.0, 0.0), (1500.0, 0.0), (1500.0, 290.0), (330.0, 290.0), (330.0, 1400.0), (0.0, 1400.0)];
    let (in_parts, whole) = (plan_of(&ell, any_course()), plan_of(&ell, lines(42.0)));
    let northward = in_parts.flights()[0].passes.iter().filter(|pass| pass.strip.direction().y.abs() > 0.99).count();
    assert_eq!((northward, in_parts.flights()[0].passes.len()), (8, 15));
    assert!(
        in_parts.summary.survey_s < 0.9 * whole.summary.survey_s,
        "{} {}",
        in_parts.summary.survey_s,
        whole.summary.survey_s
    );
}

#[test]
fn only_a_narrow_notch_is_crossed_with_the_camera_off() {
    let crossings = |notch_m: f64| {
        let (near_m, far_m) = (500.0, 500.0 + notch_m);
        let u = [
            (0.0, 0.0),
            (500.0, 0.0),
            (500.0, near_m),
            (80.0, near_m),
            (80.0, far_m),
            (500.0, far_m),
            (500.0, far_m + 500.0),
            (0.0, far_m + 500.0),
        ];
        let passes = plan_of(&u, lines(42.0)).flights()[0].passes.clone();
        assert_eq!(passes.len(), 22);
        passes.windows(2).filter(|pair| pair[0].strip.leads_straight_to(&pair[1].strip)).count()
    };
    assert!(crossings(120.0) >= 9 && crossings(1500.0) <= 1, "{} {}", crossings(120.0), crossings(1500.0));
}

/// mavlink/qgroundcontrol issue 3827.
#[test]
fn the_survey_starts_near_the_takeoff_and_ends_near_the_landing() {
    use crate::mission::{MissionItem, command};
    let at = |command, east_m, height_m| MissionItem::placed(command, [0.0; 4], ring(&[(east_m, -400.0)])[0], height_m);
    for (takeoff_m, landing_m) in [(0.0, 1500.0), (1500.0, 0.0)] {
        let mission = vec![at(command::TAKEOFF, takeoff_m, 50.0), at(command::VTOL_LAND, landing_m, 0.0)];
        let home = Home::new(ring(&[(takeoff_m, -400.0)])[0], 400.0).ok();
        let survey = plan(
            &field(1500.0, 500.0),
            lines(180.0),
            &VehicleState { home, mission, ..vehicle(Autopilot::ArduPilot, &[]) },
        )
        .unwrap();
        let [first_m, last_m] = [0, survey.flights()[0].passes.len() - 1]
            .map(|index| survey.flights()[0].passes[index].strip.start.x + 750.0);
        assert!((first_m - takeoff_m).abs() < 300.0 && (last_m - landing_m).abs() < 300.0, "{first_m} {last_m}");
    }
}

#[test]
fn the_same_input_gives_the_same_mission() {
    let settings = Settings { wind: "5@30".parse().ok(), ..any_course() };
    let [one, other] = [(); 2].map(|()| {
        plan_of(&[(0.0, 0.0), (900.0, 100.0), (500.0, 400.0), (800.0, 900.0), (0.0, 800.0)], settings.clone())
            .items()
            .to_vec()
    });
    assert_eq!(one, other);
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn optimized_is_never_worse_than_interlaced(area in any_area(), autopilot in any_autopilot(), spacing_m in 30.0..200.0, wind_mps in 0.0..8.0) {
        let vehicle = VehicleState { home: Home::new(area.frame().to_place(Point::new(700.0, -900.0)), 400.0).ok(), ..vehicle(autopilot, &[]) };
        let [optimized, interlaced] = [Pattern::Optimized, Pattern::Interlaced].map(|pattern| {
            let settings = Settings { pattern: Some(pattern), spacing_m: Some(spacing_m), wind: Wind::new(wind_mps, 70.0).ok(), ..any_course() };
            plan(&area, settings, &vehicle).unwrap().summary
        });
        prop_assert!(optimized.flight_s <= interlaced.flight_s, "{} {}", optimized.flight_s, interlaced.flight_s);
        prop_assert!(optimized.survey_s <= 1.005 * interlaced.survey_s, "{} {}", optimized.survey_s, interlaced.survey_s);
        let is_flown_badly = |warning: &crate::survey::Warning| {
            use crate::survey::input::warning::WarningKind::*;
            matches!(warning.kind, UnusablePhotos { .. } | ExtraCircles { .. } | LowCoverage(_) | HighApproach { .. })
        };
        prop_assert!(!optimized.warning_details.iter().any(is_flown_badly), "{:?}", optimized.warnings);
    }
}

#[test]
fn an_unfenced_job_takes_at_most_4_attempts_and_100_simulations_for_each_strip() {
    let survey = plan_of(&[(0.0, 0.0), (800.0, 0.0), (800.0, 700.0), (0.0, 700.0)], lines(42.0));
    let flight = &survey.flights()[0];
    assert!((1..=4).contains(&flight.attempts.len()), "{:?}", flight.attempts);
    assert!((flight.passes.len()..100 * flight.passes.len()).contains(&flight.simulations), "{}", flight.simulations);
}
