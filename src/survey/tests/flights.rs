//! Tests jobs that are split into several flights.

use super::replanned::{eight_lines, with_mission};
use super::safety::refusals::assert_refused;
use super::*;
use crate::error::Reason;
use crate::mission::detect::gcs_fixtures::{GroundStation, waypoint};
use crate::mission::{MissionItem, command};
use crate::survey::FlightPlan;
use crate::survey::input::strip_set::StripSet;
use crate::survey::input::warning::WarningKind;
use crate::testing::{field, vehicle};
use crate::world::Point;

fn arduplane() -> VehicleState {
    vehicle(Autopilot::ArduPilot, &[])
}

fn strips_m(survey: &Survey) -> f64 {
    survey.passes().map(|pass| pass.strip.length_m()).sum()
}

/// Asserts that each flight is a complete mission over neighbouring lines, and that each strip is flown once.
#[track_caller]
fn assert_split(job: &Survey, unsplit: &Survey) {
    let mut next_line = 0;
    for flight in job.flights() {
        assert!(flight.items[0].is_takeoff() && flight.items.last().unwrap().command == command::RETURN_TO_LAUNCH);
        let mut lines = Vec::from_iter(flight.summary.strips.iter().map(|strip| strip.line));
        lines.sort_unstable();
        assert!(lines.iter().copied().eq(next_line..next_line + lines.len()), "{lines:?}");
        next_line += lines.len();
    }
    assert!((strips_m(job) - strips_m(unsplit)).abs() < 0.01 && job.summary().clean_cover > 0.995);
    assert!(
        (job.flights().iter().map(|flight| flight.summary.area_ha).sum::<f64>() / unsplit.summary().area_ha - 1.0)
            .abs()
            < 0.01
    );
}

#[test]
fn endurance_splits_into_the_fewest_flights_that_keep_the_reserve() {
    let (area, windy) = (field(1000.0, 700.0), Settings { wind: "5@270".parse().ok(), ..lines(42.0) });
    let unsplit = plan(&area, windy.clone(), &arduplane()).unwrap();
    let job = plan(&area, Settings { endurance_min: Some(14.0), ..windy.clone() }, &arduplane()).unwrap();
    assert_split(&job, &unsplit);
    assert!(job.flights().iter().all(|flight| flight.summary.flight_s <= 0.8 * 14.0 * 60.0));
    // Even with only one transit out and home, the job would not fit in one flight fewer.
    assert!(unsplit.summary().flight_s > (job.flights().len() - 1) as f64 * 0.8 * 14.0 * 60.0);
    assert_eq!(
        plan(&area, Settings { endurance_min: Some(60.0), ..windy }, &arduplane()).unwrap().items(),
        unsplit.items()
    );
}

#[test]
fn split_job_ignores_faults_of_the_unsplit_flight() {
    let limited = Settings { max_items: Some(60), ..lines(42.0) };
    let inputs = inputs_with(limited);
    let (area, vehicle) = (field(700.0, 300.0), arduplane());
    let mut unsplit = crate::survey::planner::new_mission::plan_area(&area, &inputs, &vehicle).unwrap();
    unsplit.refusal = Some(VehicleState::no_home());
    unsplit.summary.warn([WarningKind::TooSteep { off_share: 0.5, highest_m: 200.0, gsd_cm: 4.0 }]);
    let job = Survey::from_unsplit(unsplit, &inputs, &vehicle).unwrap();
    assert!(job.flights().len() > 1 && job.summary().warnings.is_empty(), "{:?}", job.summary().warnings);
}

#[test]
fn last_flight_of_a_long_job_is_not_tiny() {
    let (area, limit) = (field(1700.0, 300.0), Settings { max_items: Some(60), ..lines(42.0) });
    let job = plan(&area, limit, &arduplane()).unwrap();
    assert_split(&job, &plan(&area, lines(42.0), &arduplane()).unwrap());
    let items = Vec::from_iter(job.flights().iter().map(|flight| flight.summary.items));
    assert!(items.len() > 4 && items.iter().all(|count| (40..=60).contains(count)), "{items:?}");
}

#[test]
fn item_limit_splits_the_job_unless_no_flight_fits() {
    let limited = |max_items| plan(&field(1000.0, 400.0), Settings { max_items, ..lines(42.0) }, &arduplane());
    let (job, unsplit) = (limited(Some(70)).unwrap(), limited(None).unwrap());
    assert_split(&job, &unsplit);
    assert!(
        job.flights().iter().all(|flight| flight.summary.items <= 70)
            && job.flights().len() == unsplit.summary().items.div_ceil(70)
    );
    assert_refused(limited(Some(6)), Reason::TooManyItems, "the limit is 6");
}

