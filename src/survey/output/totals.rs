//! Combines several flights into one survey: sums their figures, and finds where the paths of different aircraft cross.

use geo::{LineString, Simplify};

use super::flight_plan::FlightPlan;
use super::map_data::MapData;
use super::summary::{OriginalSummary, StripSummary, Summary};
use super::survey::Survey;
use crate::mission::{MissionItem, first_seq};
use crate::survey::checks::map_goal::MapQuality;
use crate::survey::checks::terrain_summary::TerrainSummary;
use crate::survey::input::strip_set::StripSet;
use crate::survey::input::warning::{Warning, WarningKind};
use crate::survey::simulation::overlap::Overlap;
use crate::world::{Area, LatLon, Point, intersections};

/// Aircraft whose times are within this ratio have even shares.
const EVEN_RATIO: f64 = 1.1;
/// Crossings nearer each other than this are one place.
const SAME_CROSSING_M: f64 = 60.0;

/// `unsplit` is the job planned as one flight, which gives what the flights have in common. `flights` is not empty.
pub(crate) fn join(unsplit: FlightPlan, mut flights: Vec<FlightPlan>, aircraft_count: usize) -> Survey {
    let (FlightPlan { summary: common, area, home, map_data, .. }, count) = (unsplit, flights.len());
    let aircraft_count = aircraft_count.min(count);
    for (index, FlightPlan { summary, .. }) in flights.iter_mut().enumerate() {
        summary.aircraft_index = (aircraft_count > 1).then_some(index * aircraft_count / count);
        summary.sources = common.sources.clone();
    }
    let map_data = joined_map(map_data, &area, &flights);
    let warnings = warnings_of(&common.warning_details, &flights);
    let places = map_data.crossings.iter().map(|at| area.frame().to_place(*at)).collect();
    let mut summary =
        total(common, flights.iter().map(|flight| flight.summary.clone()).collect(), places, &map_data.overlap);
    summary.set_warnings(warnings);
    if aircraft_count > 1 {
        summary.warn(aircraft_warnings(&summary, aircraft_count));
    }
    Survey { summary, flights, area, home, map_data }
}

/// Combines the sorties of one mission, whose `items` they are. `sorties` is not empty.
pub(crate) fn join_sorties(sorties: &[FlightPlan], area: &Area, items: Vec<MissionItem>) -> FlightPlan {
    let (first, each) = (sorties[0].clone(), || sorties.iter());
    let add = |one: OriginalSummary, other: OriginalSummary| OriginalSummary {
        survey_s: one.survey_s + other.survey_s,
        flight_s: one.flight_s + other.flight_s,
        photos: one.photos + other.photos,
        clean_cover: one.clean_cover.min(other.clean_cover),
        mapped: one.mapped.min(other.mapped),
        usable_photos: one.usable_photos.min(other.usable_photos),
        items: one.items.max(other.items),
    };
    let originals: Option<Vec<_>> = each().map(|sortie| sortie.summary.original.clone()).collect();
    let common = Summary {
        area_ha: area.hectares(),
        fenced_off_ha: each().map(|sortie| sortie.summary.fenced_off_ha).sum(),
        original: originals.and_then(|originals| originals.into_iter().reduce(add)),
        ..first.summary
    };
    let fenced_off = geo::unary_union(each().flat_map(|sortie| &sortie.map_data.fenced_off));
    let map_data = joined_map(MapData { fenced_off, ..first.map_data }, area, sorties);
    let mut summary =
        total(common, each().map(|sortie| sortie.summary.clone()).collect(), Vec::new(), &map_data.overlap);
    (summary.items, summary.flights) = (items.len() + first_seq(summary.autopilot), Vec::new());
    let mut first_block = 0;
    summary.strips.clear();
    for sortie in sorties {
        let numbered = |strip: &StripSummary| StripSummary { block: first_block + strip.block, ..strip.clone() };
        summary.strips.extend(sortie.summary.strips.iter().map(numbered));
        first_block += sortie.strip_set.groups.len();
    }
    let warnings = each().flat_map(|sortie| &sortie.summary.warning_details).map(|warning| warning.kind.clone());
    summary.warn(warnings.chain([WarningKind::Sorties { count: sorties.len() }]));
    let refusal =
        |(sortie, number): (&FlightPlan, usize)| Some(sortie.refusal.clone()?.within(format_args!("sortie {number}")));
    FlightPlan {
        summary,
        items,
        area: area.clone(),
        home: first.home,
        passes: each().flat_map(|sortie| sortie.passes.clone()).collect(),
        map_data,
        map_quality: each().filter_map(|sortie| sortie.map_quality).reduce(MapQuality::worse_of),
        is_kept: each().any(|sortie| sortie.is_kept),
        is_shaped_by_fence: each().any(|sortie| sortie.is_shaped_by_fence),
        tight_saving_s: each().map(|sortie| sortie.tight_saving_s).sum(),
        strip_set: StripSet {
            area: area.clone(),
            groups: each().flat_map(|sortie| sortie.strip_set.groups.clone()).collect(),
        },
        battery_s: each().map(|sortie| sortie.battery_s).fold(0.0, f64::max),
        refusal: each().zip(1..).find_map(refusal),
        attempts: each().flat_map(|sortie| sortie.attempts.clone()).collect(),
        simulations: each().map(|sortie| sortie.simulations).sum(),
    }
}

