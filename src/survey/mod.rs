//! The whole job as one pure call: plan, encode, rehearse, check.

mod brief;
mod cover;
mod ends;
mod lead_in;
mod path;
mod photos;
mod readiness;
mod rehearsal;
mod route;
mod settings;
mod summary;
#[cfg(test)]
mod tests;
mod vehicle;

pub(crate) use readiness::faults;
pub use settings::Settings;
pub(crate) use settings::{Origin, Preferences};
pub use summary::{Sources, StripSummary, Summary};
pub(crate) use vehicle::Vehicle;

use self::brief::Brief;
use self::ends::Ends;
use self::path::Path;
use self::rehearsal::Rehearsal;
use self::route::Route;
use crate::error::{Result, fail};
use crate::mission::{MissionItem, first_seq};
use crate::plan::{Pass, Pattern, Strip};
use crate::world::{Area, Home, Parameters};

/// A planned survey: its mission and its figures.
#[derive(Debug, Clone)]
pub struct Survey {
    summary: Summary,
    items: Vec<MissionItem>,
    pub(crate) area: Area,
    pub(crate) home: Home,
    pub(crate) airspeed_mps: f64,
    pub(crate) passes: Vec<Pass>,
}

impl Survey {
    /// Plans a survey of `area` for an aircraft with these parameters. Any that are missing take the autopilot's defaults.
    ///
    /// ```
    /// use skylace::{Area, LatLon, Parameters, Settings, Survey};
    ///
    /// let corners = [(47.250, 9.100), (47.250, 9.108), (47.254, 9.108), (47.254, 9.100)];
    /// let outline: Result<Vec<LatLon>, _> = corners.into_iter().map(|(lat, lon)| LatLon::new(lat, lon)).collect();
    /// let aircraft = Parameters::from_iter([("WP_LOITER_RAD", 80.0), ("AIRSPEED_CRUISE", 20.0)]);
    /// let mut settings = Settings::default();
    /// settings.altitude_m = Some(100.0);
    ///
    /// let survey = Survey::plan(&Area::from_outline(outline?)?, &settings, &aircraft)?;
    /// assert_eq!(survey.summary().turn_radius_m, 80.0);
    /// assert!(survey.summary().clean_cover > 0.99);
    /// # Ok::<(), skylace::Error>(())
    /// ```
    pub fn plan(area: &Area, settings: &Settings, parameters: &Parameters) -> Result<Self> {
        let preferences = Preferences { parameters: parameters.clone(), ..Preferences::default() };
        Self::for_vehicle(area, &preferences.under(Origin::Flag, settings.clone()), &Vehicle::default())
    }

    /// Its figures.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Its mission, without the home item that ArduPilot keeps as number 0.
    pub fn items(&self) -> &[MissionItem] {
        &self.items
    }

