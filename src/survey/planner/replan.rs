//! Re-plans the surveys that a pilot drew: keeps their lines, and chooses a new order and new turns. The rest of the
//! mission stays the same.

use std::ops::Range;

use super::evaluate::evaluate;
use super::sorties;
use crate::error::{Result, fail};
use crate::mission::detect::DetectedSurvey;
use crate::mission::{MissionItem, Step, first_seq, splice};
use crate::plan::Strip;
use crate::survey::assembly::existing_surveys::{ExistingSurveys, strips_of};
use crate::survey::assembly::mission_builder::{Block, MissionBuilder};
use crate::survey::assembly::takeoff_landing;
use crate::survey::candidates::route::Route;
use crate::survey::candidates::route_search::RouteSearch;
use crate::survey::candidates::turn_selection;
use crate::survey::checks::{preflight, safety};
use crate::survey::input::plan_inputs::{MarginLimit, PlanInputs};
use crate::survey::input::vehicle_state::VehicleState;
use crate::survey::input::warning::WarningKind;
use crate::survey::output::flight_plan::FlightPlan;
use crate::survey::output::summary::OriginalSummary;
use crate::survey::resolve::resolved_inputs::ResolvedInputs;
use crate::survey::simulation::coverage::CoverageStats;
use crate::survey::simulation::simulated_flight::StripItems;
use crate::world::course_deg;

/// A mission by Skylace is replaced only by one that gains this much clean coverage, for example in another wind.
const MIN_COVERAGE_GAIN: f64 = 0.003;
/// A loiter's radius is stored in whole metres, and widens with the height.
const SAME_RADIUS_RATIO: f64 = 1.03;

pub(crate) fn replan(inputs: &PlanInputs, vehicle: &VehicleState) -> Result<FlightPlan> {
    let ExistingSurveys { surveys, whole, .. } = ExistingSurveys::new(inputs, vehicle)?;
    let starts = Vec::from_iter(surveys.iter().map(|survey| survey.items.start));
    sorties::plan_each(&whole, &starts, inputs, vehicle, |inputs, vehicle| {
        replan_sortie(ExistingSurveys::in_frame(whole.frame().clone(), inputs, vehicle)?, inputs, vehicle)
    })
}

fn replan_sortie(existing: ExistingSurveys, inputs: &PlanInputs, vehicle: &VehicleState) -> Result<FlightPlan> {
    let mission = &vehicle.mission;
    let margin_limit = if existing.can_be_split(mission) { inputs.margin_limit } else { MarginLimit::Endurance };
    let inputs = &PlanInputs { margin_limit, ..inputs.clone() };
    let (mut resolved_blocks, mut warnings) = (existing.resolved_blocks(inputs, vehicle)?, existing.warnings.clone());
    let ExistingSurveys { surveys: drawn, whole, home, .. } = &existing;
    preflight::check(&resolved_blocks[0], inputs, vehicle)?;

    let (parked, warning) = takeoff_landing::parked(&resolved_blocks[0], mission);
    warnings.extend(warning);
    let builder_with = |blocks| MissionBuilder { mission: mission.clone(), blocks, parked, shortens_loops: true };
    let mut drawn_mission = builder_with(Vec::new());
    let surveys = drawn[0].items.start..drawn[drawn.len() - 1].items.end;
    let without = splice(mission, surveys.clone(), &[], first_seq(resolved_blocks[0].aircraft().autopilot));
    safety::limit_margin_to_takeoff_and_landing(
        &mut resolved_blocks,
        &MissionBuilder { mission: without, ..builder_with(Vec::new()) },
        surveys.start,
    );
    // A mission that the flight model cannot finish has no original to show.
    let blocks = drawn
        .iter()
        .zip(&resolved_blocks)
        .map(|(survey, resolved)| original_block(survey, resolved, &drawn_mission))
        .collect::<Result<_>>();
    drawn_mission.blocks = blocks.unwrap_or_default();
    // A service's flags are meant for its other requests.
    warnings.extend((!inputs.mission.is_empty() && inputs.has_line_flags()).then_some(WarningKind::FlagsIgnored));
    let original = simulate_original(&drawn_mission, &resolved_blocks[0]).filter(|_| !drawn_mission.blocks.is_empty());

    // A mission does not show which pattern made it, so an explicit pattern is always planned again. So are tight turns.
    let may_stay = !resolved_blocks[0].is_pattern_explicit
        && inputs.auto_turn_radius().is_none()
        && drawn
            .iter()
            .zip(&resolved_blocks)
            .all(|(survey, resolved)| is_own_with_same_settings(survey, resolved, mission));
    let kept = (original.is_some() && may_stay).then(|| {
        for Block { resolved, endpoints, route, passes, .. } in &mut drawn_mission.blocks {
            let cost_model = RouteSearch::over_strips(resolved, endpoints, route.strips.clone()).cost_model;
            *passes = turn_selection::passes(resolved, &cost_model, endpoints, &route.strips).ok()?.0;
        }
        let notes = [&warnings[..], &[WarningKind::OwnSurveyKept]].concat();
        let kept =
            evaluate(&drawn_mission, whole, inputs, vehicle, notes).ok().filter(|kept| kept.refusal.is_none())?;
        Some(FlightPlan { is_kept: true, ..kept })
    });
    let planned = || {
        let mut ours = builder_with(Vec::new());
        for (survey, resolved) in drawn.iter().zip(&resolved_blocks) {
            let moved = |index: usize| index + ours.mission.len() - mission.len();
            let replaced = moved(survey.items.start)..moved(survey.items.end);
            let endpoints = ours.endpoints(resolved, &replaced)?;
            let mut candidate =
                RouteSearch::over_strips(resolved, &endpoints, strips_of(survey, resolved)).best_candidate()?;
            survey.restyle(&mut candidate.items, home.amsl_m);
            ours.add(resolved.clone(), replaced, candidate);
        }
        evaluate(&ours, whole, inputs, vehicle, warnings.clone())
    };
    let mut survey = match kept.flatten() {
        None => planned()?,
        Some(kept) => {
            let (margin_mps, wanted_coverage) =
                (kept.summary.wind_margin_mps, kept.summary.clean_cover + MIN_COVERAGE_GAIN);
            let is_better = |new: &FlightPlan| {
                new.refusal.is_none()
                    && (new.summary.wind_margin_mps > margin_mps
                        || (new.summary.wind_margin_mps == margin_mps && new.summary.clean_cover >= wanted_coverage))
            };
            let could_be_better = wanted_coverage < 1.0 || margin_mps < resolved_blocks[0].wind_margin.mps;
            could_be_better.then(planned).and_then(Result::ok).filter(is_better).unwrap_or(kept)
        }
    };
    let limits = resolved_blocks[0].limits;
    if survey.needs_split(limits) && !existing.can_be_split(mission) {
        let fix = "to split it, leave nothing but the surveys between the takeoff and the landing";
        if limits.aircraft > 1 {
            fail!(
                UnsureSurvey,
                "the mission has items besides the surveys, which several aircraft cannot share; {fix}"
            );
        }
        return survey.refuse(limits, "the re-planned mission", fix);
    }
    survey.summary.original = original;
    Ok(survey)
}

