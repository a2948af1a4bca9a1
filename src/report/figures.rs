//! Formats the summary of a survey as labelled lines of text.

use crate::format::{counted, percent_down};
use crate::survey::{FlownSummary, Severity, Summary, WarningKind};

pub(crate) fn minutes(time_s: f64) -> String {
    let whole_s = time_s.round() as u64;
    format!("{} min {:02} s", whole_s / 60, whole_s % 60)
}

pub(super) fn percent(share: f64) -> String {
    format!("{:.1}%", share * 100.0)
}

pub(super) fn height(s: &Summary) -> String {
    let follows_ground = s.terrain.as_ref().is_some_and(|terrain| terrain.follows_ground);
    format!("{:.0} m above {}", s.altitude_m, if follows_ground { "the ground" } else { "home" })
}

/// An area below 10 ha gets a second decimal.
pub(super) fn hectares(area_ha: f64) -> String {
    format!("{area_ha:.*}", if area_ha < 10.0 { 2 } else { 1 })
}

/// Returns the summary as labelled lines, with the warnings last.
pub(crate) fn rows(s: &Summary) -> Vec<(&'static str, String)> {
    let takeoff = match s.keeps_takeoff {
        true => "the original takeoff",
        false if s.warning_details.iter().any(|warning| warning.kind == WarningKind::NoTakeoff) => "no takeoff",
        false => "an added takeoff",
    };
    let Summary { photos, trigger_distance_m, gsd_cm, camera, .. } = s;
    let photos = match photos {
        0 => "none, since the survey triggers no camera".into(),
        _ if *trigger_distance_m == 0.0 => photos.to_string(),
        _ => format!("{photos}, every {trigger_distance_m:.1} m, at {gsd_cm:.1} cm per pixel with {camera}"),
    };
    let ending = if s.keeps_landing { "the original landing" } else { "return to launch" };
    let wind =
        s.wind().map_or("calm".into(), |[speed_mps, from_deg]| format!("{speed_mps} m/s at {from_deg:03.0} degrees"));
    let (strips, length_km) = (counted(s.strips.len(), "strip"), s.length_m / 1e3);
    let flat = if s.terrain.is_none() { "; the ground is assumed flat" } else { "" };
    let mut rows = vec![
        ("Area", format!("{} ha", hectares(s.area_ha))),
        ("Height", format!("{}, from {}{flat}", height(s), s.sources.altitude)),
        ("Spacing", format!("{:.1} m, from {}", s.spacing_m, s.sources.spacing)),
        ("Turn radius", format!("{:.0} m, from {}", s.turn_radius_m, s.sources.turn_radius)),
        ("Wind", format!("{wind}, from {}", s.sources.wind)),
        ("Wind limit", s.wind_limit()),
        ("Airspeed", format!("{:.1} m/s, from {}", s.airspeed_mps, s.sources.airspeed)),
        ("Route", format!("{}, {strips} on course {:03.0}, {length_km:.1} km", s.pattern, s.course_deg)),
        ("Photos", photos),
        ("Coverage", format!("{} from clean photos, in simulation", percent(s.clean_cover))),
    ];
    if s.photos > 0 {
        let (mapped, usable) = (percent_down(s.mapped), percent_down(s.usable_photos));
        let assumed = if s.is_overlap_assumed { "; 70% side and 75% front overlap are assumed" } else { "" };
        rows.push((
            "Mapped",
            format!("{mapped} of the area is in five or more photos; {usable} of the photos are usable{assumed}"),
        ));
    }
    rows.extend(
        s.shutter_per_s
            .map(|per_s| ("Shutter", format!("1/{per_s:.0} s or faster, for at most one pixel of motion blur"))),
    );
    rows.extend(
        (s.fenced_off_ha > 0.0).then(|| ("Fenced off", format!("{} ha of the area", hectares(s.fenced_off_ha)))),
    );
    rows.extend(s.terrain.as_ref().map(|terrain| {
        let ([low_m, high_m], least_m) = (terrain.photo_heights_m, terrain.least_clearance_m.floor());
        let photos =
            format!("photos from {low_m:.0} to {high_m:.0} m, at {:.1} cm per pixel or finer", terrain.coarsest_gsd_cm);
        ("Terrain", format!("{photos}; clearance at least {least_m} m from first photo to last"))
    }));
    rows.extend(s.flown.iter().flat_map(flown_rows));
    rows.push(("Time", format!("{} from first photo to last, {} in total", minutes(s.survey_s), minutes(s.flight_s))));
    if s.wind_margin_mps > 0.0 {
        rows.push(("Longest time", format!("{} in total, at the wind limit", minutes(s.longest_flight_s))));
    }
    rows.extend((s.hover_s > 0.0).then(|| ("Hover", format!("{} on the lift motors", minutes(s.hover_s)))));
    rows.extend(s.original.as_ref().map(|original| {
        let (time, coverage, mapped) =
            (minutes(original.survey_s), percent(original.clean_cover), percent_down(original.mapped));
        ("Original", format!("{time} from first photo to last, with {coverage} coverage and {mapped} mapped"))
    }));
    rows.push(("Outside", format!("turns reach {:.0} m outside the area in the expected wind", s.outside_m.ceil())));
    rows.push(("Firmware", format!("{} {}, from {}", s.autopilot, s.firmware, s.sources.firmware)));
    rows.push(("Mission", format!("{} items for {}, with {takeoff} and {ending}", s.items, s.autopilot)));
    rows.extend(s.flights.iter().zip(1..).map(|(flight, number): (_, usize)| {
        let aircraft = flight.aircraft_index.map(|index| format!(", by aircraft {}", index + 1)).unwrap_or_default();
        let (time, strips) = (minutes(flight.flight_s), counted(flight.strips.len(), "strip"));
        ("Flight", format!("{number}: {time}, {strips}, {} items{aircraft}", flight.items))
    }));
    rows.extend(s.tight_turns.as_ref().map(|advice| ("Advice", advice.text.clone())));
    let label = |severity| if severity == Severity::Danger { "DANGER: " } else { "" };
    rows.extend(
        s.warning_details.iter().map(|warning| ("Warning", format!("{}{}", label(warning.severity), warning.text))),
    );
    rows
}

