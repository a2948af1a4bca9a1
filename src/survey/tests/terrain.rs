//! Tests surveys over terrain. The numbered cases are reports from people who fly surveys.

use super::replanned::{assert_flies, eight_lines, with_mission};
use super::safety::refusals::assert_refused;
use super::*;
use crate::error::Reason;
use crate::mission::detect::gcs_fixtures::{GroundStation, waypoint};
use crate::mission::{MissionItem, command, frame};
use crate::survey::input::plan_inputs::PlanInputs;
use crate::testing::{field, ring, terrain, vehicle};
use crate::world::{LocalFrame, Point, circle};

type Height = fn(f64, f64) -> Option<f64>;

const ROLLING: Height = |east_m, north_m| Some(0.03 * east_m + 12.0 * ((north_m + 400.0) / 200.0).sin());
const SLOPE: Height = |east_m, _| Some(0.12 * east_m);

fn ridge(north_m: f64, at_m: f64, height_m: f64, half_width_m: f64) -> Option<f64> {
    Some(height_m * (1.0 - ((north_m - at_m) / half_width_m).abs()).max(0.0))
}

fn over(ground: Height, source: PlanSource, settings: Settings, vehicle: &VehicleState) -> Result<Survey> {
    Survey::plan(&source, &PlanInputs { terrain: Some(terrain(ground)), ..inputs_with(settings) }, vehicle)
}

fn field_over(ground: Height, settings: Settings, vehicle: &VehicleState) -> Result<Survey> {
    over(ground, PlanSource::Area(field(400.0, 700.0)), settings, vehicle)
}

fn ground_at(survey: &Survey, ground: Height, at: Point) -> f64 {
    let point = LocalFrame::at(ring(&[(0.0, 0.0)])[0]).to_local(survey.area.frame().to_place(at));
    ground(point.x, point.y).unwrap()
}

/// Simulates the items again. Returns each photo's height above the ground, and the minimum height after the takeoff.
#[track_caller]
fn flown_heights_m(survey: &Survey, ground: Height, vehicle: &VehicleState) -> (Vec<f64>, f64) {
    let above_m = |state: &State| state.height_m - ground_at(survey, ground, state.at);
    let (mut flight, mut photos_m, mut least_m) =
        (flight_of(survey, vehicle, Wind::default()), Vec::new(), f64::INFINITY);
    while !flight.is_over() {
        flight.advance(0.5, &mut |photo| photos_m.push(above_m(&photo.state)));
        least_m = if flight.index() > 0 { least_m.min(above_m(flight.state())) } else { least_m };
        assert!(photos_m.is_empty() || flight.laps_overdue() < 1.0, "an extra circle at item {}", flight.index());
    }
    for loiter in survey.items().iter().filter(|item| item.command == command::LOITER_TO_ALT) {
        let points = circle(survey.area.frame().to_local(loiter.place().unwrap()), loiter.params[1].abs().into());
        least_m = points.map(|at| f64::from(loiter.z) - ground_at(survey, ground, at)).fold(least_m, f64::min);
    }
    (photos_m, least_m)
}

/// mavlink/qgroundcontrol issue 8220: a slope across the strips makes every turn a climb.
#[test]
fn terrain_following_adds_few_items_and_little_time() {
    for (autopilot, ground) in BOTH.into_iter().flat_map(|autopilot| [(autopilot, ROLLING), (autopilot, SLOPE)]) {
        let vehicle = vehicle(autopilot, &[]);
        let (survey, flat) = (
            field_over(ground, lines(42.0), &vehicle).unwrap(),
            plan(&field(400.0, 700.0), lines(42.0), &vehicle).unwrap(),
        );
        let ((photos_m, least_m), summary) = (flown_heights_m(&survey, ground, &vehicle), survey.summary());
        let held = photos_m.iter().filter(|above_m| (*above_m / 120.0 - 1.0).abs() <= 0.15).count() as f64
            / photos_m.len() as f64;
        assert!(
            held >= 0.98 && least_m >= 60.0 && summary.clean_cover > 0.99,
            "{autopilot}: {held} {least_m} {:?}",
            summary.terrain
        );
        assert!(summary.items < flat.summary().items + 4 * summary.strips.len(), "{autopilot}: {}", summary.items);
        assert!(summary.survey_s < 1.15 * flat.summary().survey_s, "{autopilot}: {}", summary.survey_s);
        assert!(flat.summary().terrain.is_none() && !survey.map_data.profile.is_empty());
    }
}

