//! Builds the report as one self-contained HTML file: a map, followed by a list of sections.

use super::comparison::Comparison;
use super::figures::{hectares, height, minutes, percent};
use super::html::{cells, escaped, facts, section, table};
use super::job;
use super::map::Map;
use crate::format::{counted, percent_down};
use crate::survey::{Severity, Sources, Summary, Survey, Warning};
use crate::world::{LatLon, course_deg};

pub(crate) fn text(report: &Report) -> String {
    let (survey, summary) = (report.survey, report.survey.summary());
    let sections = [
        warnings(summary),
        job::earlier(summary),
        job::flights(summary),
        job::terrain(survey),
        format!(
            "<div class=\"columns\">\n{}</div>\n",
            [photography(survey), flight(summary), mission(survey)].concat()
        ),
        report.comparison.as_ref().map(|comparison| patterns(comparison, summary)).unwrap_or_default(),
        strips(survey),
    ];
    let flat = if summary.terrain.is_none() { " The ground is assumed flat, at the height of home." } else { "" };
    let notes = format!(
        "<p>Times, photos and coverage come from a simulation, in which a model of the aircraft and its autopilot flies this mission. \
         The survey runs from the first photo to the last. {COVERAGE_NOTE}</p>\n<p>{}{flat}</p>\n",
        escaped(&sources(summary))
    );
    let (map, centre) = (Map::of_survey(survey), survey.area.centre());
    Page {
        kind: "survey plan",
        title: &report.title,
        centre,
        map,
        headline: headline(summary),
        sections: sections.concat(),
        notes,
    }
    .text()
}

pub(super) const COVERAGE_NOTE: &str =
    "Coverage is the share of the area in clean photos, which are taken with the wings level and on their line.";
pub(crate) const STYLE: &str = concat!(include_str!("page.css"), include_str!("map.css"));

/// The parts of a page. All except the title are HTML.
pub(super) struct Page<'a> {
    pub kind: &'static str,
    pub title: &'a str,
    pub centre: LatLon,
    pub map: Map,
    pub headline: String,
    pub sections: String,
    pub notes: String,
}

impl Page<'_> {
    pub fn text(&self) -> String {
        format!(
            include_str!("page.html"),
            kind = self.kind,
            title = escaped(self.title),
            style = STYLE,
            centre = place(self.centre),
            map = self.map.figure(),
            headline = self.headline,
            sections = self.sections,
            notes = self.notes,
            version = env!("CARGO_PKG_VERSION"),
            script = include_str!("map.js"),
        )
    }
}

/// Each figure is a label, a value and a unit.
pub(super) fn large_figures(figures: &[(&str, String, &str)]) -> String {
    figures
        .iter()
        .map(|(label, value, unit)| format!("<div><dt>{label}</dt><dd>{value}<small>{unit}</small></dd></div>\n"))
        .collect()
}

fn headline(s: &Summary) -> String {
    let figures = [
        ("Area", hectares(s.area_ha), " ha"),
        ("Flight time", format!("{:.0}", (s.flight_s / 60.0).max(1.0)), " min"),
        ("Photos", s.photos.to_string(), ""),
        ("Resolution", format!("{:.1}", s.gsd_cm), " cm/px"),
        ("Height", format!("{:.0}", s.altitude_m), " m"),
        if s.photos > 0 {
            ("Mapped", percent_down(s.mapped).replace('%', ""), "%")
        } else {
            ("Coverage", format!("{:.1}", s.clean_cover * 100.0), "%")
        },
    ];
    let pointer = match s.warnings.len() {
        0 => String::new(),
        count => format!("<a href=\"#warnings\">{} to read</a>\n", counted(count, "warning")),
    };
    format!("{}<p class=\"wind-limit\">{}</p>\n{pointer}", large_figures(&figures), s.wind_limit())
}

fn warnings(s: &Summary) -> String {
    let item = |warning: &Warning| {
        let label = if warning.severity == Severity::Danger { "<strong>Danger:</strong> " } else { "" };
        format!("<li>{label}{}.</li>\n", escaped(&capitalised(&warning.text)))
    };
    let items = String::from_iter(s.warning_details.iter().map(item));
    if items.is_empty() { items } else { section("warnings", "Before you fly", &format!("<ul>\n{items}</ul>\n")) }
}

fn photography(survey: &Survey) -> String {
    let s = survey.summary();
    let overlaps = s.front_overlap_pct.zip(s.side_overlap_pct);
    let unclean = survey.map_data.photos.iter().filter(|(_, is_clean)| !is_clean).count();
    let rows = [
        ("Camera", s.camera.clone()),
        ("Height", height(s)),
        ("Overlap", overlaps.map(|(front, side)| format!("{front:.0}% front, {side:.0}% side")).unwrap_or_default()),
        ("Line spacing", format!("{:.1} m", s.spacing_m)),
        ("Photo spacing", format!("{:.1} m", s.trigger_distance_m)),
        ("Clean photos", format!("{} of {}", s.photos.saturating_sub(unclean), s.photos)),
        ("Clean coverage", percent(s.clean_cover)),
        ("Usable photos", if s.photos > 0 { percent_down(s.usable_photos) } else { String::new() }),
        ("Mapped", if s.photos > 0 { percent_down(s.mapped) } else { String::new() }),
        ("Shutter", s.shutter_per_s.map(|per_s| format!("1/{per_s:.0} s or faster")).unwrap_or_default()),
        ("Fenced off", if s.fenced_off_ha > 0.0 { format!("{} ha", hectares(s.fenced_off_ha)) } else { String::new() }),
    ];
    facts("photography", "Photography", &rows)
}