/// Returns the figures of a flight that has been flown, as labelled lines.
pub(crate) fn flown_rows(s: &FlownSummary) -> Vec<(&'static str, String)> {
    let (photos, mapped, usable) =
        (counted(s.photos + s.unreported_photos, "photo"), percent_down(s.mapped), percent_down(s.usable_photos));
    let mut rows = vec![
        ("Flown before", format!("{photos}, with {} coverage", percent(s.clean_cover))),
        ("Flown map", format!("{mapped} of the area is in five or more photos; {usable} of the photos are usable")),
    ];
    rows.extend(
        (s.missed_photos > 0).then(|| ("Missed", format!("{} between the photos", counted(s.missed_photos, "shot")))),
    );
    rows.extend((s.unreported_photos > 0).then(|| {
        (
            "Not in log",
            format!(
                "{} that the map leaves out; the autopilot's own log has them",
                counted(s.unreported_photos, "photo")
            ),
        )
    }));
    if let (Some(airspeed_mps), Some(wind_mps), Some(from_deg)) = (s.airspeed_mps, s.wind_mps, s.wind_from_deg) {
        let wind = if wind_mps < 0.5 {
            "calm air".into()
        } else {
            format!("a wind of {wind_mps:.1} m/s from {from_deg:03.0} degrees")
        };
        rows.push(("Flown at", format!("{airspeed_mps:.1} m/s, in {wind}")));
    }
    rows.extend(s.differences.iter().map(|text| ("Difference", text.clone())));
    rows
}