fn joined_map(common: MapData, area: &Area, flights: &[FlightPlan]) -> MapData {
    let maps = || flights.iter().map(|flight| &flight.map_data);
    MapData {
        track: maps().flat_map(|map| map.track.iter().copied()).collect(),
        photos: maps().flat_map(|map| map.photos.iter().copied()).collect(),
        gaps: geo::unary_union(maps().flat_map(|map| &map.gaps)),
        overlap: Overlap::sum(area.shape(), maps().map(|map| &map.overlap)),
        profile: Vec::new(),
        crossings: crossings(flights),
        ..common
    }
}

/// Every field is named, so that a new one cannot describe the unsplit flight by accident.
fn total(common: Summary, flights: Vec<Summary>, crossings: Vec<LatLon>, overlap: &Overlap) -> Summary {
    let each = || flights.iter();
    let sum = |figure: fn(&Summary) -> f64| each().map(figure).sum::<f64>();
    let flown_share = sum(|s| s.clean_cover * s.area_ha) / sum(|s| s.area_ha).max(f64::MIN_POSITIVE);
    Summary {
        pattern: common.pattern,
        autopilot: common.autopilot,
        firmware: common.firmware,
        is_vtol: common.is_vtol,
        camera: common.camera,
        area_ha: common.area_ha,
        altitude_m: common.altitude_m,
        gsd_cm: common.gsd_cm,
        course_deg: common.course_deg,
        span: common.span,
        turn_radius_m: common.turn_radius_m,
        spacing_m: common.spacing_m,
        trigger_distance_m: common.trigger_distance_m,
        side_overlap_pct: common.side_overlap_pct,
        front_overlap_pct: common.front_overlap_pct,
        is_overlap_assumed: common.is_overlap_assumed,
        advance_m: common.advance_m,
        fenced_off_ha: common.fenced_off_ha,
        keeps_takeoff: common.keeps_takeoff,
        keeps_landing: common.keeps_landing,
        wind_mps: common.wind_mps,
        wind_from_deg: common.wind_from_deg,
        airspeed_mps: common.airspeed_mps,
        sources: common.sources,
        original: common.original,
        flown: common.flown,
        length_m: sum(|s| s.length_m),
        survey_s: sum(|s| s.survey_s),
        flight_s: sum(|s| s.flight_s),
        longest_flight_s: sum(|s| s.longest_flight_s),
        hover_s: sum(|s| s.hover_s),
        outside_m: each().map(|s| s.outside_m).fold(0.0, f64::max),
        turns: each().map(|s| s.turns).sum(),
        photos: each().map(|s| s.photos).sum(),
        clean_cover: flown_share * (1.0 - common.fenced_off_ha / common.area_ha),
        mapped: overlap.mapped,
        usable_photos: overlap.usable_share(),
        shutter_per_s: each().filter_map(|s| s.shutter_per_s).reduce(f64::max),
        tight_turns: common.tight_turns,
        items: each().map(|s| s.items).max().unwrap_or(0),
        wind_margin_mps: each().map(|s| s.wind_margin_mps).fold(f64::INFINITY, f64::min),
        terrain: each().filter_map(|s| s.terrain.clone()).reduce(TerrainSummary::worse_of),
        strips: each().flat_map(|s| s.strips.iter().cloned()).collect(),
        ideal_turns: None,
        aircraft_index: None,
        warnings: Vec::new(),
        warning_details: Vec::new(),
        crossings,
        flights,
    }
}