/// Whether Skylace planned the survey, with the current airspeed and turn radius.
fn is_own_with_same_settings(survey: &DetectedSurvey, resolved: &ResolvedInputs, mission: &[MissionItem]) -> bool {
    let steps = resolved.steps_of(&mission[survey.items.clone()]);
    let radii_m = steps.iter().filter_map(|step| match step {
        Step::Loiter(loiter) => Some(resolved.flown_radius_m(loiter.left_radius_m.abs(), loiter.height_m)),
        _ => None,
    });
    let in_fence_m =
        if resolved.fence.has_edges() { resolved.most_compact_radius_m(resolved.wind_margin.wanted_mps) } else { 0.0 };
    let widest_m = resolved.turn_model.widest_radius_m().max(in_fence_m);
    let asked_m = resolved.turn_model.radius_m / SAME_RADIUS_RATIO..=widest_m * SAME_RADIUS_RATIO;
    survey.is_ours
        && resolved.airspeeds.commanded_mps.is_none()
        && radii_m.reduce(f64::min).is_none_or(|least_m| asked_m.contains(&least_m))
}

fn original_block<'a>(
    survey: &DetectedSurvey,
    resolved: &ResolvedInputs<'a>,
    builder: &MissionBuilder,
) -> Result<Block<'a>> {
    let (strips, trigger_distance_m) = (strips_of(survey, resolved), resolved.photos.trigger_distance_m);
    // In Skylace's own surveys, the camera is off in the turns.
    let checkpoint_of = |steps: &Range<usize>| {
        steps
            .clone()
            .find(|step| builder.mission.get(step + 1).is_some_and(MissionItem::is_camera_command))
            .unwrap_or(steps.start)
    };
    let to_strip_items = |((steps, _), strip): (&(Range<usize>, _), &Strip)| StripItems {
        steps: if survey.is_ours { checkpoint_of(steps) } else { steps.start }..steps.end,
        strip: *strip,
        trigger_distance_m,
    };
    Ok(Block {
        endpoints: builder.endpoints(resolved, &survey.items)?,
        onward_step: survey.items.end,
        resolved: resolved.clone(),
        strip_items: survey.strips.iter().zip(&strips).map(to_strip_items).collect(),
        route: Route {
            course_deg: course_deg(strips[0].direction()) % 180.0,
            turn_radius_m: resolved.turn_model.radius_m,
            strips,
            is_shaped_by_fence: false,
            ideal_turns: None,
        },
        passes: Vec::new(),
        items: survey.items.start + 1..survey.items.end,
    })
}

/// Simulates the mission as drawn. Returns `None` if the flight model cannot finish it.
fn simulate_original(drawn_mission: &MissionBuilder, resolved: &ResolvedInputs) -> Option<OriginalSummary> {
    let simulated = drawn_mission.simulate(resolved).ok()?;
    let coverage =
        CoverageStats::new(drawn_mission.coverages(&simulated).map(|(block, coverages)| (&block.resolved, coverages)));
    let overlap = drawn_mission.overlap(&simulated, &[]);
    Some(OriginalSummary {
        mapped: overlap.mapped,
        usable_photos: overlap.usable_share(),
        survey_s: simulated.survey_s,
        flight_s: simulated.flight_s,
        photos: coverage.photos,
        clean_cover: coverage.clean_share(),
        items: drawn_mission.mission.len() + first_seq(resolved.aircraft().autopilot),
    })
}
