//! Figures as text for a terminal.

use std::fmt::Display;
use std::io::Write;

pub(super) use crate::report::minutes;
use crate::survey::Summary;

/// Writes a line of the result. Unlike `println!`, it does not panic when the reader has gone.
pub(super) fn line(text: impl Display) {
    writeln!(std::io::stdout(), "{}", printable(text)).ok();
}

pub(super) fn note(text: impl Display) {
    writeln!(std::io::stderr(), "{}", printable(text)).ok();
}

/// Names from a user's file must not drive the terminal.
fn printable(text: impl Display) -> String {
    text.to_string().replace(|c: char| c.is_control() && c != '\n', "?")
}

pub(super) fn json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    line(serde_json::to_string(value)?);
    Ok(())
}

pub(super) fn summary(s: &Summary) {
    let takeoff = if s.keeps_takeoff { "its old takeoff" } else { "an added takeoff" };
    let ending = if s.keeps_landing { "its old landing" } else { "return to launch" };
    let wind =
        s.wind.map_or("calm".into(), |[speed_mps, from_deg]| format!("{speed_mps} m/s at {from_deg:03.0} degrees"));
    let rows = [
        ("Area", format!("{:.1} ha", s.area_ha)),
        (
            "Height",
            format!("{:.0} m above home, from {}; the ground is taken as flat", s.altitude_m, s.sources.altitude),
        ),
        ("Spacing", format!("{:.1} m, from {}", s.spacing_m, s.sources.spacing)),
        ("Turn radius", format!("{:.0} m, from {}", s.turn_radius_m, s.sources.turn_radius)),
        ("Wind", format!("{wind}, from {}", s.sources.wind)),
        (
            "Route",
            format!(
                "{}, {} strips on course {:03.0}, {:.1} km",
                s.pattern,
                s.strips.len(),
                s.course_deg,
                s.length_m / 1e3
            ),
        ),
        (
            "Photos",
            format!(
                "{}, every {:.1} m, at {:.1} cm a pixel with {}",
                s.photos, s.trigger_distance_m, s.gsd_cm, s.camera
            ),
        ),
        ("Clean cover", format!("{:.1}% in rehearsal", s.clean_cover * 100.0)),
        ("Time", format!("{} from first photo to last, {} in all", minutes(s.survey_s), minutes(s.flight_s))),
        ("Outside", format!("turns reach {:.0} m outside the area", s.outside_m.ceil())),
        ("Mission", format!("{} items for {}, with {takeoff} and {ending}", s.items, s.autopilot)),
    ];
    rows.iter().for_each(|(label, text)| row(label, text));
    s.warnings.iter().for_each(|warning| row("Warning", warning));
}

pub(super) fn row(label: &str, text: impl Display) {
    line(format_args!("{label:<12} {text}"));
}

pub(super) fn result(figures: &Summary, as_json: bool) -> anyhow::Result<()> {
    if as_json {
        return json(figures);
    }
    summary(figures);
    Ok(())
}