fn aircraft_warnings(job: &Summary, aircraft_count: usize) -> Vec<WarningKind> {
    let time_s =
        |aircraft| job.flights.iter().filter(|s| s.aircraft_index == Some(aircraft)).map(|s| s.flight_s).sum::<f64>();
    let (shortest_s, longest_s) = (0..aircraft_count)
        .map(time_s)
        .fold((f64::MAX, 0.0_f64), |(least, most), time_s| (least.min(time_s), most.max(time_s)));
    let uneven = (longest_s > EVEN_RATIO * shortest_s).then_some(WarningKind::UnevenAircraft { shortest_s, longest_s });
    [WarningKind::AircraftCross { places: job.crossings.len() }].into_iter().chain(uneven).collect()
}

/// Collects the job's warnings. Those from the unsplit flight's simulation are dropped, because it is never flown.
fn warnings_of(unsplit: &[Warning], flights: &[FlightPlan]) -> Vec<Warning> {
    let kinds_of =
        |flight: &FlightPlan| Vec::from_iter(flight.summary.warning_details.iter().map(|warning| warning.kind.clone()));
    let kinds: Vec<Vec<WarningKind>> = flights.iter().map(kinds_of).collect();
    let safe_height_m = |kind: &WarningKind| match kind {
        WarningKind::LowFailsafeReturn { safe_m, .. } => Some(*safe_m),
        _ => None,
    };
    let highest_safe_m = kinds.iter().flatten().filter_map(safe_height_m).reduce(f64::max);
    let mut warnings = Vec::from_iter(unsplit.iter().filter(|warning| !warning.kind.is_from_simulation()).cloned());
    for (own, number) in kinds.iter().zip(1..) {
        // One parameter applies to all flights, so only the highest required return height is reported.
        for kind in own.iter().filter(|kind| safe_height_m(kind).is_none_or(|safe_m| Some(safe_m) == highest_safe_m)) {
            let is_of_all = safe_height_m(kind).is_some() || kinds.iter().all(|others| others.contains(kind));
            let is_known = warnings.iter().any(|known| known.flight.is_none() && known.kind == *kind);
            warnings.extend((!is_known).then(|| Warning::new(kind.clone(), (!is_of_all).then_some(number))));
        }
    }
    warnings
}

fn crossings(flights: &[FlightPlan]) -> Vec<Point> {
    let legs = flights
        .iter()
        .filter_map(|flight| Some((flight.summary.aircraft_index?, &flight.map_data.track)))
        .flat_map(|(aircraft, track)| {
            let line = LineString::from_iter(track.iter().map(|at| (at.x, at.y))).simplify(2.0);
            Vec::from_iter(line.lines().map(|line| (aircraft, line)))
        });
    let mut places: Vec<Point> = Vec::new();
    for (.., at) in intersections(legs).filter(|(one, other, _)| one != other) {
        places.extend(places.iter().all(|other| (other - at).norm() > SAME_CROSSING_M).then_some(at));
    }
    places
}
