//! What a survey is planned from, and the way from each such thing to flights that fit.

use super::flights::{self, Limits};
use super::summary::FlownSummary;
use super::warning::WarningKind;
use super::work::{Style, Work, nothing_left};
use super::{FlownPhoto, Preferences, Survey, Vehicle, drawing, fresh, job, replan};
use crate::error::{Error, Result};
use crate::world::Area;

#[derive(Debug, Clone)]
pub(crate) enum Subject {
    Area(Area),
    /// The surveys in the file's mission, or else in the vehicle's.
    Mission,
    /// Strips of a job that was planned before.
    Work(Work),
}

impl Survey {
    pub(crate) fn of(subject: &Subject, preferences: &Preferences, vehicle: &Vehicle) -> Result<Self> {
        let vehicle = &vehicle.with_file(subject, preferences)?;
        let whole = match (subject, &preferences.flown) {
            (_, Some(photos)) => rest_of(subject, photos, preferences, vehicle)?,
            (Subject::Area(area), None) => fresh::of_area(area, preferences, vehicle)?,
            (Subject::Work(work), None) => fresh::of_work(work, preferences, vehicle)?,
            (Subject::Mission, None) => replan::survey(preferences, vehicle)?,
        };
        whole.into_job(preferences, vehicle)
    }

    /// This is the job planned as one flight. It is split if that is over a limit.
    pub(super) fn into_job(self, preferences: &Preferences, vehicle: &Vehicle) -> Result<Self> {
        let (whole, limits) = (self, Limits::of(preferences, &vehicle.aircraft(preferences)?.0));
        let flights =
            if limits.admit(&whole) { Vec::new() } else { flights::share(&whole, limits, preferences, vehicle)? };
        let count = flights.len().max(1);
        let mut job =
            if count == 1 && limits.fit(&whole) { whole } else { job::joined(whole, flights, limits.aircraft) };
        // Only the flights that will be flown can refuse the job.
        for (flight, number) in job.flights().iter().zip(1..) {
            let in_flight =
                |error: Error| if count > 1 { error.within(format_args!("flight {number}")) } else { error };
            flight.refusal.clone().map(in_flight).map_or(Ok(()), Err)?;
        }
        job.summary.warn(
            (count < limits.aircraft).then_some(WarningKind::FewerAircraft { used: count, given: limits.aircraft }),
        );
        Ok(job)
    }
}

fn rest_of(subject: &Subject, photos: &[FlownPhoto], preferences: &Preferences, vehicle: &Vehicle) -> Result<Survey> {
    let planned = match subject {
        Subject::Work(work) => work.clone(),
        Subject::Mission => drawing::work(preferences, vehicle)?,
        Subject::Area(area) => {
            let style = Style::of(&fresh::brief_of(area, preferences, vehicle)?);
            Work::inferred(area, style, preferences.get(|s| s.crosshatch) == Some(true), photos)?
        }
    };
    let progress = planned.progress(photos);
    let mut survey = fresh::of_work(&progress.rest.ok_or_else(nothing_left)?, preferences, vehicle)?;
    // Detours of our own stand between surveys too, so in a stored job they would pass for the pilot's.
    let is_telling =
        matches!(subject, Subject::Mission) || (preferences.terrain.is_none() && survey.scene.fence.is_empty());
    if is_telling && !matches!(subject, Subject::Area(_)) && drawing::has_other_items(preferences, vehicle) {
        survey.summary.warn([WarningKind::OtherItemsLeftOut]);
    }
    survey.summary.flown = Some(FlownSummary {
        photos: photos.len(),
        unreported_photos: progress.unreported_photos,
        clean_cover: progress.clean_share,
    });
    survey.scene.flown = Some(super::scene::Earlier {
        area: planned.area.shape().clone(),
        strips: planned.lots.iter().flat_map(|lot| &lot.strips).map(|strip| [strip.start, strip.end]).collect(),
        photos: progress.photos,
    });
    Ok(survey)
}