#[test]
fn cliff_is_climbed_early_with_a_gsd_warning() {
    let cliff: Height = |_, north_m| Some(((north_m - 350.0) * 2.0).clamp(0.0, 90.0));
    let vehicle = vehicle(Autopilot::ArduPilot, &[]);
    let across = field_over(cliff, lines(60.0), &vehicle).unwrap();
    let ((photos_m, least_m), terrain) =
        (flown_heights_m(&across, cliff, &vehicle), across.summary().terrain.clone().unwrap());
    let highest_m = photos_m.iter().copied().fold(0.0, f64::max);
    assert!(
        least_m >= 60.0 && photos_m.iter().all(|above_m| *above_m > 100.0) && highest_m > 170.0,
        "{least_m} {terrain:?}"
    );
    assert!((terrain.coarsest_gsd_cm / across.summary().gsd_cm - highest_m / 120.0).abs() < 0.05);
    assert!(across.summary().warnings.iter().any(|warning| warning.contains("cm per pixel")));

    let free = field_over(cliff, Settings { course_deg: None, ..lines(60.0) }, &vehicle).unwrap();
    assert!((free.summary().course_deg - 90.0).abs() < 20.0, "{}", free.summary().course_deg);
    assert!(free.summary().terrain.as_ref().unwrap().height_held > terrain.height_held + 0.2);
}

#[test]
fn transit_clears_a_hill_between_home_and_the_area() {
    let between: Height = |_, north_m| ridge(north_m, -900.0, 220.0, 400.0);
    for autopilot in BOTH {
        let home = crate::world::Home::new(ring(&[(0.0, -1900.0)])[0], 400.0).ok();
        let vehicle = VehicleState { home, heading_deg: Some(0.0), ..vehicle(autopilot, &[]) };
        let survey = field_over(between, lines(80.0), &vehicle).unwrap();
        let (_, least_m) = flown_heights_m(&survey, between, &vehicle);
        assert!(least_m >= 60.0, "{autopilot}: {least_m}");
        assert!(survey.summary().warnings.iter().any(|warning| warning.contains("failsafe return")));
    }
}

#[test]
fn clearance_allows_a_low_landing_but_not_a_blocked_takeoff() {
    let at = |command, east_m, height_m| MissionItem { command, ..waypoint(Point::new(east_m, -400.0), height_m) };
    let mission =
        vec![at(command::TAKEOFF, 200.0, 25.0), at(command::WAYPOINT, -400.0, 30.0), at(command::LAND, 0.0, 0.0)];
    let vehicle = VehicleState { mission: mission.clone(), ..vehicle(Autopilot::ArduPilot, &[]) };
    assert!(field_over(ROLLING, lines(80.0), &vehicle).unwrap().items().ends_with(&mission[1..]));
    let basin: Height = |east_m, north_m| Some((east_m.hypot(north_m + 400.0) - 100.0).clamp(0.0, 200.0));
    assert_refused(field_over(basin, lines(80.0), &vehicle), Reason::Clearance, "above the ground at");
}

