//! Flies the lines of the surveys that a pilot drew, in our order and with our turns. All else in the mission stays.

use std::ops::Range;

use super::brief::Brief;
use super::composition::{Block, Composition};
use super::cover::Tally;
use super::drawing::{Drawing, strips_of};
use super::flights::Limits;
use super::rehearsal::Shot;
use super::route::{Route, Router};
use super::warning::WarningKind;
use super::wind_margin::MarginLimit;
use super::{
    Origin, OriginalSummary, Preferences, Settings, Survey, Vehicle, ends, lead_in, readiness, safety, verdict,
};
use crate::error::{Result, fail};
use crate::mission::drawn::DrawnSurvey;
use crate::mission::{MissionItem, Step, first_seq, splice};
use crate::plan::Strip;
use crate::world::course_deg;

/// A mission of Skylace's own is replaced only by one that gains this much clean cover, as in another wind.
const WORTHWHILE_COVER: f64 = 0.003;
/// A loiter's radius is stored in whole metres, and widens with the height.
const SAME_RADIUS_RATIO: f64 = 1.03;

pub(super) fn survey(preferences: &Preferences, vehicle: &Vehicle) -> Result<Survey> {
    let (mission, drawing) = (&vehicle.mission, Drawing::of(preferences, vehicle)?);
    let margin_limit = if drawing.can_be_shared(mission) { preferences.margin_limit } else { MarginLimit::Endurance };
    let preferences = &Preferences { margin_limit, ..preferences.clone() };
    let (mut briefs, mut warnings) = (drawing.briefs(preferences, vehicle)?, drawing.warnings.clone());
    let Drawing { surveys: drawn, whole, home, .. } = &drawing;
    readiness::admit(&briefs[0], preferences, vehicle)?;

    let (parked, warning) = ends::parked(&briefs[0], mission);
    warnings.extend(warning);
    let composed = |blocks| Composition { mission: mission.clone(), blocks, parked, shortens_loops: true };
    let mut held = composed(Vec::new());
    let surveys = drawn[0].items.start..drawn[drawn.len() - 1].items.end;
    let without = splice(mission, surveys.clone(), &[], first_seq(briefs[0].aircraft().autopilot));
    safety::limit_margin_to_ends(&mut briefs, &Composition { mission: without, ..composed(Vec::new()) }, surveys.start);
    // A mission that the flight model cannot finish has no original to show.
    let blocks = drawn.iter().zip(&briefs).map(|(survey, brief)| as_drawn(survey, brief, &held)).collect::<Result<_>>();
    held.blocks = blocks.unwrap_or_default();
    warnings.extend(notes_on(&held, &briefs, preferences));
    let original = original_of(&held, &briefs[0]).filter(|_| !held.blocks.is_empty());

    // The order of a mission does not tell its pattern, so one that is asked for is planned.
    let may_stay = preferences.get(|s| s.pattern).is_none()
        && drawn.iter().zip(&briefs).all(|(survey, brief)| is_ours_as_asked(survey, brief, mission));
    let kept = (original.is_some() && may_stay).then(|| {
        for Block { brief, joins, route, passes, .. } in &mut held.blocks {
            let timing = Router::over_strips(brief, joins, route.strips.clone()).timing;
            *passes = lead_in::passes(brief, &timing, joins, &route.strips).ok()?.0;
        }
        let notes = [&warnings[..], &[WarningKind::OwnSurveyKept]].concat();
        verdict::survey(&held, whole, preferences, vehicle, notes).ok().filter(|kept| kept.refusal.is_none())
    });
    let planned = || {
        let mut ours = composed(Vec::new());
        for (survey, brief) in drawn.iter().zip(&briefs) {
            let moved = |index: usize| index + ours.mission.len() - mission.len();
            let replaced = moved(survey.items.start)..moved(survey.items.end);
            let joins = ours.joins(brief, &replaced)?;
            let mut draft = Router::over_strips(brief, &joins, strips_of(survey, brief)).draft()?;
            survey.restyle(&mut draft.items, home.amsl_m);
            ours.add(brief.clone(), replaced, draft);
        }
        verdict::survey(&ours, whole, preferences, vehicle, warnings.clone())
    };
    let mut survey = match kept.flatten() {
        None => planned()?,
        Some(kept) => {
            let (margin_mps, wanted_cover) =
                (kept.summary.wind_margin_mps, kept.summary.clean_cover + WORTHWHILE_COVER);
            let is_better = |new: &Survey| {
                new.refusal.is_none()
                    && (new.summary.wind_margin_mps > margin_mps
                        || (new.summary.wind_margin_mps == margin_mps && new.summary.clean_cover >= wanted_cover))
            };
            let could_be_better = wanted_cover < 1.0 || margin_mps < briefs[0].wind_margin.mps;
            could_be_better.then(planned).and_then(Result::ok).filter(is_better).unwrap_or(kept)
        }
    };
    let limits = Limits::of(preferences, briefs[0].aircraft());
    if !limits.admit(&survey) && !drawing.can_be_shared(mission) {
        let mend = "to have it split, leave nothing but the surveys between the takeoff and the landing";
        if limits.aircraft > 1 {
            fail!(UnsureSurvey, "the mission has items of its own, which several aircraft cannot share; {mend}");
        }
        return limits.refuse("the re-planned mission", &survey, mend);
    }
    survey.summary.original = original;
    Ok(survey)
}

