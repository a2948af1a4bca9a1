//! Reviews a flight that has been flown: what its photos cover, what is left, and how it differed from the plan.

use crate::error::Result;
use crate::plan::Strip;
use crate::survey::assembly::existing_surveys;
use crate::survey::input::flown_photo::cruise_pitch_deg;
use crate::survey::input::plan_inputs::{PlanInputs, SettingSource};
use crate::survey::input::plan_source::PlanSource;
use crate::survey::input::strip_set::{StripSet, StripSettings};
use crate::survey::input::vehicle_state::VehicleState;
use crate::survey::output::map_data::PreviousFlight;
use crate::survey::output::summary::FlownSummary;
use crate::survey::resolve::resolved_inputs::{ResolvedInputs, resolve};
use crate::survey::simulation::overlap::Overlap;
use crate::world::{Area, Wind};

/// Tight turns leave a few banked photos at the start of a strip. Such short gaps need no flight if the map is complete.
const COMPLETE_MAPPED: f64 = 0.999;
const MAX_HARMLESS_GAP_TRIGGERS: f64 = 7.0;
/// Smaller differences than these hardly change the turns.
const AIRSPEED_SHARE: f64 = 0.1;
const WIND_MPS: f64 = 2.0;

#[derive(Debug, Clone)]
pub(crate) struct FlightReview {
    pub summary: FlownSummary,
    /// The whole job's area. The map is in its frame.
    pub area: Area,
    pub map: PreviousFlight,
    pub settings: StripSettings,
    /// The strips that are left. `None` if the flight is complete.
    pub rest: Option<StripSet>,
}

impl FlightReview {
    /// Reviews the photos in `inputs`.
    pub fn new(source: &PlanSource, inputs: &PlanInputs, vehicle: &VehicleState) -> Result<Self> {
        Self::with_merged_vehicle(source, inputs, &vehicle.with_file(source, inputs)?)
    }

    /// `vehicle` already has what the area's file says of it.
    pub(super) fn with_merged_vehicle(
        source: &PlanSource,
        inputs: &PlanInputs,
        vehicle: &VehicleState,
    ) -> Result<Self> {
        let photos = inputs.flown.as_deref().unwrap_or_default();
        let planned = match source {
            PlanSource::StripSet(strip_set) => strip_set.clone(),
            PlanSource::Mission => existing_surveys::strip_set(inputs, vehicle)?,
            PlanSource::Area(area) => {
                let resolved = resolve(area, inputs, vehicle)?;
                StripSet::from_photos(area, StripSettings::new(&resolved), resolved.is_crosshatch, photos)?
            }
        };
        let (progress, settings, pitch_deg) =
            (planned.progress(photos), planned.groups[0].settings, cruise_pitch_deg(photos));
        let resolved = resolve(&planned.area, &inputs.with_layer(SettingSource::Job, settings.to_settings()), vehicle)?;
        let overlap =
            Overlap::new(&progress.ground, photos.iter().map(|photo| (&resolved, resolved.pose_of(photo, pitch_deg))));
        let strips = || planned.groups.iter().flat_map(|group| &group.strips);
        let needs_flight = |rest: &StripSet| {
            let is_harmless = |gap: &Strip| {
                let is_at_end =
                    strips().any(|strip| (strip.start - gap.start).norm().min((strip.end - gap.end).norm()) < 1.0);
                is_at_end && gap.length_m() <= MAX_HARMLESS_GAP_TRIGGERS * settings.trigger_distance_m
            };
            let mut gaps = rest.groups.iter().flat_map(|group| &group.strips);
            progress.missed_photos > 0 || overlap.mapped < COMPLETE_MAPPED || !gaps.all(is_harmless)
        };
        let rest = progress.rest.filter(needs_flight);
        let summary = FlownSummary {
            photos: photos.len(),
            unreported_photos: progress.unreported_photos,
            clean_cover: progress.clean_share,
            missed_photos: progress.missed_photos,
            mapped: overlap.mapped,
            usable_photos: overlap.usable_share(),
            is_complete: rest.is_none(),
            airspeed_mps: inputs.flown_airspeed_mps,
            wind_mps: inputs.flown_wind.map(|wind| (10.0 * wind.speed_mps()).round() / 10.0),
            wind_from_deg: inputs.flown_wind.map(|wind| wind.blows_from_deg().round() % 360.0),
            differences: differences(&resolved, inputs),
        };
        let strips = strips().map(|strip| [strip.start, strip.end]).collect();
        let map = PreviousFlight {
            area: planned.area.shape().clone(),
            strips,
            photos: progress.photos,
            overlap,
            gaps: progress.gaps,
        };
        Ok(Self { summary, area: planned.area.clone(), map, settings, rest })
    }
}

fn differences(resolved: &ResolvedInputs, inputs: &PlanInputs) -> Vec<String> {
    let (planned_mps, planned_wind) = (resolved.airspeeds.survey_mps, resolved.conditions.wind);
    let airspeed = inputs.flown_airspeed_mps.filter(|flown_mps| (flown_mps / planned_mps - 1.0).abs() > AIRSPEED_SHARE);
    let airspeed = airspeed.map(|flown_mps| {
        format!(
            "the airspeed was {flown_mps:.1} m/s, and the plan has {planned_mps:.1} m/s; check --params and --airspeed"
        )
    });
    let off_mps = |wind: &Wind| (wind.velocity() - planned_wind.velocity()).norm();
    let wind = inputs.flown_wind.filter(|wind| off_mps(wind) > WIND_MPS).map(|wind| {
        let (off_mps, speed_mps, from_deg) = (off_mps(&wind), wind.speed_mps(), wind.blows_from_deg().round() % 360.0);
        let beyond = if off_mps > resolved.wind_margin.mps { ", which is beyond the wind limit" } else { "" };
        format!("the wind was {off_mps:.1} m/s off the planned wind{beyond}; plan the next flight with --wind {speed_mps:.0}@{from_deg}")
    });
    airspeed.into_iter().chain(wind).collect()
}
