//! Tests the matching with seeded cards that have lost, extra and shifted photos.

use fastrand::Rng;

use super::*;
use crate::survey::FlownPhoto;
use crate::world::LatLon;

const MORNING_S: f64 = 1_790_000_000.0;

/// Each event is 20 m north of the one before it. In a wind, the interval differs between the two directions.
fn flight(rng: &mut Rng, start_s: f64, strips: usize, interval_s: f64) -> Vec<PhotoEvent> {
    let (mut events, mut time_s, wind_share) = (Vec::new(), start_s, 0.2 * rng.f64());
    for strip in 0..strips {
        for _ in 0..rng.usize(25..45) {
            time_s += interval_s * (1.0 + if strip % 2 == 0 { wind_share } else { 0.0 }) + 0.02 * rng.f64();
            let place = LatLon::new(47.0 + 1.8e-4 * events.len() as f64, 9.0).unwrap();
            let photo = FlownPhoto { index: 0, place, roll_deg: 0.0, yaw_deg: 0.0, pitch_deg: 0.0, height_m: None };
            events.push(PhotoEvent::new(time_s, photo, 500.0));
        }
        time_s += 15.0 + 20.0 * rng.f64();
    }
    events
}

/// Each photo is its time on the camera's clock, and the time of its event if it has one.
struct Card {
    photos: Vec<(f64, Option<f64>)>,
    resolution_s: f64,
}

impl Card {
    fn new(rng: &mut Rng, logs: &[Vec<PhotoEvent>], lost_share: f64, resolution_s: f64) -> Self {
        let (offset_s, drift) = (f64::from(rng.i32(-400_000_000..50_000)) + rng.f64(), 2e-4 * (rng.f64() - 0.5));
        let (mut moments, jitter_s) = (Vec::new(), 0.3 * rng.f64());
        for events in logs {
            let (first_s, last_s) = (events[0].time_s, events[events.len() - 1].time_s);
            let taken = events.iter().map(|event| (event.time_s + jitter_s * rng.f64(), Some(event.time_s), rng.f64()));
            moments.extend(taken.filter(|photo| photo.2 >= lost_share).map(|photo| (photo.0, photo.1)));
            for ground_s in [first_s - 60.0 - 200.0 * rng.f64(), last_s + 60.0 + 200.0 * rng.f64()] {
                moments.extend((0..rng.u32(0..6)).map(|shot| (ground_s + 1.3 * f64::from(shot), None)));
            }
            let turns = events.windows(2).filter(|pair| pair[1].time_s - pair[0].time_s > 15.0);
            moments.extend(turns.filter(|_| rng.f64() < 0.1).map(|pair| (pair[0].time_s + 7.0, None)));
        }
        moments.sort_by(|a, b| a.0.total_cmp(&b.0));
        let shown =
            |time_s: f64| ((time_s + offset_s + drift * (time_s - MORNING_S)) / resolution_s).floor() * resolution_s;
        Self {
            photos: moments.into_iter().map(|(time_s, own)| (shown(time_s) + resolution_s / 2.0, own)).collect(),
            resolution_s,
        }
    }

    /// Asserts that no tag is wrong. Returns the number of tags, and the clock of the first flight.
    fn tag(&self, logs: &[Vec<PhotoEvent>], offset_s: Option<f64>) -> (usize, FlightClock) {
        let (times_s, logs) =
            (Vec::from_iter(self.photos.iter().map(|photo| photo.0)), Vec::from_iter(logs.iter().map(Vec::as_slice)));
        let matching = match_photos(&times_s, self.resolution_s, &logs, offset_s);
        for (tag, (_, own_s)) in matching.tags.iter().zip(&self.photos) {
            assert!(tag.is_err() || tag.ok().map(|event| event.time_s) == *own_s, "{tag:?} for {own_s:?}");
        }
        (matching.tags.iter().flatten().count(), matching.flights[0].clock.clone())
    }

    fn flight_photos(&self) -> usize {
        self.photos.iter().filter(|photo| photo.1.is_some()).count()
    }
}