/// Whether Skylace wrote it, for the airspeed and the turn radius that hold now.
fn is_ours_as_asked(survey: &DrawnSurvey, brief: &Brief, mission: &[MissionItem]) -> bool {
    let steps = brief.steps_of(&mission[survey.items.clone()]);
    let radii_m = steps.iter().filter_map(|step| match step {
        Step::Loiter(loiter) => Some(brief.flown_radius_m(loiter.left_radius_m.abs(), loiter.height_m)),
        _ => None,
    });
    let in_fence_m =
        if brief.fence.has_edges() { brief.most_compact_radius_m(brief.wind_margin.wanted_mps) } else { 0.0 };
    let widest_m = brief.turning.widest_radius_m().max(in_fence_m);
    let asked_m = brief.turning.radius_m / SAME_RADIUS_RATIO..=widest_m * SAME_RADIUS_RATIO;
    survey.is_ours
        && brief.airspeeds.commanded_mps.is_none()
        && radii_m.reduce(f64::min).is_none_or(|least_m| asked_m.contains(&least_m))
}

fn as_drawn<'a>(survey: &DrawnSurvey, brief: &Brief<'a>, composition: &Composition) -> Result<Block<'a>> {
    let (strips, trigger_distance_m) = (strips_of(survey, brief), brief.photos.trigger_distance_m);
    // Our own camera is off in the turns.
    let checkpoint_of = |steps: &Range<usize>| {
        steps
            .clone()
            .find(|step| composition.mission.get(step + 1).is_some_and(MissionItem::works_the_camera))
            .unwrap_or(steps.start)
    };
    let shot = |((steps, _), strip): (&(Range<usize>, _), &Strip)| Shot {
        steps: if survey.is_ours { checkpoint_of(steps) } else { steps.start }..steps.end,
        strip: *strip,
        trigger_distance_m,
    };
    Ok(Block {
        joins: composition.joins(brief, &survey.items)?,
        onward_step: survey.items.end,
        brief: brief.clone(),
        shots: survey.strips.iter().zip(&strips).map(shot).collect(),
        route: Route {
            course_deg: course_deg(strips[0].direction()) % 180.0,
            turn_radius_m: brief.turning.radius_m,
            strips,
            ideal_turns: None,
        },
        passes: Vec::new(),
        items: survey.items.start + 1..survey.items.end,
    })
}

/// `None` for a mission that the flight model cannot finish.
fn original_of(held: &Composition, brief: &Brief) -> Option<OriginalSummary> {
    let rehearsal = held.rehearse(brief).ok()?;
    let tally = Tally::of(held.covers(&rehearsal).map(|(block, covers)| (&block.brief, covers)));
    Some(OriginalSummary {
        survey_s: rehearsal.survey_s,
        flight_s: rehearsal.flight_s,
        photos: tally.photos,
        clean_cover: tally.clean_share(),
        items: held.mission.len() + first_seq(brief.aircraft().autopilot),
    })
}

fn notes_on(held: &Composition, briefs: &[Brief], preferences: &Preferences) -> impl Iterator<Item = WarningKind> {
    let steps = briefs[0].steps_of(&held.mission);
    let lays_lines = |s: &Settings| {
        let numbers = [
            s.altitude_m,
            s.gsd_cm,
            s.spacing_m,
            s.side_overlap_pct,
            s.trigger_distance_m,
            s.front_overlap_pct,
            s.course_deg,
        ];
        numbers.iter().any(Option::is_some) || s.crosshatch == Some(true)
    };
    // A service's flags are meant for its other requests.
    let has_idle_flags = !preferences.mission.is_empty()
        && preferences.layers.iter().any(|(origin, s)| *origin == Origin::Flag && lays_lines(s));
    let mut heights = Vec::from_iter(briefs.iter().map(|brief| format!("{:.0} m", brief.photos.altitude_m)));
    heights.dedup();
    let notes = [
        (!steps.iter().any(|step| matches!(step, Step::Takeoff { .. })), WarningKind::NoTakeoff),
        (steps != held.steps(&briefs[0]), WarningKind::LoopsCountedOnce),
        (has_idle_flags, WarningKind::FlagsIgnored),
        (heights.len() > 1, WarningKind::SeveralHeights { heights: heights.join(", ") }),
    ];
    notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note)
}
