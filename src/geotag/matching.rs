//! Chooses one camera clock for each flight, and gives each photo its event or the reason why it has none.

use super::clock_search::ClockSearch;
use super::event::{MIN_UNIX_TIME_S, PhotoEvent};
use super::pairing::{Clock, MAX_DRIFT, Times};
use crate::world::LocalFrame;

/// A log has a new flight after a pause of this length, or where its time goes backwards.
const MAX_PAUSE_S: f64 = 1800.0;
const MAX_DRIFT_ERROR: f64 = 20e-6;
const MAX_FLIGHT_S: f64 = 86_400.0;
/// Two flights have the same camera clock if their offsets agree within this, apart from the drift.
const SAME_CLOCK_S: f64 = 5.0;
/// Two logs of one flight give a photo the same place within this distance.
const SAME_PLACE_M: f64 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Untagged {
    /// It was taken before or after the flights, or in a flight whose clock is not known.
    OutsideFlights,
    NoEvent,
    /// It fits two events, or it shares an event with another photo.
    Ambiguous,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum FlightClock {
    /// The offset is the camera's time less the log's time, in the middle of the flight. A short flight does not show the drift.
    Found {
        offset_s: f64,
        drift_ppm: Option<f64>,
    },
    /// The offsets that fit, each with the first photo of the flight that it gives, and that photo's event.
    Ambiguous(Vec<(f64, [usize; 2])>),
    NoPhotos,
}

#[derive(Debug, Clone)]
pub(crate) struct FlightMatch<'a> {
    /// The index of its log.
    pub log: usize,
    pub events: &'a [PhotoEvent],
    pub clock: FlightClock,
    /// The events that have a photo on the card.
    pub taken: Vec<&'a PhotoEvent>,
}

pub(crate) struct Matching<'a> {
    /// One for each photo.
    pub tags: Vec<Result<&'a PhotoEvent, Untagged>>,
    pub flights: Vec<FlightMatch<'a>>,
}

struct Flight<'a> {
    log: usize,
    events: &'a [PhotoEvent],
    middle_s: f64,
    since_middle_s: Vec<f64>,
}

/// `photos_s` has the camera's time of each photo, in the order taken. A time that was cut to its `resolution_s` has half
/// of that added. `given_offset_s` is used only for a flight that the data cannot decide.
pub(crate) fn match_photos<'a>(
    photos_s: &[f64],
    resolution_s: f64,
    logs: &[&'a [PhotoEvent]],
    given_offset_s: Option<f64>,
) -> Matching<'a> {
    let flights = Vec::from_iter(logs.iter().enumerate().flat_map(|(log, events)| flights_in(log, events)));
    let times = Vec::from_iter(flights.iter().map(|flight| Times { photos_s, events_s: &flight.since_middle_s }));
    let plausible = Vec::from_iter(times.iter().map(|times| ClockSearch::new(*times, resolution_s).plausible_clocks()));
    let mut matching = Matching { tags: vec![Err(Untagged::OutsideFlights); photos_s.len()], flights: Vec::new() };
    let mut is_claimed = vec![false; photos_s.len()];
    for (index, (flight, times)) in flights.iter().zip(times).enumerate() {
        let search = ClockSearch::new(times, resolution_s);
        let clocks = most_supported(index, &flights, &plausible);
        let given = given_offset_s.map(|offset_s| Clock { middle_s: flight.middle_s + offset_s, drift: 0.0 });
        let mut found =
            FlightMatch { log: flight.log, events: flight.events, clock: FlightClock::NoPhotos, taken: Vec::new() };
        let chosen = if let [only] = clocks[..] { Some(only) } else { given.filter(|clock| search.accepts(*clock)) };
        if let Some((clock, pairs)) = chosen.map(|clock| search.pairs(clock)) {
            let drift_error = resolution_s.max(0.1) / (pairs.len() as f64).sqrt() / (-2.0 * flight.since_middle_s[0]);
            found.clock = FlightClock::Found {
                offset_s: clock.middle_s - flight.middle_s,
                drift_ppm: (drift_error < MAX_DRIFT_ERROR).then_some(clock.drift * 1e6),
            };
            for photo in times.photos_during(clock, 1.0).filter(|photo| !is_claimed[*photo]) {
                matching.tags[photo] = Err(Untagged::NoEvent);
            }
            for pair in pairs {
                let (event, tag) = (&flight.events[pair.event], &mut matching.tags[pair.photo]);
                let agrees =
                    |other: &PhotoEvent| LocalFrame::at(other.photo.place).distance_m(event.photo.place) < SAME_PLACE_M;
                *tag = match (std::mem::replace(&mut is_claimed[pair.photo], true), *tag) {
                    (false, _) if pair.is_certain => Ok(event),
                    (true, Ok(earlier)) if agrees(earlier) => Ok(earlier),
                    _ => Err(Untagged::Ambiguous),
                };
                found.taken.push(event);
            }
        } else if !clocks.is_empty() {
            let choices = clocks.into_iter().filter_map(|clock| search.first_pair(clock));
            let choices = choices.map(|(clock, pair)| (clock.middle_s - flight.middle_s, [pair.photo, pair.event]));
            found.clock = FlightClock::Ambiguous(choices.collect());
        }
        matching.flights.push(found);
    }
    matching
}

fn flights_in(log: usize, events: &[PhotoEvent]) -> impl Iterator<Item = Flight<'_>> {
    let parts = events.chunk_by(|a, b| (0.0..MAX_PAUSE_S).contains(&(b.time_s - a.time_s)));
    parts.map(move |events| {
        let events = &events[..events.partition_point(|event| event.time_s - events[0].time_s < MAX_FLIGHT_S)];
        let middle_s = (events[0].time_s + events[events.len() - 1].time_s) / 2.0;
        Flight { log, events, middle_s, since_middle_s: events.iter().map(|event| event.time_s - middle_s).collect() }
    })
}

/// The same mission, flown twice, fits the photos of both flights. But only the right clock fits both logs.
fn most_supported(index: usize, flights: &[Flight], plausible: &[Vec<Clock>]) -> Vec<Clock> {
    let own_s = flights[index].middle_s;
    let support = |clock: &Clock| {
        let others = flights.iter().zip(plausible).filter(|(other, _)| other.middle_s.min(own_s) > MIN_UNIX_TIME_S);
        let agrees = |(other, clocks): &(&Flight, &Vec<Clock>)| {
            let later_s = other.middle_s - own_s;
            clocks
                .iter()
                .any(|its| (its.middle_s - clock.middle_s - later_s).abs() < SAME_CLOCK_S + MAX_DRIFT * later_s.abs())
        };
        others.filter(agrees).count()
    };
    let most = plausible[index].iter().map(support).max();
    plausible[index].iter().copied().filter(|clock| Some(support(clock)) == most).collect()
}
