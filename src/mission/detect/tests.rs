//! Tests survey detection on missions as QGroundControl and Mission Planner write them.

use proptest::prelude::*;

use super::gcs_fixtures::{Ends, GroundStation, grid, waypoint};
use super::*;
use crate::error::{Reason, Result};
use crate::mission::{MissionItem, command, frame};
use crate::testing::{ring, seeded};
use crate::world::{Autopilot, LocalFrame, Point};

const PLAIN: GroundStation = GroundStation::Qgc { turnaround_m: 30.0, images_in_turnarounds: false, gates: false };

fn found(mission: &[MissionItem]) -> Result<Vec<DetectedSurvey>> {
    detect_surveys(mission, &LocalFrame::at(ring(&[(0.0, 0.0)])[0]), Autopilot::ArduPilot, false)
}

fn refusal(mission: &[MissionItem]) -> Option<Reason> {
    found(mission).err().map(|error| error.reason())
}

fn six_lines() -> Vec<Ends> {
    grid(Point::origin(), 25.0, 42.0, &[0, 1, 2, 3, 4, 5])
}

fn assert_has(survey: &DetectedSurvey, lines: &[Ends], station: GroundStation) {
    assert_eq!(survey.strips.len(), lines.len(), "{station:?}");
    for ((_, strip), line) in survey.strips.iter().zip(lines) {
        let (start, end) = station.photographed(*line);
        assert!((strip.start - start).norm() + (strip.end - end).norm() < 0.05, "{station:?}: {strip:?}");
    }
}

#[test]
fn detects_exactly_the_survey_for_every_gcs_option_and_order() {
    let orders: [&[usize]; 3] = [&[0, 1, 2, 3, 4, 5, 6], &[0, 2, 4, 6, 5, 3, 1], &[0, 3, 6, 2, 5, 1, 4]];
    for (station, order) in GroundStation::all().into_iter().flat_map(|station| orders.map(|order| (station, order))) {
        let lines = grid(Point::origin(), 25.0, 42.0, order);
        // The pilot's waypoints are in line with the first and last line, and further out than a turnaround.
        let (first, last) = (lines[0], lines[lines.len() - 1]);
        let [before, after] =
            [first.0 * 2.0 - first.1.coords, last.1 * 2.0 - last.0.coords].map(|at| [waypoint(at, 100.0)]);
        let mission = [&before[..], &station.survey(&lines, 100.0), &after].concat();
        let [survey] = &found(&mission).unwrap()[..] else { panic!("{station:?}") };
        assert_has(survey, &lines, station);
        assert_eq!((survey.items.clone(), survey.spacing_m), (1..mission.len() - 1, Some(42.0)), "{station:?}");
        assert!(survey.strips.iter().map(|(_, strip)| strip.line).eq(order.iter().copied()));
    }
}

#[test]
fn a_refly_at_right_angles_is_a_second_survey() {
    let across = grid(Point::new(0.0, 400.0), 115.0, 42.0, &[0, 1, 2, 3]);
    for station in GroundStation::all() {
        let mission = station.survey(&[six_lines(), across.clone()].concat(), 100.0);
        let [first, second] = &found(&mission).unwrap()[..] else { panic!("{station:?}") };
        assert_has(first, &six_lines(), station);
        assert_has(second, &across, station);
        assert_eq!([first.items.start, first.items.end, second.items.end], [0, second.items.start, mission.len()]);
    }
}

#[test]
fn surveys_on_one_course_are_told_apart_by_their_height_or_their_grid() {
    for station in GroundStation::all() {
        for (corner, height_m) in [(Point::origin(), 60.0), (Point::new(900.0, 0.0), 100.0)] {
            let other = grid(corner, 25.0, 42.0, &[0, 1, 2, 3]);
            let first = station.survey(&six_lines(), 100.0);
            let surveys = found(&[first.clone(), station.survey(&other, height_m)].concat()).unwrap();
            assert_eq!(
                (surveys.len(), surveys[0].items.end, surveys[1].items.start),
                (2, first.len(), first.len()),
                "{station:?}"
            );
            assert_has(&surveys[1], &other, station);
        }
    }
}