#[test]
fn the_descent_to_a_landing_loiter_starts_after_the_high_ground() {
    let plateau: Height = |_, north_m| Some((0.08 * (north_m + 1300.0)).clamp(0.0, 80.0));
    let at = |command, north_m, height_m| MissionItem { command, ..waypoint(Point::new(0.0, north_m), height_m) };
    let loiter = MissionItem { params: [1.0, 75.0, 0.0, 1.0], ..at(command::LOITER_TO_ALT, -1900.0, 40.0) };
    let landing = [MissionItem::action(command::LAND_START, [0.0; 4]), loiter, at(command::LAND, -1400.0, 0.0)];
    for autopilot in BOTH {
        let home = crate::world::Home::new(ring(&[(0.0, -1400.0)])[0], 400.0).ok();
        let mission = [&[at(command::TAKEOFF, -1280.0, 40.0)][..], &landing].concat();
        let vehicle = VehicleState { home, mission, heading_deg: Some(0.0), ..vehicle(autopilot, &[]) };
        assert!(field_over(plateau, lines(80.0), &vehicle).unwrap().items().ends_with(&landing));
    }
}

#[test]
fn ceiling_and_floor_apply_to_terrain_following_heights() {
    let (rising, falling): (Height, Height) = (|east_m, _| Some(0.1 * east_m), |east_m, _| Some(-0.1 * east_m));
    let limited =
        vehicle(Autopilot::ArduPilot, &[("FENCE_TYPE", 9.0), ("FENCE_ALT_MAX", 150.0), ("FENCE_ALT_MIN", 90.0)]);
    assert_refused(field_over(rising, lines(80.0), &limited), Reason::Fence, "ceiling is 150 m");
    assert_refused(field_over(falling, lines(80.0), &limited), Reason::Fence, "floor is 90 m");
}

/// ArduPilot/MissionPlanner issue 566.
#[test]
fn missing_or_implausible_terrain_is_refused() {
    let vehicle = vehicle(Autopilot::ArduPilot, &[]);
    let only_the_area: Height = |_, north_m| (north_m < 720.0).then_some(0.0);
    assert_refused(field_over(only_the_area, lines(80.0), &vehicle), Reason::Terrain, "N47E009.hgt");
    assert_refused(field_over(|_, _| Some(-400.0), lines(80.0), &vehicle), Reason::Setting, "home is at 400 m");
}

#[test]
fn replan_keeps_the_height_above_ground_of_a_terrain_following_survey() {
    for station in [
        GroundStation::QGC_DEFAULT,
        GroundStation::Qgc { turnaround_m: 30.0, images_in_turnarounds: false, gates: false },
    ] {
        let (frame, level) = (LocalFrame::at(ring(&[(0.0, 0.0)])[0]), station.survey(&eight_lines(), 95.0));
        let (mut calculated, mut last) = (Vec::new(), None::<Point>);
        for item in &level {
            let at = item.place().map(|place| frame.to_local(place));
            let on_ground = |at: Point| MissionItem {
                frame: frame::ABOVE_SEA,
                ..waypoint(at, 495.0 + ROLLING(at.x, at.y).unwrap())
            };
            // QGroundControl adds points along any leg where the ground bends.
            let halfway =
                at.zip(last).filter(|(at, last)| (at - last).norm() > 35.0).map(|(at, last)| at + (last - at) / 2.0);
            calculated.extend(halfway.map(on_ground).into_iter().chain([at.map_or(*item, on_ground)]));
            last = at.or(last);
        }
        let in_terrain_frame = level.iter().map(|item| MissionItem {
            frame: if item.is_destination() { frame::ABOVE_TERRAIN } else { item.frame },
            ..*item
        });
        for drawn in [calculated, in_terrain_frame.collect()] {
            let vehicle = with_mission(Autopilot::ArduPilot, &drawn);
            assert_refused(
                Survey::plan(&PlanSource::Mission, &PlanInputs::default(), &vehicle),
                Reason::FollowsGround,
                "--terrain",
            );
            let survey = over(ROLLING, PlanSource::Mission, Settings::default(), &vehicle).unwrap();
            assert_flies(&survey, 0, &eight_lines());
            let (photos_m, _) = flown_heights_m(&survey, ROLLING, &vehicle);
            assert!(photos_m.iter().all(|above_m| (above_m / 95.0 - 1.0).abs() < 0.15), "{photos_m:?}");

            let again = VehicleState { mission: survey.items().to_vec(), ..vehicle };
            assert_eq!(
                over(ROLLING, PlanSource::Mission, Settings::default(), &again).unwrap().items(),
                survey.items()
            );
        }
    }
}

