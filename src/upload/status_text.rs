//! Words the STATUSTEXTs that report a result to the pilot. Every request ends with one verdict, which starts with
//! `Survey ready`, `Survey failed` or `Mission restored`.

use super::model::outcome::{FenceRestore, Outcome, UploadDetails};
use crate::error::Error;
use crate::hub::Hub;
use crate::protocol::Message;
use crate::protocol::mav::MavSeverity;
use crate::protocol::mav::MavSeverity::*;
use crate::protocol::text::status_texts;
use crate::survey::{Severity, Summary, Survey};

pub(crate) const STATE_DAMAGED: &str = "A state file was damaged: check the mission";
/// Ground stations do not notice by themselves that the mission has changed.
const DOWNLOAD: &str = "Download the mission to see it";
/// More warnings would scroll the other texts off the screen. Dangers are never cut, and the log has every warning.
const MAX_WARNING_TEXTS: usize = 8;

pub(crate) fn warn(hub: &Hub, sentence: &str) {
    tracing::warn!("{sentence}");
    status_texts(MAV_SEVERITY_WARNING, sentence).into_iter().for_each(|text| hub.send_on(None, text));
}

pub(crate) fn tell(hub: &Hub, sentence: &str) {
    tracing::info!("{sentence}");
    status_texts(MAV_SEVERITY_NOTICE, sentence).into_iter().for_each(|text| hub.send_on(None, text));
}

pub(crate) fn coverage_so_far(clean_share: f64, has_gaps: bool, has_later_flight: bool) -> String {
    let next = match (has_gaps, has_later_flight) {
        (true, _) => "action 4 plans the rest",
        (false, true) => "action 5 is next",
        (false, false) => "the job is done",
    };
    format!("Photos cover {}%: {next}", whole_percent(clean_share))
}

/// Used for a mission that Skylace did not plan, because its lines are analysed only on request.
pub(crate) fn photo_count(count: usize) -> String {
    format!("{count} photos: action 4 plans any gaps")
}

pub(crate) fn report(hub: &Hub, outcome: Result<&Outcome, &Error>) {
    messages_for(outcome).into_iter().for_each(|text| hub.send_on(None, text));
}

fn messages_for(outcome: Result<&Outcome, &Error>) -> Vec<Message> {
    let (warnings, facts, verdict) = words_for(outcome);
    let severity = if outcome.is_ok() { MAV_SEVERITY_NOTICE } else { MAV_SEVERITY_ERROR };
    let texts = |severity: MavSeverity, sentences: Vec<String>| {
        sentences.into_iter().flat_map(move |sentence| status_texts(severity, &sentence))
    };
    let (dangers, others): (Vec<_>, Vec<_>) =
        warnings.into_iter().partition(|(severity, _)| *severity == Severity::Danger);
    let [dangers, mut others] = [dangers, others].map(|warnings| {
        Vec::from_iter(texts(MAV_SEVERITY_WARNING, warnings.into_iter().map(|(_, text)| text).collect()))
    });
    let room = MAX_WARNING_TEXTS.saturating_sub(dangers.len());
    if others.len() > room {
        others.splice(room.saturating_sub(1).., status_texts(MAV_SEVERITY_WARNING, "... the rest is in Skylace's log"));
    }
    let closing = texts(MAV_SEVERITY_INFO, facts).chain(texts(severity, vec![verdict]));
    dangers.into_iter().chain(others).chain(closing).collect()
}

/// Returns the warnings, the facts and the verdict.
fn words_for(outcome: Result<&Outcome, &Error>) -> (Vec<(Severity, String)>, Vec<String>, String) {
    match outcome {
        Ok(Outcome::Survey { survey, details }) => {
            let Summary { strips, photos, flight_s, .. } = &survey.flights()[0].summary;
            let UploadDetails { has_unfenced, flight, follows_unflown, refused_items, .. } = *details;
            let warnings = [
                has_unfenced.then(|| "Polygon taken off the fence; undo puts it back".into()),
                follows_unflown.then(|| format!("No photos from flight {}; undo restores it", flight - 1)),
                refused_items.map(|count| format!("No room for {count} items, so the job is split")),
            ];
            let of_plan =
                survey.summary().warning_details.iter().map(|warning| (warning.severity, warning.text.clone()));
            let warnings =
                warnings.into_iter().flatten().map(|text| (Severity::Caution, text)).chain(of_plan).collect();
            let verdict =
                format!("Survey ready: {} strips, {photos} photos, {} min", strips.len(), whole_minutes(*flight_s));
            (warnings, facts_of(survey, details), verdict)
        }
        Ok(Outcome::Finished) => {
            (Vec::new(), vec![DOWNLOAD.into()], "Survey ready: the interrupted upload is complete".into())
        }
        Ok(Outcome::Restored { items, fence }) => {
            let warning = (*fence == FenceRestore::LeftChanged)
                .then(|| (Severity::Caution, "Fence not restored: it changed after the upload".into()));
            let verdict = format!(
                "Mission restored: {items} items{}",
                if *fence == FenceRestore::PutBack { ", and the fence" } else { "" }
            );
            (Vec::from_iter(warning), vec![DOWNLOAD.into()], verdict)
        }
        Err(error) => (
            vec![(Severity::Caution, error.to_string())],
            Vec::new(),
            format!("Survey failed: {}", error.reason().short_text()),
        ),
    }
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