fn flight(s: &Summary) -> String {
    let wind = s.wind().map_or("Calm".into(), |[speed_mps, from_deg]| format!("{speed_mps} m/s from {from_deg:03.0}°"));
    let rows = [
        ("Whole flight", minutes(s.flight_s)),
        ("Survey time", minutes(s.survey_s)),
        ("Survey length", format!("{:.1} km", s.length_m / 1e3)),
        ("Strips", format!("{} on course {:03.0}°", s.strips.len(), s.course_deg)),
        ("Turn radius", format!("{:.0} m", s.turn_radius_m)),
        ("Advice", s.tight_turns.as_ref().map(|advice| advice.text.clone()).unwrap_or_default()),
        ("Outside the area", format!("Up to {:.0} m in the expected wind", s.outside_m.ceil())),
        ("Wind", wind),
        ("Wind limit", s.wind_limit()),
        ("Longest flight at wind limit", minutes(s.longest_flight_s)),
    ];
    facts("flight", "Flight", &rows)
}

fn mission(survey: &Survey) -> String {
    let (s, own) = (survey.summary(), "From the original mission");
    let rows = [
        ("Autopilot", format!("{} {}{}", s.autopilot, s.firmware, if s.is_vtol { ", VTOL" } else { "" })),
        ("Airspeed", format!("{:.1} m/s", s.airspeed_mps)),
        ("Home", place(survey.home.place)),
        ("Elevation", format!("{:.0} m AMSL", survey.home.amsl_m)),
        ("Takeoff", if s.keeps_takeoff { own } else { "Added" }.into()),
        ("Ending", if s.keeps_landing { own } else { "Return to launch" }.into()),
        ("Items", s.items.to_string()),
    ];
    facts("mission", "Mission", &rows)
}

fn sources(s: &Summary) -> String {
    let Sources { altitude, spacing, turn_radius, wind, airspeed, firmware } = &s.sources;
    format!(
        "The height is from {altitude}, the spacing from {spacing}, the turn radius from {turn_radius}, and the wind from {wind}. \
         The airspeed is from {airspeed}, and the autopilot's version from {firmware}."
    )
}

fn patterns(comparison: &Comparison, chosen: &Summary) -> String {
    let rows = String::from_iter(comparison.rows().into_iter().map(|(name, figures)| {
        let is_chosen = name == chosen.pattern.to_string();
        let (class, tag) = if is_chosen { ("chosen", "<span class=\"tag\">this plan</span>") } else { ("", "") };
        let figures = figures.map(|figures| cells(&figures)).unwrap_or_else(|refusal| {
            let (columns, sentence) = (Comparison::COLUMNS.len(), refusal.to_string());
            let cause = sentence.rsplit_once("; ").map_or(sentence.as_str(), |(cause, _fix)| cause);
            format!("<td class=\"refused\" colspan=\"{columns}\">Refused: {}</td>", escaped(cause))
        });
        format!("<tr class=\"{class}\"><th scope=\"row\">{}{tag}</th>{figures}</tr>\n", capitalised(&name))
    }));
    let note = "<p class=\"note\">Optimized is the quickest order that a search found. Interlaced skips as many lines as a \
                turn is wide. Adjacent flies each line after its neighbour.</p>\n";
    section(
        "patterns",
        "Patterns side by side",
        &(table(&[&["Pattern"], &Comparison::COLUMNS[..]].concat(), &rows) + note),
    )
}

fn strips(survey: &Survey) -> String {
    let strips = survey.passes().map(|pass| &pass.strip).zip(&survey.summary().strips).zip(1..);
    let rows = String::from_iter(strips.map(|((strip, summary), number): (_, usize)| {
        let course = format!("{:03}°", course_deg(strip.end - strip.start).round() % 360.0);
        let figures =
            [course, format!("{:.0} m", strip.length_m()), place(summary.camera_on), place(summary.camera_off)];
        format!("<tr><th scope=\"row\">{number}</th>{}</tr>\n", cells(&figures))
    }));
    let table = table(&["Strip", "Course", "Length", "Camera on", "Camera off"], &rows);
    format!("<details id=\"strips\">\n<summary>Strips in flying order</summary>\n{table}</details>\n")
}

fn place(LatLon { lat_deg, lon_deg }: LatLon) -> String {
    let (north, east) = (if lat_deg < 0.0 { 'S' } else { 'N' }, if lon_deg < 0.0 { 'W' } else { 'E' });
    format!("{:.5}°\u{a0}{north}, {:.5}°\u{a0}{east}", lat_deg.abs(), lon_deg.abs())
}

pub(super) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A survey with the title and the pattern comparison that its output files show.
pub(crate) struct Report<'a> {
    pub survey: &'a Survey,
    pub title: String,
    pub comparison: Option<Comparison>,
}
