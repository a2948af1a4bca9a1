//! The survey of an area, between a takeoff and a landing.

use super::brief::Brief;
use super::composition::Composition;
use super::ends::Ends;
use super::route::Router;
use super::{Preferences, Survey, Vehicle, ends, readiness, verdict};
use crate::error::Result;
use crate::mission::{Kept, Step};
use crate::world::{Area, Home, Point};

pub(super) fn survey(area: &Area, preferences: &Preferences, vehicle: &Vehicle) -> Result<Survey> {
    let (brief, ends, mut composition) = opened(area, preferences, vehicle)?;
    let crosshatch = preferences.get(|s| s.crosshatch).unwrap_or(false);
    let (mut course_deg, mut at) = (preferences.get(|s| s.course_deg), ends.survey_at);
    for is_last in [!crosshatch, true].into_iter().take(1 + usize::from(crosshatch)) {
        let mut joins = composition.joins(&brief, &(at..at))?;
        if !is_last {
            joins.destination = Point::origin();
            joins.onward =
                Step::Waypoint { at: joins.destination, height_m: brief.photos.altitude_m, acceptance_m: 0.0 };
        }
        let router = Router::over_area(&brief, &joins, course_deg)?;
        // A first pass that is cut into parts would have no one course for the second to cross.
        let router = if is_last { router } else { router.in_one_part() };
        let draft = router.draft()?;
        course_deg = Some((draft.route.course_deg + 90.0) % 180.0);
        at = composition.add(brief.clone(), at..at, draft);
    }
    let mut survey = verdict::survey(&composition, area, preferences, vehicle, ends.warnings)?;
    (survey.summary.keeps_takeoff, survey.summary.keeps_landing) = (ends.keeps_takeoff, ends.keeps_landing);
    Ok(survey)
}

/// The costs by which the optimized pattern chooses its order, with its strips in that order.
pub(super) fn order_costs(area: &Area, preferences: &Preferences) -> Result<Vec<Vec<f64>>> {
    let (brief, ends, composition) = opened(area, preferences, &Vehicle::default())?;
    let joins = composition.joins(&brief, &(ends.survey_at..ends.survey_at))?;
    let router = Router::over_area(&brief, &joins, preferences.get(|s| s.course_deg))?;
    Ok(router.timing.turn_times_s(&router.searched(&router.timing).tour.strips))
}

fn opened<'a>(
    area: &'a Area,
    preferences: &Preferences,
    vehicle: &Vehicle,
) -> Result<(Brief<'a>, Ends, Composition<'a>)> {
    let kept_takeoff = |home: &Home| Kept::of(&vehicle.mission, home.amsl_m).takeoff();
    let brief = Brief::new(area, preferences, vehicle, kept_takeoff)?;
    let (mut ends, mission) = Ends::new(&brief, vehicle)?;
    let (parked, warning) = ends::parked(&brief, &mission);
    ends.warnings.extend(warning);
    readiness::admit(&brief, preferences, vehicle)?;
    Ok((brief, ends, Composition { mission, blocks: Vec::new(), parked, shortens_loops: false }))
}
