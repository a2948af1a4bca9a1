//! The whole job as one pure call: plan, encode, rehearse, check.
//!
//! A mission is the pilot's items with blocks among them. A block is strips at one height and spacing: an area's,
//! one pass of a crosshatch, or one survey that the pilot drew.

mod brief;
mod cadence;
mod clearance;
mod composition;
mod cover;
mod draft;
mod drawing;
mod ends;
mod flights;
mod fresh;
mod ground;
mod heights;
mod home;
mod job;
mod lead_in;
mod path;
mod photos;
mod readiness;
mod rehearsal;
mod replan;
mod route;
mod scene;
mod settings;
mod subject;
mod summary;
#[cfg(test)]
mod tests;
mod trial;
mod vehicle;
mod verdict;
mod work;

pub(crate) use readiness::faults;
pub(crate) use scene::Scene;
pub use settings::Settings;
pub(crate) use settings::{Origin, Preferences};
pub(crate) use subject::Subject;
pub use summary::{Flown, Original, Sources, StripSummary, Summary, TerrainSummary};
pub(crate) use vehicle::Vehicle;
pub(crate) use work::{FlownPhoto, Work};

use crate::error::Result;
use crate::mission::MissionItem;
use crate::plan::Pass;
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
    pub(crate) scene: Scene,
    work: Work,
    /// Empty for a job of one flight.
    flights: Vec<Survey>,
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
        Self::of(&Subject::Area(area.clone()), &Preferences::of(settings, parameters), &Vehicle::default())
    }

    /// Its figures.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Its first flight's mission, without the home item that ArduPilot keeps as number 0.
    pub fn items(&self) -> &[MissionItem] {
        &self.items
    }

    /// For the benchmarks: the costs by which the optimized pattern chose its order, with its strips in that order.
    #[doc(hidden)]
    pub fn order_costs(area: &Area, settings: &Settings, parameters: &Parameters) -> Result<Vec<Vec<f64>>> {
        fresh::order_costs(area, &Preferences::of(settings, parameters))
    }

    /// Its flights, each a survey with its own mission. Most jobs are one flight, which is the job itself.
    pub fn flights(&self) -> &[Self] {
        if self.flights.is_empty() { std::slice::from_ref(self) } else { &self.flights }
    }

    /// The strips of its first flight.
    pub(crate) fn first_work(&self) -> &Work {
        &self.flights()[0].work
    }

    /// The strips of its other flights.
    pub(crate) fn later_work(&self) -> Option<Work> {
        let (next, others) = self.flights()[1..].split_first()?;
        Some(others.iter().fold(next.work.clone(), |work, flight| work.then(&flight.work)))
    }
}
