//! Tests plans inside fences. The numbered cases are reports from people who fly surveys.

use proptest::prelude::*;

use super::refusals::assert_refused;
use crate::error::Reason;
use crate::mission::{MissionItem, command};
use crate::plan::Pattern;
use crate::survey::input::plan_inputs::PlanInputs;
use crate::survey::tests::*;
use crate::testing::{any_autopilot, field, ring, seeded, vehicle};
use crate::world::{Home, Point, Shape, Zone, circle};

pub(crate) fn zone(is_inclusion: bool, [west, south, east, north]: [f64; 4]) -> Zone {
    Zone { shape: Shape::Polygon(ring(&[(west, south), (east, south), (east, north), (west, north)])), is_inclusion }
}

pub(crate) fn mast(at: (f64, f64), radius_m: f64) -> Zone {
    Zone { shape: Shape::Circle { centre: ring(&[at])[0], radius_m }, is_inclusion: false }
}

pub(crate) fn fenced(fence: Vec<Zone>) -> VehicleState {
    VehicleState { fence, ..vehicle(Autopilot::ArduPilot, &[]) }
}

pub(crate) fn from(at: (f64, f64), vehicle: VehicleState) -> VehicleState {
    VehicleState { home: Home::new(ring(&[at])[0], 400.0).ok(), ..vehicle }
}

/// The minimum distance from the simulated track and the loiter circles to the vehicle's zones.
fn clearance_m(survey: &Survey, vehicle: &VehicleState) -> f64 {
    let frame = survey.area.frame();
    let loiters = survey.items().iter().filter(|item| item.command == command::LOITER_TO_ALT);
    let circles = loiters.flat_map(|item| circle(frame.to_local(item.place().unwrap()), item.params[1].abs().into()));
    let points: Vec<Point> = survey.map_data.track.iter().copied().chain(circles).collect();
    let from_zone = |zone: Zone<Point>| {
        let side = if zone.is_inclusion { 1.0 } else { -1.0 };
        points.iter().map(|at| side * zone.shape.depth_m(*at)).fold(f64::INFINITY, f64::min)
    };
    vehicle.fence.iter().map(|zone| from_zone(zone.in_frame(frame))).fold(f64::INFINITY, f64::min)
}

#[track_caller]
fn planned_inside(area: &Area, settings: Settings, vehicle: &VehicleState) -> Survey {
    let survey = plan(area, settings, vehicle).unwrap();
    let (clearance_m, summary) = (clearance_m(&survey, vehicle), survey.summary());
    assert!(clearance_m > 9.0, "{clearance_m}");
    assert!((summary.clean_cover + summary.fenced_off_ha / summary.area_ha - 1.0).abs() < 0.01, "{summary:?}");
    assert_eq!(
        summary.fenced_off_ha > 0.0,
        summary.warnings.iter().any(|warning| warning.contains("the fence prevents"))
    );
    survey
}

#[test]
fn distant_fence_does_not_change_the_mission() {
    let [free, inside] = [Vec::new(), vec![zone(true, [-900.0, -1200.0, 1300.0, 1400.0])]]
        .map(|fence| plan(&field(400.0, 500.0), lines(42.0), &fenced(fence)).unwrap());
    assert_eq!(free.items(), inside.items());
}

#[test]
fn fence_at_line_ends_changes_the_course_or_shortens_the_lines() {
    let (area, vehicle) = (field(400.0, 500.0), fenced(vec![zone(true, [-500.0, -800.0, 900.0, 540.0])]));
    let free_course = planned_inside(&area, Settings { course_deg: None, ..lines_without_margin(42.0) }, &vehicle);
    assert!(free_course.summary().clean_cover > 0.995);
    let fixed_course = planned_inside(&area, lines_without_margin(42.0), &vehicle);
    assert!((0.5..3.5).contains(&fixed_course.summary().fenced_off_ha), "{:?}", fixed_course.summary());
    let northern_m = fixed_course.area.frame().to_local(ring(&[(0.0, 350.0)])[0]).y;
    assert!(geo::CoordsIter::coords_iter(&fixed_course.map_data.fenced_off).all(|at| at.y > northern_m));
}

