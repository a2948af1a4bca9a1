//! Tests flights that fill the gaps of an earlier flight.

use super::safety::refusals::assert_refused;
use super::*;
use crate::error::Reason;
use crate::survey::input::flown_photo::FlownPhoto;
use crate::survey::input::plan_inputs::PlanInputs;
use crate::testing::{field, ring, vehicle};
use crate::world::course_deg;

fn arduplane() -> VehicleState {
    vehicle(Autopilot::ArduPilot, &[])
}

pub(super) fn reported(survey: &Survey, wind: Wind) -> Vec<FlownPhoto> {
    let photo = |(index, state): (u32, State)| FlownPhoto {
        index,
        place: survey.area.frame().to_place(state.at),
        roll_deg: state.roll_deg(),
        yaw_deg: course_deg(state.heading),
        pitch_deg: 0.0,
        height_m: Some(state.height_m),
    };
    (0..).zip(photos_of(flight_of(survey, &arduplane(), wind)).concat()).map(photo).collect()
}

fn rest(source: PlanSource, photos: &[FlownPhoto], settings: Settings, vehicle: &VehicleState) -> Result<Survey> {
    Survey::plan(&source, &PlanInputs { flown: Some(photos.to_vec()), ..inputs_with(settings) }, vehicle)
}

fn strips_m(survey: &Survey) -> f64 {
    survey.passes().map(|pass| pass.strip.length_m()).sum()
}

/// mavlink/qgroundcontrol issue 5393. The lines are known from the job, from the mission, or from the photos alone.
#[test]
fn interrupted_flight_and_its_gap_fill_cover_the_area_once() {
    let ell = [(0.0, 0.0), (1100.0, 0.0), (1100.0, 330.0), (330.0, 330.0), (330.0, 1100.0), (0.0, 1100.0)];
    for area in [field(500.0, 700.0), Area::from_outline(ring(&ell)).unwrap()] {
        let settings = Settings { course_deg: None, ..lines(42.0) };
        let first = plan(&area, settings.clone(), &arduplane()).unwrap();
        let all = reported(&first, Wind::default());
        let (photos, wind) = (&all[..all.len() * 6 / 10], "6@40".parse().unwrap());
        let vehicle = VehicleState { mission: first.items().to_vec(), ..arduplane() };
        for source in
            [PlanSource::StripSet(first.first_strips().clone()), PlanSource::Mission, PlanSource::Area(area.clone())]
        {
            let second = rest(source, photos, Settings { wind: Some(wind), ..settings.clone() }, &vehicle).unwrap();
            let cells_of = |survey: &Survey, photos: &[FlownPhoto]| {
                let cells = photos.iter().filter(|photo| photo.roll_deg.abs() <= 10.0).map(|photo| {
                    let at = survey.area.frame().to_local(photo.place);
                    let strip = survey.passes().map(|pass| pass.strip).min_by_key(|strip| {
                        let (along_m, left_m) = strip.entry().locate(at);
                        (100.0 * left_m.hypot(along_m - along_m.clamp(0.0, strip.length_m()))) as u64
                    });
                    let (strip, moved) = (strip.unwrap(), |at| area.frame().to_local(survey.area.frame().to_place(at)));
                    let along_m = strip.entry().locate(at).0;
                    let cell = strip.part((along_m - 24.0, along_m + 24.0));
                    crate::plan::Strip { start: moved(cell.start), end: moved(cell.end), line: 0 }.band(0.0, 42.2)
                });
                Vec::from_iter(cells)
            };
            let cells = [cells_of(&first, photos), cells_of(&second, &reported(&second, wind))].concat();
            let missed_ha =
                geo::Area::unsigned_area(&geo::BooleanOps::difference(area.shape(), &geo::unary_union(&cells))) / 1e4;
            assert!(missed_ha < 0.01 * area.hectares(), "{missed_ha} ha missed");
            assert!(strips_m(&second) < 0.48 * strips_m(&first), "{} of {}", strips_m(&second), strips_m(&first));
            assert!((second.summary().flown.as_ref().unwrap().clean_cover - 0.6).abs() < 0.2);
        }
    }
}

