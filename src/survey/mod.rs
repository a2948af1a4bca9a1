//! The whole job as one pure call: plan, encode, rehearse, check.

mod brief;
mod cadence;
mod cover;
mod draft;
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
mod trial;
mod vehicle;

pub(crate) use readiness::faults;
pub use settings::Settings;
pub(crate) use settings::{Origin, Preferences};
pub use summary::{Original, Sources, StripSummary, Summary};
pub(crate) use vehicle::Vehicle;

use self::brief::Brief;
use self::draft::Draft;
use self::ends::Ends;
use self::path::Path;
use self::route::Router;
use crate::error::{Result, fail};
use crate::mission::{MissionItem, first_seq};
use crate::plan::{Pass, Pattern, Strip};
use crate::world::{Area, Home, Parameters, Wind};

/// What a survey is planned from.
#[derive(Debug, Clone)]
pub(crate) enum Subject {
    Area(Area),
    /// The surveys in the file's mission, or else in the vehicle's.
    Mission,
}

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
        Self::for_vehicle(area, &Preferences::of(settings, parameters), &Vehicle::default())
    }

    /// Its figures.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Its mission, without the home item that ArduPilot keeps as number 0.
    pub fn items(&self) -> &[MissionItem] {
        &self.items
    }

    /// For the benchmarks: the costs by which the optimized pattern chose its order, with its strips in that order.
    #[doc(hidden)]
    pub fn order_costs(area: &Area, settings: &Settings, parameters: &Parameters) -> Result<Vec<Vec<f64>>> {
        let vehicle = Vehicle::default();
        let brief = Brief::new(area, &Preferences::of(settings, parameters), &vehicle)?;
        let ends = Ends::new(&brief, &vehicle)?;
        let router = Router::new(&brief, &ends, settings.course_deg)?;
        Ok(router.timing.turn_times_s(&router.searched(&router.timing).tour.strips))
    }

    pub(crate) fn of(subject: &Subject, preferences: &Preferences, vehicle: &Vehicle) -> Result<Self> {
        match subject {
            Subject::Area(area) => Self::for_vehicle(area, preferences, vehicle),
            Subject::Mission => fail!(NoSurvey, "the mission holds no survey; draw one and upload it"),
        }
    }

    pub(crate) fn for_vehicle(area: &Area, preferences: &Preferences, vehicle: &Vehicle) -> Result<Self> {
        let brief = Brief::new(area, preferences, vehicle)?;
        let autopilot = brief.aircraft().autopilot;
        let ends = Ends::new(&brief, vehicle)?;
        let mut warnings =
            [brief.warnings.clone(), ends.warnings.clone(), readiness::admit(&brief, preferences, vehicle)?].concat();

        let pattern = preferences.get(|s| s.pattern).unwrap_or(Pattern::Optimized);
        let router = Router::new(&brief, &ends, preferences.get(|s| s.course_deg))?;
        let Draft { route, passes, items, survey_items, steps, rehearsal } = router.draft(pattern)?;
        let item_count = items.len() + first_seq(autopilot);
        check_item_count(item_count, preferences.get(|s| s.max_items))?;
        let path = Path::of(&brief, &steps, &rehearsal);
        let breach = path.check(&brief, &vehicle.fence_in(&brief, preferences)?).err();
        for objection in breach.into_iter().chain(rehearsal.objection()) {
            warnings.push(vehicle.objects(objection)?);
        }
        warnings.extend(rehearsal.warnings());

        let (photos, frame, wind) = (&brief.photos, area.frame(), brief.turning.wind);
        let between = || passes.iter().skip(1).map(|pass| &pass.turn);
        let summary = Summary {
            pattern,
            autopilot,
            camera: photos.camera_name.clone(),
            area_ha: area.hectares(),
            altitude_m: photos.altitude_m,
            gsd_cm: photos.gsd_cm,
            course_deg: route.course_deg,
            span: router.span(),
            turn_radius_m: brief.turning.radius_m,
            spacing_m: photos.spacing_m,
            trigger_distance_m: photos.trigger_distance_m,
            advance_m: photos.advance_m,
            length_m: route.strips.iter().map(Strip::length_m).chain(between().map(|turn| turn.length_m())).sum(),
            survey_s: rehearsal.survey_s,
            flight_s: rehearsal.flight_s,
            outside_m: path.outside_m(&brief, survey_items),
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
                wind: brief.wind_source.clone(),
            },
            wind: (wind != Wind::default())
                .then(|| [wind.speed_mps(), wind.origin_deg()].map(|value| (value * 10.0).round() / 10.0)),
            ideal_turns: route.ideal_turns,
            original: None,
            fenced_off_ha: 0.0,
            warnings,
            strips: Vec::from_iter(passes.iter().map(|Pass { turn, strip }| StripSummary {
                line: strip.line,
                camera_on: frame.to_place(strip.start),
                camera_off: frame.to_place(strip.end),
                lead_in_m: turn.lead_in_m(),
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