#[test]
fn a_zero_length_line_is_dropped() {
    let corner = Point::new(-38.0, 18.0);
    for station in [PLAIN, GroundStation::QGC_DEFAULT] {
        let mission = station.survey(&[vec![(corner, corner)], six_lines()].concat(), 100.0);
        let [survey] = &found(&mission).unwrap()[..] else { panic!("{station:?}") };
        assert_has(survey, &six_lines(), station);
        assert_eq!(survey.items, 0..mission.len());
    }
}

#[test]
fn terrain_following_survey_is_refused_without_terrain() {
    type Change = fn(usize, &mut MissionItem);
    let changes: [Change; 3] = [
        |_, item| item.frame = frame::ABOVE_TERRAIN,
        |index, item| item.z += index as f32,
        |index, item| item.z += (index / 6) as f32,
    ];
    for (station, change) in
        [PLAIN, GroundStation::QGC_DEFAULT].into_iter().flat_map(|one| changes.map(|other| (one, other)))
    {
        let mut mission = station.survey(&six_lines(), 100.0);
        mission
            .iter_mut()
            .enumerate()
            .filter(|(_, item)| item.is_destination())
            .for_each(|(at, item)| change(at, item));
        assert_eq!(refusal(&mission), Some(Reason::FollowsGround));
    }
}

#[test]
fn a_route_with_no_camera_or_one_photo_line_is_no_survey() {
    let route: Vec<_> = PLAIN.survey(&six_lines(), 100.0).into_iter().filter(MissionItem::is_destination).collect();
    for mission in [Vec::new(), route, PLAIN.survey(&six_lines()[..1], 100.0)] {
        assert_eq!(refusal(&mission), Some(Reason::NoSurvey));
    }
}

#[test]
fn ambiguous_grids_are_refused() {
    let edited = |station: GroundStation, edit: fn(&mut Vec<MissionItem>)| {
        let mut mission = station.survey(&six_lines(), 100.0);
        edit(&mut mission);
        mission
    };
    let with_camera_on = |points: &[(f64, f64)]| {
        let mut mission = Vec::from_iter(points.iter().map(|(x, y)| waypoint(Point::new(*x, *y), 100.0)));
        mission.insert(1, MissionItem::trigger(20.0));
        [mission, vec![MissionItem::trigger(0.0)]].concat()
    };
    let by_shots = |item: MissionItem| MissionItem { command: if item.is_camera_command() { 203 } else { 16 }, ..item };
    let missions = [
        ("a dragged waypoint", edited(PLAIN, |mission| mission[15].x += 3000)),
        ("a dragged waypoint", edited(GroundStation::QGC_DEFAULT, |mission| mission[14].x += 3000)),
        (
            "a pilot's item in the camera's run",
            edited(GroundStation::QGC_DEFAULT, |m| m.insert(9, MissionItem::change_airspeed(18.0))),
        ),
        ("a camera that never stops", edited(GroundStation::QGC_DEFAULT, |mission| mission.truncate(20))),
        (
            "a jump into it",
            edited(PLAIN, |mission| mission.push(MissionItem::action(command::JUMP, [14.0, 1.0, 0.0, 0.0]))),
        ),
        ("single shots", PLAIN.survey(&six_lines(), 100.0).into_iter().map(by_shots).collect()),
        ("a circuit", with_camera_on(&[(0.0, 0.0), (0.0, 500.0), (300.0, 500.0), (300.0, 0.0)])),
        (
            "a corridor",
            with_camera_on(&[(0.0, 0.0), (0.0, 500.0), (200.0, 900.0), (240.0, 890.0), (40.0, 490.0), (40.0, 0.0)]),
        ),
    ];
    for (name, mission) in missions {
        assert_eq!(refusal(&mission), Some(Reason::UnsureSurvey), "{name}");
    }
}

proptest! {
    #![proptest_config(seeded(1024))]

    #[test]
    fn detection_survives_random_edits(bytes in prop::collection::vec(any::<u8>(), 0..48)) {
        super::fuzz::fuzz_target(&bytes);
    }
}