#[test]
fn gap_fill_distinguishes_lost_reports_from_missing_photos() {
    let first = plan(&field(400.0, 900.0), lines(42.0), &arduplane()).unwrap();
    let (all, strip_set) = (reported(&first, Wind::default()), first.first_strips());
    // The reports are lost within a strip, over a turn, and over two whole strips.
    for lost in [50..62, 70..90, 100..210] {
        let mut photos = all.clone();
        photos.drain(lost.clone());
        assert_eq!(strip_set.progress(&photos).unreported_photos, lost.len());
        assert_refused(
            rest(PlanSource::StripSet(strip_set.clone()), &photos, Settings::default(), &arduplane()),
            Reason::NothingLeft,
            "nothing",
        );

        (0..).zip(&mut photos).for_each(|(index, photo)| photo.index = index);
        let again = rest(PlanSource::StripSet(strip_set.clone()), &photos, Settings::default(), &arduplane()).unwrap();
        assert!((strips_m(&again) / (24.0 * lost.len() as f64) - 1.0).abs() < 0.15, "{lost:?}: {}", strips_m(&again));
    }
}

#[test]
fn photos_banked_by_a_gust_are_flown_again() {
    let first = plan(&field(400.0, 900.0), lines(42.0), &arduplane()).unwrap();
    let mut photos = reported(&first, Wind::default());
    photos[52..58].iter_mut().for_each(|photo| photo.roll_deg = -25.0);
    let again =
        rest(PlanSource::StripSet(first.first_strips().clone()), &photos, Settings::default(), &arduplane()).unwrap();
    let [strip] = &again.summary().strips[..] else { panic!("{:?}", again.summary().strips) };
    assert!(
        strip.line == first.summary().strips[1].line
            && strip.lead_in_m > 10.0
            && (130.0..160.0).contains(&strips_m(&again))
    );
}

#[test]
fn a_log_of_another_job_is_refused() {
    let area = field(400.0, 900.0);
    let photos = reported(&plan(&area, lines(42.0), &arduplane()).unwrap(), Wind::default());
    assert_refused(
        rest(PlanSource::Area(area.clone()), &photos, lines(55.0), &arduplane()),
        Reason::Setting,
        "55.0 m apart",
    );
    assert_refused(rest(PlanSource::Area(area), &[], lines(42.0), &arduplane()), Reason::NoArea, "this job's log");
}

#[test]
fn gap_fill_of_a_half_flown_crosshatch_warns_of_dropped_items() {
    let first = plan(&field(400.0, 400.0), Settings { crosshatch: Some(true), ..lines(50.0) }, &arduplane()).unwrap();
    let (all, mut mission) = (reported(&first, Wind::default()), first.items().to_vec());
    mission.insert(mission.len() - 1, crate::mission::MissionItem::action(183, [9.0, 1900.0, 0.0, 0.0]));
    let second =
        rest(PlanSource::Mission, &all[..all.len() / 2], Settings::default(), &VehicleState { mission, ..arduplane() })
            .unwrap();
    assert!((second.summary().flown.as_ref().unwrap().clean_cover - 0.5).abs() < 0.02);
    assert!(second.summary().warnings.iter().any(|warning| warning.contains("left out: 1 DO_SET_SERVO")));
}

#[test]
fn every_shot_that_the_camera_missed_is_a_gap() {
    let first = plan(&field(400.0, 900.0), lines(42.0), &arduplane()).unwrap();
    let all = reported(&first, Wind::default());
    let answered = all.iter().filter(|photo| photo.index % 3 != 1).zip(0..);
    let photos = Vec::from_iter(answered.map(|(photo, index)| FlownPhoto { index, ..*photo }));
    let second =
        rest(PlanSource::StripSet(first.first_strips().clone()), &photos, Settings::default(), &arduplane()).unwrap();
    let flown = second.summary().flown.clone().unwrap();
    assert!((flown.clean_cover - 0.67).abs() < 0.03 && flown.unreported_photos == 0 && !flown.is_complete, "{flown:?}");
    assert!((flown.missed_photos as f64 / all.len() as f64 - 0.32).abs() < 0.02, "{flown:?}");
    let both = first.first_strips().progress(&[photos, reported(&second, Wind::default())].concat());
    assert!(both.rest.is_none() && both.missed_photos == 0);
}

#[test]
fn every_strip_of_a_flown_mission_is_reviewed_whatever_its_turns() {
    let old_firmware = Settings { firmware: Some("4.5".parse().unwrap()), ..lines(36.0) };
    for settings in [old_firmware, Settings { auto_turn_radius: Some(true), ..lines(150.0) }] {
        let first = plan(&field(600.0, 400.0), settings, &VehicleState { firmware: None, ..arduplane() }).unwrap();
        let inputs = PlanInputs { flown: Some(reported(&first, Wind::default())), ..PlanInputs::default() };
        let review = crate::survey::FlightReview::new(
            &PlanSource::Mission,
            &inputs,
            &VehicleState { mission: first.items().to_vec(), ..arduplane() },
        );
        assert_eq!(review.unwrap().map.strips.len(), first.summary().strips.len());
    }
}