/// PX4/PX4-Autopilot issue 22255: every waypoint is legal.
#[test]
fn unflown_part_of_a_loiter_circle_stays_clear_of_the_fence() {
    // Between two lines a turn apart, the half of the circle that is not flown lies over the field.
    let (area, settings) = (field(330.0, 900.0), lines(170.0));
    let free = plan(&area, settings.clone(), &fenced(Vec::new())).unwrap();
    let arc = free.flights()[0].passes[1].turn.arcs.last().unwrap();
    let unflown = arc.circle.centre - free.flights()[0].passes[0].strip.direction() * arc.circle.radius_m();
    let shape = Shape::Circle { centre: area.frame().to_place(unflown), radius_m: 5.0 };
    let vehicle = fenced(vec![Zone { shape, is_inclusion: false }]);
    assert!(clearance_m(&free, &vehicle) < 0.0);
    assert!(planned_inside(&area, settings, &vehicle).summary().clean_cover > 0.995);
}

/// Fields2Cover issue 76.
#[test]
fn transit_goes_around_a_wall_unless_there_is_no_path() {
    for autopilot in BOTH {
        let walled =
            VehicleState { fence: vec![zone(false, [-500.0, -402.0, 700.0, -400.0])], ..vehicle(autopilot, &[]) };
        let survey = planned_inside(&field(400.0, 500.0), lines(42.0), &from((0.0, -900.0), walled));
        assert!(survey.summary().clean_cover > 0.995);
    }
    let shut_in = from((0.0, -900.0), fenced(vec![zone(true, [-500.0, -1400.0, 500.0, -400.0])]));
    assert_refused(plan(&field(400.0, 500.0), lines(42.0), &shut_in), Reason::Fence, "no strip of the area at 47.25");
}

#[test]
fn strips_are_interrupted_around_a_mast() {
    let survey =
        planned_inside(&field(400.0, 900.0), lines_without_margin(42.0), &fenced(vec![mast((200.0, 450.0), 40.0)]));
    assert!((0.5..2.0).contains(&survey.summary().fenced_off_ha), "{:?}", survey.summary());
}

/// mavlink/qgroundcontrol issue 9596: a fence along the outline keeps the aircraft out of the notch.
#[test]
fn the_areas_own_outline_can_be_the_fence() {
    let u = [(0, 0), (1200, 0), (1200, 1000), (750, 1000), (750, 400), (450, 400), (450, 1000), (0, 1000)];
    let outline = ring(&u.map(|(east_m, north_m)| (f64::from(east_m), f64::from(north_m))));
    let area = Area::from_outline(outline.clone()).unwrap();
    for (autopilot, pattern, min_coverage) in
        [(BOTH[0], Pattern::Optimized, 0.7), (BOTH[1], Pattern::Optimized, 0.7), (BOTH[0], Pattern::Interlaced, 0.5)]
    {
        let fence = vec![Zone { shape: Shape::Polygon(outline.clone()), is_inclusion: true }];
        let vehicle = from((220.0, 700.0), VehicleState { fence, ..vehicle(autopilot, &[]) });
        let survey = planned_inside(&area, Settings { pattern: Some(pattern), ..lines_without_margin(60.0) }, &vehicle);
        assert!(survey.summary().clean_cover > min_coverage, "{autopilot} {pattern}: {}", survey.summary().clean_cover);
    }
}

#[test]
fn radius_and_ceiling_apply_even_if_the_fence_is_disabled() {
    let limited = |autopilot, limits| plan(&field(400.0, 500.0), lines(42.0), &vehicle(autopilot, limits));
    let ranges: [&[_]; 2] =
        [&[("FENCE_ENABLE", 0.0), ("FENCE_TYPE", 2.0), ("FENCE_RADIUS", 900.0)], &[("GF_MAX_HOR_DIST", 900.0)]];
    let ceilings: [&[_]; 2] =
        [&[("FENCE_ENABLE", 0.0), ("FENCE_TYPE", 1.0), ("FENCE_ALT_MAX", 100.0)], &[("GF_MAX_VER_DIST", 100.0)]];
    for (index, autopilot) in BOTH.into_iter().enumerate() {
        let survey = limited(autopilot, ranges[index]).unwrap();
        let home = survey.area.frame().to_local(survey.home.place);
        assert!(
            survey.map_data.track.iter().all(|at| (at - home).norm() < 890.0) && survey.summary().fenced_off_ha > 1.0
        );
        assert_refused(limited(autopilot, ceilings[index]), Reason::Fence, "ceiling is 100 m");
    }
}

#[test]
fn first_turn_fits_after_a_launch_inside_a_corridor() {
    let vehicle = from((900.0, 140.0), fenced(vec![zone(true, [0.0, 0.0, 1800.0, 280.0])]));
    assert!(
        planned_inside(&field(1800.0, 280.0), Settings { course_deg: None, ..lines_without_margin(42.0) }, &vehicle)
            .summary()
            .clean_cover
            > 0.4
    );
}

