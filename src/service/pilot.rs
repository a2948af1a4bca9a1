//! What the pilot hears. Every request ends in one text that starts `Survey ready` or `Survey failed`.

use super::Hub;
use crate::error::Error;
use crate::protocol::mav::MavSeverity::{self, *};
use crate::protocol::text::status_texts;
use crate::survey::Summary;

pub(super) fn report(hub: &Hub, outcome: Result<&Summary, &Error>) {
    let say = |severity: MavSeverity, words: &str| {
        status_texts(severity, words).into_iter().for_each(|text| hub.send_everywhere(text))
    };
    match outcome {
        Ok(summary) => {
            summary.warnings.iter().for_each(|warning| say(MAV_SEVERITY_WARNING, warning));
            let Summary { altitude_m, spacing_m, turn_radius_m, outside_m, photos, flight_s, .. } = summary;
            say(
                MAV_SEVERITY_INFO,
                &format!("Height {altitude_m:.0} m, spacing {spacing_m:.0} m, radius {turn_radius_m:.0} m"),
            );
            if let Some([speed_mps, from_deg]) = summary.wind {
                say(MAV_SEVERITY_INFO, &format!("Planned for a wind of {speed_mps} m/s from {from_deg:03.0}"));
            }
            say(MAV_SEVERITY_INFO, &format!("Turns reach {:.0} m outside the area", outside_m.ceil()));
            // No station notices a changed mission by itself.
            say(MAV_SEVERITY_INFO, "Download the mission to see it");
            say(
                MAV_SEVERITY_NOTICE,
                &format!(
                    "Survey ready: {} strips, {photos} photos, {:.0} min",
                    summary.strips.len(),
                    (flight_s / 60.0).ceil()
                ),
            );
        }
        Err(error) => {
            say(MAV_SEVERITY_WARNING, &error.to_string());
            say(MAV_SEVERITY_ERROR, &format!("Survey failed: {}", error.kind().brief()));
        }
    }
}