    pub(crate) fn for_vehicle(area: &Area, preferences: &Preferences, vehicle: &Vehicle) -> Result<Self> {
        let brief = Brief::new(area, preferences, vehicle)?;
        let autopilot = brief.aircraft().autopilot;
        let ends = Ends::new(&brief, vehicle)?;
        let mut warnings =
            [brief.warnings.clone(), ends.warnings.clone(), readiness::admit(&brief, preferences, vehicle)?].concat();

        let pattern = preferences.get(|s| s.pattern).unwrap_or(Pattern::Interlaced);
        let route = Route::of(&brief, &ends, pattern, preferences.get(|s| s.course_deg))?;
        let passes = lead_in::passes(&brief, &ends.airborne, &route.strips);
        let (middle, camera_starts) = encode(&brief, &ends, &passes);
        let items = ends.around(&middle, autopilot)?;
        let item_count = items.len() + first_seq(autopilot);
        check_item_count(item_count, preferences.get(|s| s.max_items))?;

        let steps = brief.steps_of(&items);
        let rehearsal = Rehearsal::of(&brief, &steps, ends.parked, &camera_starts)?;
        warnings.extend(rehearsal_warnings(&rehearsal));
        let path = Path::of(&brief, &steps, &rehearsal);
        if let Err(breach) = path.check(&brief, &vehicle.fence_in(&brief, preferences)?) {
            warnings.push(vehicle.objects(breach)?);
        }

        let (photos, frame) = (&brief.photos, area.frame());
        let between = || passes.iter().skip(1).map(|pass| &pass.turn);
        let first_loiter = ends.opening_len() + 1;
        let summary = Summary {
            pattern,
            autopilot,
            camera: photos.camera_name.clone(),
            area_ha: area.hectares(),
            altitude_m: photos.altitude_m,
            gsd_cm: photos.gsd_cm,
            course_deg: route.course_deg,
            span: crate::plan::span(brief.turning.radius_m, photos.spacing_m),
            turn_radius_m: brief.turning.radius_m,
            spacing_m: photos.spacing_m,
            trigger_distance_m: photos.trigger_distance_m,
            advance_m: photos.advance_m,
            length_m: route.strips.iter().map(Strip::length_m).chain(between().map(|turn| turn.length_m())).sum(),
            survey_s: rehearsal.survey_s,
            flight_s: rehearsal.flight_s,
            outside_m: path.outside_m(&brief, first_loiter..ends.opening_len() + middle.len()),
            turns: between().filter(|turn| turn.arcs.iter().any(|arc| !arc.is_kink())).count(),
            photos: rehearsal.cover.photos,
            clean_cover: rehearsal.cover.clean_share,
            items: item_count,
            keeps_takeoff: ends.keeps_takeoff(),
            keeps_landing: ends.keeps_landing(),
            sources: Sources {
                altitude: photos.altitude_source.clone(),
                turn_radius: brief.radius_source.clone(),
                spacing: photos.spacing_source.clone(),
            },
            ideal_turns: route.ideal_turns,
            warnings,
            strips: Vec::from_iter(passes.iter().map(|Pass { turn, strip }| StripSummary {
                line: strip.line,
                camera_on: frame.to_place(strip.start),
                camera_off: frame.to_place(strip.end),
                lead_in_m: turn.straights().last().map_or(0.0, |(from, to)| (to - from).norm()),
            })),
        };
        Ok(Self {
            summary,
            items,
            area: area.clone(),
            home: brief.home,
            airspeed_mps: brief.aircraft().airspeed_mps,
            passes,
        })
    }
}

/// The survey's own items, and each strip with the mission index of the item that starts its camera.
fn encode(brief: &Brief, ends: &Ends, passes: &[Pass]) -> (Vec<MissionItem>, Vec<(usize, Strip)>) {
    let encoder = brief.encoder();
    let (mut items, mut camera_starts) = (Vec::new(), Vec::<(usize, Strip)>::new());
    for Pass { turn, strip } in passes {
        if let Some((_, last)) = camera_starts.last() {
            items.extend(encoder.turn(last, turn));
        } else {
            items = encoder.approach(turn, ends.airborne.height_m);
            // After the first waypoint, or the next plan would keep it as part of the pilot's takeoff.
            let after_waypoint = items.len().min(1);
            items.splice(after_waypoint..after_waypoint, brief.commanded_mps.map(MissionItem::change_airspeed));
        }
        camera_starts.push((ends.opening_len() + items.len() + 1, *strip));
        items.extend(encoder.strip(strip));
    }
    items.extend(passes.last().and_then(|pass| encoder.run_out(&pass.strip, 0.0)));
    if brief.aircraft().airspeed_mps != brief.cruise_mps {
        items.push(MissionItem::change_airspeed(brief.cruise_mps));
    }
    (items, camera_starts)
}

fn check_item_count(count: usize, max_items: Option<usize>) -> Result<()> {
    let most = max_items.unwrap_or(usize::MAX).min(u16::MAX.into());
    if count > most {
        fail!(
            TooManyItems,
            "the mission needs {count} items and the limit is {most}; fly higher, lower the side overlap or split the area"
        );
    }
    Ok(())
}

fn rehearsal_warnings(rehearsal: &Rehearsal) -> impl Iterator<Item = String> {
    let Rehearsal { cover: cover::Cover { spoilt_photos, photos, .. }, extra_circles, .. } = rehearsal;
    let spoilt = (*spoilt_photos > 0).then(|| {
        format!(
            "in rehearsal {spoilt_photos} of {photos} photos were banked or off their line; try a larger --turn-radius"
        )
    });
    let circles =
        (!extra_circles.is_empty()).then(|| format!("in rehearsal {} turns took an extra circle", extra_circles.len()));
    spoilt.into_iter().chain(circles)
}
