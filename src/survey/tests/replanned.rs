//! Tests the re-planning of surveys that a pilot drew.

use super::*;
use crate::mission::detect::gcs_fixtures::{Ends, GroundStation, grid, waypoint};
use crate::mission::{MissionItem, command, first_seq, frame};
use crate::testing::{field, ring, vehicle};
use crate::world::{Firmware, LocalFrame, Point};

const UNKNOWN: u16 = 44_444;

fn replan(settings: Settings, vehicle: &VehicleState) -> Survey {
    Survey::plan(&PlanSource::Mission, &inputs_with(settings), vehicle).unwrap()
}

pub(super) fn with_mission(autopilot: Autopilot, middle: &[MissionItem]) -> VehicleState {
    let takeoff = MissionItem { command: command::TAKEOFF, ..waypoint(Point::new(0.0, -200.0), 40.0) };
    let mission = [&[takeoff], middle, &[MissionItem::action(command::RETURN_TO_LAUNCH, [0.0; 4])]].concat();
    VehicleState { mission, ..vehicle(autopilot, &[]) }
}

pub(super) fn eight_lines() -> Vec<Ends> {
    grid(Point::origin(), 25.0, 42.0, &[0, 1, 2, 3, 4, 5, 6, 7])
}

pub(super) fn assert_flies(survey: &Survey, block: usize, lines: &[Ends]) {
    let (frame, strips) = (LocalFrame::at(ring(&[(0.0, 0.0)])[0]), &survey.summary().strips);
    let flown = || {
        strips
            .iter()
            .filter(|strip| strip.block == block)
            .map(|s| [s.camera_on, s.camera_off].map(|at| frame.to_local(at)))
    };
    assert_eq!(flown().count(), lines.len());
    for (start, end) in lines {
        let is_it = |[on, off]: [Point; 2]| (on - start).norm() + (off - end).norm() < 0.1;
        assert!(flown().any(|[on, off]| is_it([on, off]) || is_it([off, on])), "{start} to {end} is not flown");
    }
}

#[test]
fn replan_improves_coverage_on_the_same_lines() {
    for autopilot in BOTH {
        let vehicle = with_mission(autopilot, &GroundStation::QGC_DEFAULT.survey(&eight_lines(), 95.0));
        let survey = replan(Settings { altitude_m: Some(150.0), ..lines(80.0) }, &vehicle);
        assert_flies(&survey, 0, &eight_lines());
        let (summary, original) = (survey.summary(), survey.summary().original.as_ref().unwrap());
        assert_eq!((summary.altitude_m, summary.spacing_m, summary.trigger_distance_m), (95.0, 42.0, 24.0));
        assert!(summary.clean_cover > 0.995 && original.clean_cover < 0.9, "{summary:?}");
    }
}

#[test]
fn replan_keeps_other_items_and_jump_targets() {
    for autopilot in BOTH {
        let far_lines = grid(Point::new(900.0, 0.0), 100.0, 60.0, &[0, 1, 2]);
        let first = GroundStation::QGC_DEFAULT.survey(&eight_lines(), 95.0);
        let second = GroundStation::MissionPlanner { lead_in_m: 40.0, overshoot_m: 0.0, breaks_up_starts: true }
            .survey(&far_lines, 130.0);
        let marked = |mark: f32| MissionItem::action(UNKNOWN, [mark, 2.0, 3.0, 4.0]);
        let jump_to =
            |index: usize| MissionItem::action(command::JUMP, [(index + first_seq(autopilot)) as f32, 1.0, 0.0, 0.0]);
        let between = [marked(2.0), waypoint(Point::new(600.0, 600.0), 110.0), MissionItem::change_airspeed(17.0)];
        let second_at = 2 + first.len() + between.len();
        let after = [jump_to(second_at), jump_to(second_at + second.len() + 2), marked(3.0)];
        let vehicle = with_mission(autopilot, &[&[marked(1.0)], &first[..], &between, &second, &after].concat());

        let survey = replan(Settings::default(), &vehicle);
        assert_flies(&survey, 0, &eight_lines());
        assert_flies(&survey, 1, &far_lines);
        let items = survey.items();
        let between_at = items.iter().position(|item| *item == marked(2.0)).unwrap();
        let tail = [
            jump_to(between_at + 3),
            jump_to(items.len() - 2),
            marked(3.0),
            vehicle.mission[vehicle.mission.len() - 1],
        ];
        assert!(
            items.starts_with(&vehicle.mission[..2])
                && items[between_at..].starts_with(&between)
                && items.ends_with(&tail)
        );
        assert!(items[between_at + 5..].iter().filter(|item| item.is_destination()).all(|item| item.z == 130.0));
        assert!(survey.summary().clean_cover > 0.995);
    }
}

