//! A new mission between a takeoff and a landing: for an area, or for strips that are already laid.

use super::brief::Brief;
use super::composition::{Composition, Joins};
use super::draft::Draft;
use super::ends::Ends;
use super::home::home_of;
use super::route::Router;
use super::work::{Lot, Work};
use super::{Origin, Preferences, Settings, Survey, Vehicle, ends, readiness, safety, verdict};
use crate::error::{Result, fail};
use crate::mission::{Kept, Step};
use crate::world::{Area, Point};

/// A mission that grows block by block between its ends.
struct Growing<'a> {
    ends: Ends,
    composition: Composition<'a>,
}

impl<'a> Growing<'a> {
    /// The blocks get no larger a wind margin than the takeoff and the way home can hold.
    fn new(briefs: &mut [Brief], preferences: &Preferences, vehicle: &Vehicle) -> Result<Self> {
        let brief = &briefs[0];
        readiness::admit(brief, preferences, vehicle)?;
        let (mut ends, mission) = Ends::new(brief, vehicle)?;
        let (parked, warning) = ends::parked(brief, &mission);
        ends.warnings.extend(warning);
        let composition = Composition { mission, blocks: Vec::new(), parked, shortens_loops: false };
        safety::limit_margin_to_ends(briefs, &composition, ends.survey_at);
        Ok(Self { ends, composition })
    }

    /// Gives the course that was chosen.
    fn add(&mut self, brief: &Brief<'a>, is_last: bool, draft: impl FnOnce(&Joins) -> Result<Draft>) -> Result<f64> {
        let at = self.ends.survey_at;
        let mut joins = self.composition.joins(brief, &(at..at))?;
        if !is_last {
            // The next block is come to from wherever this one is left for, so that must have room to turn.
            let has_room =
                brief.fence.clearance_m(Point::origin()) > brief.turning.widest_radius_m() + 2.0 * brief.turn_reach_m();
            joins.destination = if has_room { Point::origin() } else { brief.conditions.home };
            joins.onward = Step::Waypoint { at: joins.destination, height_m: brief.level_m, acceptance_m: 0.0 };
        }
        let draft = draft(&joins)?;
        let course_deg = draft.route.course_deg;
        self.ends.survey_at = self.composition.add(brief.clone(), at..at, draft);
        Ok(course_deg)
    }

    fn survey(self, area: &Area, preferences: &Preferences, vehicle: &Vehicle) -> Result<Survey> {
        let Ends { keeps_takeoff, keeps_landing, warnings, .. } = self.ends;
        let mut survey = verdict::survey(&self.composition, area, preferences, vehicle, warnings)?;
        (survey.summary.keeps_takeoff, survey.summary.keeps_landing) = (keeps_takeoff, keeps_landing);
        Ok(survey)
    }
}

pub(super) fn brief_of<'a>(area: &'a Area, preferences: &Preferences, vehicle: &Vehicle) -> Result<Brief<'a>> {
    Brief::new(area, preferences, vehicle, |home| Kept::of(&vehicle.mission, home.amsl_m).takeoff())
}

pub(super) fn of_area(area: &Area, preferences: &Preferences, vehicle: &Vehicle) -> Result<Survey> {
    let mut briefs = [brief_of(area, preferences, vehicle)?];
    let (mut growing, asked_deg) =
        (Growing::new(&mut briefs, preferences, vehicle)?, preferences.get(|s| s.course_deg));
    let [brief] = briefs;
    if preferences.get(|s| s.crosshatch) == Some(true) {
        // A first pass that is cut into parts would have no one course for the second to cross.
        let first_deg =
            growing.add(&brief, false, |joins| Router::over_area(&brief, joins, asked_deg)?.in_one_part().draft())?;
        let across = growing
            .add(&brief, true, |joins| Router::over_area(&brief, joins, Some((first_deg + 90.0) % 180.0))?.draft());
        across.map_err(|error| error.within("the second pass of --crosshatch"))?;
    } else {
        growing.add(&brief, true, |joins| Router::over_area(&brief, joins, asked_deg)?.draft())?;
    }
    growing.survey(area, preferences, vehicle)
}

pub(super) fn of_work(work: &Work, preferences: &Preferences, vehicle: &Vehicle) -> Result<Survey> {
    let in_frame = |shape| Area::in_frame(work.area.frame().clone(), shape);
    let areas = Vec::from_iter(work.lots.iter().map(|lot| in_frame(lot.ground_in(&work.area))));
    // All of a job's flights start from one home, though none was given.
    let mut notes = Vec::new();
    let home = home_of(&work.area, preferences, vehicle, &mut notes)?;
    let brief_of = |(lot, area): (&Lot, _)| {
        if lot.style.follows_ground && preferences.terrain.is_none() {
            fail!(Terrain, "the job follows the ground, and there is no terrain now; give its --terrain again");
        }
        let mut preferences = preferences.under(Origin::Job, Settings { home: Some(home), ..lot.style.settings() });
        preferences.stays_level = !lot.style.follows_ground;
        brief_of(area, &preferences, vehicle)
    };
    let mut briefs: Vec<Brief> = work.lots.iter().zip(&areas).map(brief_of).collect::<Result<_>>()?;
    let mut growing = Growing::new(&mut briefs, preferences, vehicle)?;
    growing.ends.warnings.extend(notes);
    for (index, (lot, brief)) in work.lots.iter().zip(&briefs).enumerate() {
        growing.add(brief, index + 1 == briefs.len(), |joins| {
            Router::over_strips(brief, joins, lot.strips.clone()).draft()
        })?;
    }
    let whole = in_frame(geo::unary_union(areas.iter().flat_map(|area| area.shape())));
    let mut survey = growing.survey(&whole, preferences, vehicle)?;
    survey.work.area = work.area.clone();
    Ok(survey)
}

/// The costs by which the optimized pattern chooses its order, with its strips in that order.
pub(crate) fn order_costs(area: &Area, preferences: &Preferences) -> Result<Vec<Vec<f64>>> {
    let vehicle = Vehicle::default();
    let mut briefs = [brief_of(area, preferences, &vehicle)?];
    let Growing { ends, composition } = Growing::new(&mut briefs, preferences, &vehicle)?;
    let [brief] = briefs;
    let joins = composition.joins(&brief, &(ends.survey_at..ends.survey_at))?;
    let router = Router::over_area(&brief, &joins, preferences.get(|s| s.course_deg))?;
    Ok(router.timing.turn_times_s(&router.searched(&router.timing).tour.strips))
}
