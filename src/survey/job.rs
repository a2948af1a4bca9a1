//! Several flights as one survey: their totals, and where the paths of different aircraft cross.

use geo::{LineString, Simplify};

use super::Survey;
use super::clearance::FAILSAFE;
use crate::world::{Point, meetings};

/// Aircraft whose times are within this ratio have even shares.
const EVEN_RATIO: f64 = 1.1;
/// Crossings nearer each other than this are one place.
const SAME_CROSSING_M: f64 = 60.0;

/// `whole` is the job planned as one flight, which gives what the flights have in common. `flights` is not empty.
pub(super) fn joined(whole: Survey, mut flights: Vec<Survey>, aircraft_count: usize) -> Survey {
    let count = flights.len();
    let aircraft_count = aircraft_count.min(count);
    for (index, flight) in flights.iter_mut().enumerate() {
        let (own, all) = (&mut flight.summary, &whole.summary);
        own.aircraft_index = (aircraft_count > 1).then_some(index * aircraft_count / count);
        (own.sources, own.side_overlap_pct, own.front_overlap_pct) =
            (all.sources.clone(), all.side_overlap_pct, all.front_overlap_pct);
    }
    let mut job = whole;
    let (summary, scene) = (&mut job.summary, &mut job.scene);
    let sum = |figure: fn(&super::Summary) -> f64| flights.iter().map(|flight| figure(&flight.summary)).sum::<f64>();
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
    summary.terrain = each().filter_map(|s| s.terrain.clone()).reduce(super::TerrainSummary::worse_of);
    summary.ideal_turns = None;
    // What the rehearsal of the whole found is of a flight that nobody will make.
    summary.warnings.retain(|warning| !warning.starts_with("in rehearsal") && !warning.starts_with(FAILSAFE));
    let neediest = each().find(|s| {
        s.terrain.as_ref().map(|own| own.safe_return_height_m)
            == summary.terrain.as_ref().map(|all| all.safe_return_height_m)
    });
    summary.warnings.extend(
        neediest.into_iter().flat_map(|s| &s.warnings).filter(|warning| warning.starts_with(FAILSAFE)).cloned(),
    );
    for (number, flight) in (1..).zip(&flights) {
        let own = flight
            .summary
            .warnings
            .iter()
            .filter(|warning| !summary.warnings.contains(warning) && !warning.starts_with(FAILSAFE));
        summary.warnings.extend(Vec::from_iter(own.map(|warning| format!("flight {number}: {warning}"))));
    }

    scene.track = flights.iter().flat_map(|flight| flight.scene.track.iter().copied()).collect();
    scene.photos = flights.iter().flat_map(|flight| flight.scene.photos.iter().copied()).collect();
    scene.gaps = geo::unary_union(flights.iter().flat_map(|flight| &flight.scene.gaps));
    scene.profile.clear();
    scene.crossings = crossings(&flights);
    summary.crossings = scene.crossings.iter().map(|at| job.area.frame().to_place(*at)).collect();
    if aircraft_count > 1 {
        summary.warnings.push(format!(
            "Skylace does not keep aircraft apart: they share one home and one height, and their paths cross (places: {}); stagger the launches",
            summary.crossings.len()
        ));
    }
    let time_of = |aircraft| {
        summary.flights.iter().filter(|s| s.aircraft_index == Some(aircraft)).map(|s| s.flight_s).sum::<f64>()
    };
    let (least_s, most_s) = (0..aircraft_count)
        .map(time_of)
        .fold((f64::MAX, 0.0_f64), |(least, most), time_s| (least.min(time_s), most.max(time_s)));
    if aircraft_count > 1 && most_s > EVEN_RATIO * least_s {
        summary.warnings.push(format!(
            "the aircraft fly from {:.1} to {:.1} min, since the strips could not be shared more evenly",
            least_s / 60.0,
            most_s / 60.0
        ));
    }
    job.passes = flights.iter().flat_map(|flight| flight.passes.iter().cloned()).collect();
    job.items.clone_from(&flights[0].items);
    job.flights = flights;
    job
}

fn crossings(flights: &[Survey]) -> Vec<Point> {
    let legs = flights
        .iter()
        .filter_map(|flight| Some((flight.summary.aircraft_index?, &flight.scene.track)))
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