#[test]
fn replan_keeps_amsl_altitudes() {
    let mut drawn = GroundStation::QGC_DEFAULT.survey(&eight_lines(), 512.3);
    drawn.iter_mut().filter(|item| item.is_destination()).for_each(|item| item.frame = frame::ABOVE_SEA);
    let survey = replan(Settings::default(), &with_mission(Autopilot::ArduPilot, &drawn));
    assert!(
        survey.items()[1..]
            .iter()
            .filter(|item| item.is_destination())
            .all(|item| (item.frame, item.z) == (frame::ABOVE_SEA, 512.3))
    );
    assert!((survey.summary().altitude_m - 112.3).abs() < 1e-3);
}

#[test]
fn second_replan_changes_nothing_unless_the_wind_changes() {
    let across = grid(Point::new(0.0, 400.0), 115.0, 42.0, &[0, 1, 2, 3, 4]);
    let mut replaced_count = 0;
    let refly = GroundStation::QGC_DEFAULT.survey(&[eight_lines(), across].concat(), 95.0);
    for (autopilot, firmware) in
        [(Autopilot::ArduPilot, None), (Autopilot::Px4, None), (Autopilot::Px4, Some(Firmware(1, 18)))]
    {
        let drawn = VehicleState { firmware, ..with_mission(autopilot, &refly) };
        let plan_area =
            plan(&field(300.0, 400.0), Settings { airspeed_mps: Some(18.0), ..lines(42.0) }, &drawn).unwrap();
        for once in [replan(Settings::default(), &drawn), plan_area] {
            let vehicle = VehicleState { mission: once.items().to_vec(), ..drawn.clone() };
            let twice = replan(Settings::default(), &vehicle);
            // The items are compared as text, because NaN is not equal to itself.
            assert!(format!("{:?}", twice.items()) == format!("{:?}", once.items()), "{autopilot}");

            let windy = replan(Settings { wind: "8@300".parse().ok(), ..Settings::default() }, &vehicle);
            let summary = windy.summary();
            assert!(summary.clean_cover > 0.995, "{autopilot}");
            replaced_count += usize::from(format!("{:?}", windy.items()) != format!("{:?}", once.items()));
            assert_eq!(summary.strips.len(), once.summary().strips.len());
        }
    }
    assert!(replaced_count > 0, "no mission planned for calm needed re-planning");
}

#[test]
fn replan_of_a_px4_file_renumbers_jumps_and_warns_of_ignored_flags() {
    let mut mission = with_mission(Autopilot::Px4, &GroundStation::QGC_DEFAULT.survey(&eight_lines(), 95.0)).mission;
    mission.insert(1, MissionItem::action(command::JUMP, [3.0, -1.0, 0.0, 0.0]));
    let inputs = crate::survey::input::plan_inputs::PlanInputs { mission, ..Default::default() };
    let survey = Survey::plan(&PlanSource::Mission, &inputs, &vehicle(Autopilot::Px4, &[])).unwrap();
    assert_eq!(survey.items()[1].params[0], 2.0);

    let lower = inputs.with_layer(
        crate::survey::input::plan_inputs::SettingSource::Flag,
        Settings { altitude_m: Some(60.0), ..Settings::default() },
    );
    let warnings =
        Survey::plan(&PlanSource::Mission, &lower, &vehicle(Autopilot::Px4, &[])).unwrap().summary().warnings.clone();
    assert!(warnings.iter().any(|warning| warning.contains("the flags do not change")));
}
