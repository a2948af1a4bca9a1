//! Words the STATUSTEXTs that report a result to the pilot. Every request ends with one verdict, which starts with
//! `Survey ready`, `Survey failed` or `Mission restored`. Each text makes sense alone.

use super::model::outcome::{FenceRestore, Outcome, UploadDetails};
use crate::error::Error;
use crate::format::counted;
use crate::format::percent_down;
use crate::hub::Hub;
use crate::protocol::mav::MavSeverity;
use crate::protocol::mav::MavSeverity::*;
use crate::protocol::text::status_text;
use crate::survey::{FlownSummary, Severity, Summary, Survey};

pub(crate) const STATE_DAMAGED: &str = "A state file was damaged: check the mission";
/// Ground stations do not notice by themselves that the mission has changed.
const DOWNLOAD: &str = "Download the mission to see it";
/// More warnings would scroll the other texts off the screen. Dangers are never cut, and the log has every warning.
const MAX_WARNING_TEXTS: usize = 8;
/// QGroundControl shows a pop-up only for this severity or a worse one.
const POP_UP: MavSeverity = MAV_SEVERITY_ERROR;

pub(crate) fn warn(hub: &Hub, text: &str) {
    tracing::warn!("{text}");
    hub.send_paced(None, status_text(MAV_SEVERITY_WARNING, text), false);
}

/// Warns the pilot with `text`. The cause goes only to the log.
pub(crate) fn warn_because(hub: &Hub, text: &str, cause: &Error) {
    tracing::warn!("{cause}");
    warn(hub, text);
}

pub(crate) fn tell(hub: &Hub, text: &str) {
    tracing::info!("{text}");
    hub.send_paced(None, status_text(MAV_SEVERITY_NOTICE, text), false);
}

pub(crate) fn inform(hub: &Hub, text: &str) {
    tracing::debug!("{text}");
    hub.send_paced(None, status_text(MAV_SEVERITY_INFO, text), false);
}

pub(crate) fn coverage_so_far(flown: &FlownSummary, has_later_flight: bool) -> Vec<String> {
    let next = match (!flown.is_complete, has_later_flight) {
        (true, _) => "action 4 plans the rest",
        (false, true) => "action 5 is next",
        (false, false) => "the job is done",
    };
    let missed =
        (flown.missed_photos > 0).then(|| format!("The camera missed {}", counted(flown.missed_photos, "shot")));
    let mapped = format!("Mapped {} by {} reported photos", percent_down(flown.mapped), flown.photos);
    missed.into_iter().chain([mapped, format!("Photos cover {}%: {next}", whole_percent(flown.clean_cover))]).collect()
}

/// Used for a mission that Skylace did not plan, because its lines are analysed only on request.
pub(crate) fn photo_count(count: usize) -> String {
    format!("{count} photos: action 4 plans any gaps")
}

/// Sends the dangers, the other warnings, the facts and the verdict, in this order. A reminder follows later, because a
/// radio may lose the verdict.
pub(crate) fn report(hub: &Hub, outcome: Result<&Outcome, &Error>) {
    let Report { dangers, mut warnings, facts, verdict, reminder } = Report::new(outcome);
    let room = MAX_WARNING_TEXTS.saturating_sub(dangers.len());
    if warnings.len() > room {
        warnings.splice(room.saturating_sub(1).., ["More warnings are in Skylace's log".into()]);
    }
    let verdict_severity = if outcome.is_ok() { MAV_SEVERITY_NOTICE } else { POP_UP };
    let parts = [
        (dangers, POP_UP, true),
        (warnings, MAV_SEVERITY_WARNING, false),
        (facts, MAV_SEVERITY_INFO, false),
        (vec![verdict], verdict_severity, true),
    ];
    for (texts, severity, is_essential) in parts {
        texts.iter().for_each(|text| hub.send_paced(None, status_text(severity, text), is_essential));
    }
    hub.remind(Some(status_text(POP_UP, &reminder)));
}

/// The verdict, as the pilot's ground station gets it.
pub(crate) fn verdict(outcome: Result<&Outcome, &Error>) -> String {
    Report::new(outcome).verdict
}

/// The texts about one result.
#[derive(Default)]
struct Report {
    dangers: Vec<String>,
    warnings: Vec<String>,
    facts: Vec<String>,
    verdict: String,
    /// It has none of the verdicts' words, so that no client counts a second verdict.
    reminder: String,
}