#[test]
fn a_crosshatch_goes_around_a_zone_in_the_middle_of_its_area() {
    let settings = Settings { crosshatch: Some(true), ..lines_without_margin(70.0) };
    let survey = plan(&field(700.0, 700.0), settings, &fenced(vec![mast((350.0, 350.0), 60.0)])).unwrap();
    assert!(
        clearance_m(&survey, &fenced(vec![mast((350.0, 350.0), 60.0)])) > 9.0 && survey.summary().clean_cover > 0.9
    );
}

#[test]
fn a_return_above_the_ceiling_is_refused() {
    let returning_at = |height_m| {
        let limits = [("FENCE_TYPE", 1.0), ("FENCE_ALT_MAX", 130.0), ("RTL_ALTITUDE", height_m)];
        plan(&field(200.0, 300.0), lines(80.0), &vehicle(Autopilot::ArduPilot, &limits))
    };
    assert!(returning_at(120.0).is_ok());
    assert_refused(returning_at(150.0), Reason::Fence, "lower RTL_ALTITUDE");
}

#[test]
fn home_return_or_landing_outside_the_fence_is_refused() {
    let (area, by_home) = (field(400.0, 500.0), vec![zone(true, [-600.0, -450.0, 1000.0, 1000.0])]);
    assert_refused(plan(&area, lines(42.0), &fenced(by_home.clone())), Reason::Fence, "circle over home");
    assert_refused(
        plan(&area, lines(42.0), &from((0.0, -500.0), fenced(by_home.clone()))),
        Reason::Fence,
        "m outside the fence",
    );
    let landing = |north_m| MissionItem::placed(command::LAND, [0.0; 4], ring(&[(0.0, north_m)])[0], 0.0);
    let landing_at = |north_m| VehicleState { mission: vec![landing(north_m)], ..fenced(by_home.clone()) };
    planned_inside(&area, lines(42.0), &landing_at(-400.0));
    assert_refused(plan(&area, lines(42.0), &landing_at(-480.0)), Reason::Fence, "fence");
}

#[test]
fn fence_file_applies_with_or_without_a_vehicle_fence() {
    let (area, of_file) = (field(600.0, 700.0), vec![zone(true, [-300.0, -900.0, 900.0, 700.0])]);
    let inputs = PlanInputs { fences: vec![of_file.clone()], ..inputs_with(lines(60.0)) };
    let own = vec![zone(true, [0.0, -900.0, 1500.0, 1500.0])];
    // ArduPilot's option that makes inclusion zones unite must not unite a file's with the vehicle's.
    let uniting = VehicleState { fence: own.clone(), ..vehicle(Autopilot::ArduPilot, &[("FENCE_OPTIONS", 2.0)]) };
    for (vehicle, binding) in
        [(from((300.0, -400.0), uniting), [of_file.clone(), own].concat()), (VehicleState::default(), of_file)]
    {
        let survey = Survey::plan(&PlanSource::Area(area.clone()), &inputs, &vehicle).unwrap();
        assert!(clearance_m(&survey, &fenced(binding)) > 9.0);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn plan_stays_clear_of_random_masts(
        autopilot in any_autopilot(),
        masts in prop::collection::vec((-200.0..600.0, 0.0..700.0, 5.0..80.0), 1..4),
        room_m in 0.0..250.0_f64,
        wind_mps in 0.0..5.0,
    ) {
        let mut fence = Vec::from_iter(masts.into_iter().map(|(east_m, north_m, radius_m)| mast((east_m, north_m), radius_m)));
        fence.push(zone(true, [-room_m, -1000.0, 500.0 + room_m, 500.0 + room_m]));
        let vehicle = from((250.0, -600.0), VehicleState { fence, ..vehicle(autopilot, &[]) });
        planned_inside(&field(500.0, 500.0), Settings { wind: Wind::new(wind_mps, 300.0).ok(), ..lines_without_margin(70.0) }, &vehicle);
    }
}

#[test]
fn a_tight_fence_takes_at_most_22_attempts_and_2000_simulations_for_each_line() {
    let vehicle = from((400.0, 350.0), fenced(vec![zone(true, [-20.0, -20.0, 820.0, 720.0])]));
    let survey = plan(&field(800.0, 700.0), lines(80.0), &vehicle).unwrap();
    let flight = &survey.flights()[0];
    assert!((2..=22).contains(&flight.attempts.len()), "{:?}", flight.attempts);
    assert!(flight.simulations < 2000 * 10, "{}", flight.simulations);
}
