//! What a survey is planned from, and the way from each such thing to flights that fit.

use super::flights::{self, Limits};
use super::summary::FlownSummary;
use super::work::{Style, Work, nothing_left};
use super::{FlownPhoto, Preferences, Survey, Vehicle, drawing, fresh, job, replan};
use crate::error::Result;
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
        let (vehicle, limits) = (&vehicle.with_file(subject, preferences)?, Limits::of(preferences));
        let whole = match (subject, &preferences.flown) {
            (_, Some(photos)) => rest_of(subject, photos, preferences, vehicle)?,
            (Subject::Area(area), None) => fresh::of_area(area, preferences, vehicle)?,
            (Subject::Work(work), None) => fresh::of_work(work, preferences, vehicle)?,
            (Subject::Mission, None) => replan::survey(preferences, vehicle, limits)?,
        };
        if limits.admit(&whole) {
            return Ok(whole);
        }
        let flights = flights::share(&whole, limits, preferences, vehicle)?;
        let count = flights.len();
        let mut job = if count == 1 && limits.aircraft > 1 && limits.fit(&whole) {
            whole
        } else {
            job::joined(whole, flights, limits.aircraft)
        };
        job.summary.warnings.extend(
            (count < limits.aircraft)
                .then(|| format!("there are strips for only {count} of the {} aircraft", limits.aircraft)),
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
        survey.summary.warnings.push("only the takeoff and landing are kept, and the mission's other items are left out; check the way out and back".into());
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