#[test]
fn long_lines_are_cut_unless_the_area_is_out_of_range() {
    let within = |minutes, area| {
        plan(&area, Settings { endurance_min: Some(minutes), course_deg: Some(90.0), ..lines(50.0) }, &arduplane())
    };
    let wide =
        Area::from_outline(crate::testing::ring(&[(-3000.0, 0.0), (3000.0, 0.0), (3000.0, 100.0), (-3000.0, 100.0)]))
            .unwrap();
    let job = within(10.0, wide.clone()).unwrap();
    assert!(
        job.flights().iter().all(|flight| flight.summary.flight_s <= 480.0) && (strips_m(&job) - 12_000.0).abs() < 1.0
    );
    assert_refused(within(4.0, wide), Reason::Endurance, "3.2 min");
}

#[test]
fn several_aircraft_get_balanced_flights_with_crossings_reported() {
    let area = field(1500.0, 700.0);
    let job = plan(&area, Settings { aircraft_count: Some(3), ..lines(42.0) }, &arduplane()).unwrap();
    assert_split(&job, &plan(&area, lines(42.0), &arduplane()).unwrap());
    let times_s = Vec::from_iter(job.flights().iter().map(|flight| flight.summary.flight_s));
    assert!(
        times_s.len() == 3 && times_s.iter().all(|one_s| times_s.iter().all(|other_s| one_s / other_s < 1.1)),
        "{times_s:?}"
    );
    assert!(job.summary().warnings.iter().any(|warning| warning.contains("does not keep aircraft apart")));
    assert!(!job.map_data.crossings.is_empty());
    for crossing in &job.map_data.crossings {
        let passes_it = |flight: &&FlightPlan| {
            let line = geo::LineString::from_iter(flight.map_data.track.iter().map(|at| (at.x, at.y)));
            geo::Distance::distance(&geo::Euclidean, &geo::Point::new(crossing.x, crossing.y), &line) < 3.0
        };
        assert!(job.flights().iter().filter(passes_it).count() >= 2);
    }
}

/// mavlink/qgroundcontrol issue 8952.
#[test]
fn stored_flights_are_replanned_in_a_new_wind() {
    let settings = Settings { endurance_min: Some(12.0), altitude_m: Some(90.0), ..lines(42.0) };
    let job = plan(&field(1000.0, 600.0), settings, &arduplane()).unwrap();
    let (mut later, mut flown_m) = (job.later_strips(), strips_m(&job.flights()[0].clone().into()));
    while let Some(strip_set) = later {
        let strip_set: StripSet = serde_json::from_str(&serde_json::to_string(&strip_set).unwrap()).unwrap();
        let today = Settings { endurance_min: Some(12.0), wind: "7@0".parse().ok(), ..Settings::default() };
        let next = Survey::plan(&PlanSource::StripSet(strip_set), &inputs_with(today), &arduplane()).unwrap();
        let summary = &next.flights()[0].summary;
        assert!(
            summary.flight_s <= 576.0
                && summary.clean_cover > 0.99
                && (summary.altitude_m, summary.spacing_m) == (90.0, 42.0)
        );
        (later, flown_m) = (next.later_strips(), flown_m + strips_m(&next.flights()[0].clone().into()));
    }
    assert!(job.flights().len() > 1 && (flown_m - strips_m(&job)).abs() < 0.1);
}

#[test]
fn drawn_survey_is_split_only_if_the_mission_has_no_other_items() {
    let (drawn, limit) = (
        GroundStation::QGC_DEFAULT.survey(&eight_lines(), 95.0),
        inputs_with(Settings { max_items: Some(45), ..Settings::default() }),
    );
    let replanned = |middle: &[MissionItem]| {
        Survey::plan(&PlanSource::Mission, &limit, &with_mission(Autopilot::ArduPilot, middle))
    };
    assert_eq!(replanned(&drawn).unwrap().flights().len(), 2);
    assert_refused(
        replanned(&[drawn, vec![waypoint(Point::new(900.0, 0.0), 80.0)]].concat()),
        Reason::TooManyItems,
        "nothing but the surveys",
    );
}