impl Report {
    fn new(outcome: Result<&Outcome, &Error>) -> Self {
        let uploaded = Self {
            facts: vec![DOWNLOAD.into()],
            reminder: "Skylace: upload OK. Now download the mission".into(),
            ..Self::default()
        };
        match outcome {
            Ok(Outcome::Survey { survey, details }) => {
                let Summary { strips, photos, flight_s, .. } = &survey.flights()[0].summary;
                let (strips, minutes) = (strips.len(), whole_minutes(*flight_s));
                let (dangers, warnings) = warnings_of(survey, details);
                let verdict = format!("Survey ready: {strips} strips, {photos} photos, {minutes} min");
                Self { dangers, warnings, facts: facts_of(survey, details), verdict, ..uploaded }
            }
            Ok(Outcome::Finished) => {
                Self { verdict: "Survey ready: the interrupted upload is complete".into(), ..uploaded }
            }
            Ok(Outcome::Restored { items, fence }) => {
                let warning = (*fence == FenceRestore::LeftChanged)
                    .then(|| "Fence not restored: it changed after the upload".into());
                let with_fence = if *fence == FenceRestore::PutBack { ", and the fence" } else { "" };
                Self {
                    warnings: Vec::from_iter(warning),
                    verdict: format!("Mission restored: {items} items{with_fence}"),
                    reminder: "Skylace: your old mission is back. Now download it".into(),
                    ..uploaded
                }
            }
            Err(error) => Self {
                warnings: error.short_texts().to_vec(),
                verdict: format!("Survey failed: {}", error.reason().short_text()),
                reminder: format!("Skylace error: {}", error.reason().short_text()),
                ..Self::default()
            },
        }
    }
}

/// Returns the dangers and the other warnings. A later flight reports its own in full when it is uploaded.
fn warnings_of(survey: &Survey, details: &UploadDetails) -> (Vec<String>, Vec<String>) {
    let UploadDetails { has_unfenced, flight, follows_unflown, refused_items, .. } = *details;
    let of_upload = [
        has_unfenced.then(|| "Polygon taken off the fence; undo puts it back".into()),
        follows_unflown.then(|| format!("No photos from flight {}; undo restores it", flight - 1)),
        refused_items.map(|count| format!("No room for {count} items, so the job is split")),
    ];
    let (mut dangers, mut others) = (Vec::new(), Vec::from_iter(of_upload.into_iter().flatten()));
    for warning in &survey.summary().warning_details {
        match (warning.flight, warning.severity) {
            (None | Some(1), Severity::Danger) => dangers.extend(warning.kind.short_texts()),
            (None | Some(1), _) => others.extend(warning.kind.short_texts()),
            (Some(later), Severity::Danger) => {
                dangers.push(format!("DANGER in flight {}: see Skylace's log", flight + later - 1));
            }
            (Some(_), _) => {}
        }
    }
    dangers.dedup();
    (dangers, others)
}

fn facts_of(survey: &Survey, details: &UploadDetails) -> Vec<String> {
    let (summary, flights) = (survey.summary(), survey.flights());
    let Summary { flight_s, clean_cover, .. } = summary;
    let Summary { altitude_m, spacing_m, turn_radius_m, outside_m, .. } = &flights[0].summary;
    let mut facts = vec![format!("Height {altitude_m:.0} m, spacing {spacing_m:.0} m, radius {turn_radius_m:.0} m")];
    facts.extend(
        summary
            .wind()
            .map(|[speed_mps, from_deg]| format!("Planned for a wind of {speed_mps} m/s from {from_deg:03.0}")),
    );
    // Both simulated flights are shown, because the pilot's own mission is often the faster one.
    facts.extend(summary.original.as_ref().map(|original| {
        let (coverage_pct, was_pct) = (whole_percent(*clean_cover), whole_percent(original.clean_cover));
        format!(
            "Coverage {coverage_pct}% in {} min, was {was_pct}% in {}",
            whole_minutes(*flight_s),
            whole_minutes(original.flight_s)
        )
    }));
    if summary.photos > 0 {
        let (mapped, usable_pct) = (percent_down(summary.mapped), whole_percent(summary.usable_photos));
        facts.push(match &summary.original {
            Some(original) => {
                format!("Mapped {mapped}, was {}; {usable_pct}% usable photos", percent_down(original.mapped))
            }
            None => format!("Mapped {mapped}, clean {}%; {usable_pct}% usable photos", whole_percent(*clean_cover)),
        });
        facts.extend(summary.is_overlap_assumed.then(|| "Mapped assumes 70/75% overlap: set SL_CAMERA".into()));
    } else if summary.original.is_none() && whole_percent(*clean_cover) < 99.0 {
        facts.push(format!("Coverage is only {}%", whole_percent(*clean_cover)));
    }
    facts.extend(summary.tight_turns.as_ref().map(|advice| advice.short_text.clone()));
    let (flight, to_come) = (details.flight, flights.len() - 1);
    facts.extend(match (details.is_gap_fill, to_come) {
        (true, 0) => None,
        (true, _) => Some(format!("Gap flights after this: {to_come}; use action 4 again")),
        (false, 0) => {
            (flight > 1).then(|| format!("Flight {flight} is this job's last")).filter(|_| summary.original.is_none())
        }
        (false, _) => Some(format!("Flight {flight} of {}; action 5 uploads the next", flight + to_come)),
    });
    facts.push(format!("Turns reach {:.0} m outside the area", outside_m.ceil()));
    facts.extend([DOWNLOAD.into(), flights[0].summary.wind_limit()]);
    facts
}

fn whole_minutes(time_s: f64) -> f64 {
    (time_s / 60.0).ceil()
}

fn whole_percent(share: f64) -> f64 {
    (share * 100.0 + 1e-6).floor()
}