#[test]
fn no_tag_is_wrong_and_nearly_all_photos_are_placed() {
    let (mut all_tags, mut all_photos) = (0, 0);
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let (interval_s, resolution_s, lost_share) =
            (0.9 + 2.0 * rng.f64().powi(2), [1.0, 1.0, 0.01][rng.usize(..3)], 0.05 * rng.f64());
        let strips = rng.usize(10..25);
        let logs = Vec::from_iter(
            (0..rng.u32(1..4)).map(|hour| flight(&mut rng, MORNING_S + 4000.0 * f64::from(hour), strips, interval_s)),
        );
        let card = Card::new(&mut rng, &logs, lost_share, resolution_s);
        let (tags, clock) = card.tag(&logs, None);
        (all_tags, all_photos) = (all_tags + tags, all_photos + card.flight_photos());
        // Where one second can hold two triggers, the photos beside a lost one are in doubt.
        let least_share = if interval_s < 1.2 * resolution_s { 0.8 } else { 0.97 };
        assert!(
            tags as f64 >= least_share * card.flight_photos() as f64,
            "seed {seed}: {tags} of {}, {clock:?}",
            card.flight_photos()
        );
    }
    assert!(all_tags as f64 >= 0.97 * all_photos as f64, "{all_tags} of {all_photos}");
}

#[test]
fn no_tag_is_wrong_with_few_strips_quick_triggers_or_many_lost_photos() {
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let (strips, interval_s, lost_share) = (rng.usize(1..8), 0.6 + rng.f64(), 0.4 * rng.f64());
        let logs = [flight(&mut rng, MORNING_S, strips, interval_s)];
        Card::new(&mut rng, &logs, lost_share, 1.0).tag(&logs, None);
    }
}

#[test]
fn the_log_of_another_flight_tags_nothing() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let strips = rng.usize(2..14);
        let [flown, other] = [0.0, 9000.0].map(|later_s| [flight(&mut rng, MORNING_S + later_s, strips, 1.2)]);
        assert_eq!(Card::new(&mut rng, &flown, 0.02, 1.0).tag(&other, None).0, 0, "seed {seed}");
    }
}

#[test]
fn one_even_strip_is_ambiguous_until_the_user_gives_the_offset() {
    let logs = [flight(&mut Rng::with_seed(1), MORNING_S, 1, 2.0)];
    let photos = logs[0][1..].iter().map(|event| ((event.time_s + 3600.0).floor() + 0.5, Some(event.time_s)));
    let card = Card { photos: photos.collect(), resolution_s: 1.0 };
    let (0, FlightClock::Ambiguous(choices)) = card.tag(&logs, None) else { panic!("a guess") };
    assert!(choices.iter().any(|(offset_s, _)| (offset_s - 3600.0).abs() < 0.3), "{choices:?}");
    assert_eq!(card.tag(&logs, Some(3600.0)).0, card.photos.len());
    assert_eq!(card.tag(&logs, Some(7200.0)).0, 0);
}

#[test]
fn two_flights_with_the_same_timing_need_both_logs() {
    let logs = [0.0, 3000.0].map(|later_s| flight(&mut Rng::with_seed(2), MORNING_S + later_s, 10, 1.3));
    let card = Card::new(&mut Rng::with_seed(3), &logs, 0.01, 1.0);
    assert!(matches!(card.tag(&logs[..1], None), (0, FlightClock::Ambiguous(_))));
    assert_eq!(card.tag(&logs, None).0, card.flight_photos());
}

#[test]
fn the_drift_of_a_long_flight_is_found() {
    let logs = [flight(&mut Rng::with_seed(4), MORNING_S, 140, 1.2)];
    let photos = logs[0]
        .iter()
        .map(|event| ((event.time_s + 150e-6 * (event.time_s - MORNING_S)).floor() + 0.5, Some(event.time_s)));
    let card = Card { photos: photos.collect(), resolution_s: 1.0 };
    let (tags, FlightClock::Found { drift_ppm: Some(drift_ppm), .. }) = card.tag(&logs, None) else {
        panic!("no clock")
    };
    assert!(tags == card.photos.len() && (drift_ppm - 150.0).abs() < 5.0, "{tags} {drift_ppm}");
}
