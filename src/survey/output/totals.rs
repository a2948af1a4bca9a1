//! Several flights as one survey: their totals, and where the paths of different aircraft cross.

use geo::{LineString, Simplify};

use super::survey::Survey;
use crate::survey::input::warning::{Warning, WarningKind};
use crate::world::{Point, meetings};

/// Aircraft whose times are within this ratio have even shares.
const EVEN_RATIO: f64 = 1.1;
/// Crossings nearer each other than this are one place.
const SAME_CROSSING_M: f64 = 60.0;

/// `whole` is the job planned as one flight, which gives what the flights have in common. `flights` is not empty.
pub(crate) fn joined(whole: Survey, mut flights: Vec<Survey>, aircraft_count: usize) -> Survey {
    let count = flights.len();
    let aircraft_count = aircraft_count.min(count);
    for (index, flight) in flights.iter_mut().enumerate() {
        let (own, all) = (&mut flight.summary, &whole.summary);
        own.aircraft_index = (aircraft_count > 1).then_some(index * aircraft_count / count);
        (own.sources, own.side_overlap_pct, own.front_overlap_pct) =
            (all.sources.clone(), all.side_overlap_pct, all.front_overlap_pct);
    }
    let mut job = whole;
    let (summary, map_data) = (&mut job.summary, &mut job.map_data);
    let sum =
        |figure: fn(&super::summary::Summary) -> f64| flights.iter().map(|flight| figure(&flight.summary)).sum::<f64>();
    let flown_share =
        sum(|flight| flight.clean_cover * flight.area_ha) / sum(|flight| flight.area_ha).max(f64::MIN_POSITIVE);
    summary.clean_cover = flown_share * (1.0 - summary.fenced_off_ha / summary.area_ha);
    (summary.length_m, summary.survey_s, summary.flight_s) =
        (sum(|s| s.length_m), sum(|s| s.survey_s), sum(|s| s.flight_s));
    summary.flights = flights.iter().map(|flight| flight.summary.clone()).collect();
    let each = || summary.flights.iter();
    (summary.photos, summary.turns) = (each().map(|s| s.photos).sum(), each().map(|s| s.turns).sum());
    summary.items = each().map(|s| s.items).max().unwrap_or(0);
    summary.outside_m = each().map(|s| s.outside_m).fold(0.0, f64::max);
    summary.strips = each().flat_map(|s| s.strips.iter().cloned()).collect();
    summary.terrain = each().filter_map(|s| s.terrain.clone()).reduce(super::summary::TerrainSummary::worse_of);
    summary.ideal_turns = None;
    (summary.longest_flight_s, summary.hover_s) = (sum(|s| s.longest_flight_s), sum(|s| s.hover_s));
    summary.wind_margin_mps = each().map(|s| s.wind_margin_mps).fold(f64::INFINITY, f64::min);
    summary.set_warnings(warnings_of(&summary.warning_details, &flights));

    map_data.track = flights.iter().flat_map(|flight| flight.map_data.track.iter().copied()).collect();
    map_data.photos = flights.iter().flat_map(|flight| flight.map_data.photos.iter().copied()).collect();
    map_data.gaps = geo::unary_union(flights.iter().flat_map(|flight| &flight.map_data.gaps));
    map_data.profile.clear();
    map_data.crossings = crossings(&flights);
    summary.crossings = map_data.crossings.iter().map(|at| job.area.frame().to_place(*at)).collect();
    if aircraft_count > 1 {
        summary.warn([WarningKind::AircraftCross { places: summary.crossings.len() }]);
    }
    let time_of = |aircraft| {
        summary.flights.iter().filter(|s| s.aircraft_index == Some(aircraft)).map(|s| s.flight_s).sum::<f64>()
    };
    let (least_s, most_s) = (0..aircraft_count)
        .map(time_of)
        .fold((f64::MAX, 0.0_f64), |(least, most), time_s| (least.min(time_s), most.max(time_s)));
    if aircraft_count > 1 && most_s > EVEN_RATIO * least_s {
        summary.warn([WarningKind::UnevenAircraft { least_s, most_s }]);
    }
    job.passes = flights.iter().flat_map(|flight| flight.passes.iter().cloned()).collect();
    job.items.clone_from(&flights[0].items);
    (job.flights, job.refusal) = (flights, None);
    job
}

/// What the simulation of the whole job found is of a flight that nobody will make, so only the real flights count.
fn warnings_of(whole: &[Warning], flights: &[Survey]) -> Vec<Warning> {
    let kinds_of =
        |flight: &Survey| Vec::from_iter(flight.summary.warning_details.iter().map(|warning| warning.kind.clone()));
    let kinds: Vec<Vec<WarningKind>> = flights.iter().map(kinds_of).collect();
    let safe_height_m = |kind: &WarningKind| match kind {
        WarningKind::LowFailsafeReturn { safe_m, .. } => Some(*safe_m),
        _ => None,
    };
    let highest_safe_m = kinds.iter().flatten().filter_map(safe_height_m).reduce(f64::max);
    let mut warnings = Vec::from_iter(whole.iter().filter(|warning| !warning.kind.is_from_simulation()).cloned());
    for (own, number) in kinds.iter().zip(1..) {
        // One parameter serves all flights, so only the highest need is given.
        for kind in own.iter().filter(|kind| safe_height_m(kind).is_none_or(|safe_m| Some(safe_m) == highest_safe_m)) {
            let is_of_all = safe_height_m(kind).is_some() || kinds.iter().all(|others| others.contains(kind));
            let is_known = warnings.iter().any(|known| known.flight.is_none() && known.kind == *kind);
            warnings.extend((!is_known).then(|| Warning::new(kind.clone(), (!is_of_all).then_some(number))));
        }
    }
    warnings
}

fn crossings(flights: &[Survey]) -> Vec<Point> {
    let legs = flights
        .iter()
        .filter_map(|flight| Some((flight.summary.aircraft_index?, &flight.map_data.track)))
        .flat_map(|(aircraft, track)| {
            let line = LineString::from_iter(track.iter().map(|at| (at.x, at.y))).simplify(2.0);
            Vec::from_iter(line.lines().map(|line| (aircraft, line)))
        });
    let mut places: Vec<Point> = Vec::new();
    for (.., at) in meetings(legs).filter(|(one, other, _)| one != other) {
        places.extend(places.iter().all(|other| (other - at).norm() > SAME_CROSSING_M).then_some(at));
    }
    places
}
