//! The whole job as one pure call: plan, encode, rehearse, check.
//!
//! A mission is the pilot's items with blocks among them. A block is strips at one height and spacing: an area's,
//! one pass of a crosshatch, or one survey that the pilot drew.
//!
//! | Step | Files |
//! |---|---|
//! | what is asked | `source`, `settings`, `inputs`, `vehicle` |
//! | settled into numbers | `resolved`, from `airspeed`, `photography`, `home`, `ground` and `cadence` |
//! | the mission around the blocks | `fresh` with its `ends`, or `replan` of a `drawing`; both make a `builder` |
//! | one block | a `route`, whose turns `lead_in` picks by `trial`, made a `candidate` and given its `heights` |
//! | the whole, judged | `verdict`, by `simulated`, `cover`, `readiness` and `safety` |
//! | safe in wind | `wind_margin` gives each `scenario`, which `safety` tests by `path`, `height_limits` and `clearance` |
//! | several flights | `flights` shares out the `work`, and `job` sums them up |
//! | what comes out | `summary`, `warning`, `map_data` |

mod airspeed;
mod builder;
mod cadence;
mod candidate;
mod clearance;
mod cover;
mod drawing;
mod ends;
mod flights;
mod fresh;
mod ground;
mod height_limits;
mod heights;
mod home;
mod inputs;
mod job;
mod lead_in;
mod map_data;
mod path;
mod photography;
mod readiness;
mod replan;
mod resolved;
mod route;
mod safety;
mod scenario;
mod settings;
mod simulated;
mod source;
mod summary;
#[cfg(test)]
mod tests;
mod trial;
mod vehicle;
mod verdict;
mod warning;
mod wind_margin;
mod work;

pub(crate) use fresh::order_costs;
pub(crate) use inputs::{PlanInputs, SettingSource};
pub(crate) use map_data::MapData;
pub(crate) use readiness::faults;
pub use settings::Settings;
pub(crate) use source::PlanSource;
pub use summary::{FlownSummary, OriginalSummary, Sources, StripSummary, Summary, TerrainSummary};
pub(crate) use vehicle::VehicleState;
pub use warning::{Severity, Warning};
pub(crate) use work::{FlownPhoto, StripSet};

use crate::error::Error;
use crate::mission::{MissionItem, first_seq};
use crate::plan::Pass;
use crate::world::{Area, Home};

/// A planned survey: its missions and its figures.
#[derive(Debug, Clone)]
pub struct Survey {
    summary: Summary,
    items: Vec<MissionItem>,
    pub(crate) area: Area,
    pub(crate) home: Home,
    pub(crate) passes: Vec<Pass>,
    pub(crate) map_data: MapData,
    work: StripSet,
    /// The most of the endurance that it takes within its wind margin.
    battery_s: f64,
    /// Why it must not be flown. That only matters once it is known to be one of the job's real flights.
    refusal: Option<Error>,
    /// Empty for a job of one flight.
    flights: Vec<Survey>,
}

impl Survey {
    /// Its figures.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Each flight's mission as it is uploaded, so an item's index is its sequence number. For ArduPlane, item 0 is home.
    ///
    /// There is one, unless the job is split. Then [`Summary::flights`] has the figures of each.
    pub fn missions(&self) -> Vec<Vec<MissionItem>> {
        let home_row = vec![MissionItem::home(self.home); first_seq(self.summary.autopilot)];
        self.flights().iter().map(|flight| [&home_row[..], &flight.items].concat()).collect()
    }

    /// Its first flight's mission, without a home item.
    pub(crate) fn items(&self) -> &[MissionItem] {
        &self.items
    }

    /// Its flights, each a survey with its own mission. Most jobs are one flight, which is the job itself.
    pub(crate) fn flights(&self) -> &[Self] {
        if self.flights.is_empty() { std::slice::from_ref(self) } else { &self.flights }
    }

    /// The strips of its first flight.
    pub(crate) fn first_work(&self) -> &StripSet {
        &self.flights()[0].work
    }

    /// The strips of its other flights.
    pub(crate) fn later_work(&self) -> Option<StripSet> {
        let (next, others) = self.flights()[1..].split_first()?;
        Some(others.iter().fold(next.work.clone(), |work, flight| work.then(&flight.work)))
    }
}