#[test]
fn replan_keeps_a_level_survey_level() {
    let vehicle = with_mission(Autopilot::ArduPilot, &GroundStation::QGC_DEFAULT.survey(&eight_lines(), 140.0));
    let survey = over(ROLLING, PlanSource::Mission, Settings::default(), &vehicle).unwrap();
    let checkpoints = survey.items().windows(2).filter(|pair| pair[1].is_camera_command());
    assert!(
        checkpoints.into_iter().all(|pair| pair[0].z == 140.0)
            && !survey.summary().terrain.as_ref().unwrap().follows_ground
    );
}

#[test]
fn added_takeoff_heads_away_from_a_steep_slope() {
    let rising_northward: Height = |_, north_m| Some(0.25 * (north_m + 400.0).clamp(0.0, 500.0));
    let survey = field_over(
        rising_northward,
        lines(80.0),
        &VehicleState { heading_deg: Some(0.0), ..vehicle(Autopilot::Px4, &[]) },
    )
    .unwrap();
    assert!(survey.map_data.profile.iter().all(|station| station.height_m >= station.ground_m - 0.01));
    assert!(
        survey.summary().warnings.iter().any(|warning| warning.contains("takeoff heads") && !warning.contains("000"))
    );
}

#[test]
fn level_survey_over_a_plateau_is_refused_rather_than_raised() {
    let plateau: Height = |_, north_m| Some((0.5 * (north_m + 3000.0)).clamp(0.0, 400.0));
    let home = crate::world::Home::new(ring(&[(0.0, -4000.0)])[0], 400.0).ok();
    let level_at = |height_m| {
        let vehicle = VehicleState {
            home,
            ..with_mission(Autopilot::ArduPilot, &GroundStation::QGC_DEFAULT.survey(&eight_lines(), height_m))
        };
        over(plateau, PlanSource::Mission, Settings::default(), &vehicle)
    };
    assert_refused(level_at(410.0), Reason::Clearance, "level at 410 m");
    assert!(level_at(520.0).unwrap().items().iter().all(|item| item.z <= 520.0));
}

#[test]
fn high_final_approach_gives_a_warning() {
    let at = |command, east_m, height_m| MissionItem { command, ..waypoint(Point::new(east_m, -400.0), height_m) };
    let vehicle = VehicleState {
        mission: vec![at(command::WAYPOINT, -300.0, 30.0), at(command::LAND, 0.0, 0.0)],
        ..vehicle(Autopilot::ArduPilot, &[])
    };
    for (altitude_m, is_warned) in [(60.0, false), (400.0, true)] {
        let survey =
            plan(&field(300.0, 300.0), Settings { altitude_m: Some(altitude_m), ..lines(80.0) }, &vehicle).unwrap();
        assert_eq!(survey.summary().warnings.iter().any(|warning| warning.contains("too high")), is_warned);
    }
}

#[test]
fn split_job_reports_the_highest_safe_return_height() {
    let job = field_over(
        SLOPE,
        Settings { max_items: Some(45), ..lines(42.0) },
        &vehicle(Autopilot::ArduPilot, &[("RTL_ALTITUDE", 80.0)]),
    )
    .unwrap();
    let needs_m = job.flights().iter().map(|flight| flight.summary.terrain.as_ref().unwrap().safe_return_height_m);
    let told = Vec::from_iter(job.summary().warnings.iter().filter(|warning| warning.contains("failsafe")));
    assert!(
        job.flights().len() > 1
            && told.len() == 1
            && told[0].contains(&format!("to {} or more", needs_m.fold(0.0, f64::max)))
    );
}
