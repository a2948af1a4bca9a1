//! The whole job as one pure call: plan, encode, rehearse, check.
//!
//! A mission is the pilot's items with blocks among them. A block is strips at one height and spacing: an area's,
//! one pass of a crosshatch, or one survey that the pilot drew.
//!
//! | Step | Files |
//! |---|---|
//! | what is asked | `subject`, `settings`, `preferences`, `vehicle` |
//! | settled into numbers | `brief`, from `airspeed`, `photography`, `home`, `ground` and `cadence` |
//! | the mission around the blocks | `fresh` with its `ends`, or `replan` of a `drawing`; both make a `composition` |
//! | one block | a `route`, whose turns `lead_in` picks by `trial`, made a `draft` and given its `heights` |
//! | the whole, judged | `verdict`, by `rehearsal`, `cover`, `readiness` and `safety` |
//! | safe in wind | `wind_margin` gives each `scenario`, which `safety` tests by `path`, `height_limits` and `clearance` |
//! | several flights | `flights` shares out the `work`, and `job` sums them up |
//! | what comes out | `summary`, `warning`, `scene` |

mod airspeed;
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
mod height_limits;
mod heights;
mod home;
mod job;
mod lead_in;
mod path;
mod photography;
mod preferences;
mod readiness;
mod rehearsal;
mod replan;
mod route;
mod safety;
mod scenario;
mod scene;
mod settings;
mod subject;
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
pub(crate) use preferences::{Origin, Preferences};
pub(crate) use readiness::faults;
pub(crate) use scene::Scene;
pub use settings::Settings;
pub(crate) use subject::Subject;
pub use summary::{FlownSummary, OriginalSummary, Sources, StripSummary, Summary, TerrainSummary};
pub(crate) use vehicle::Vehicle;
pub use warning::{Severity, Warning};
pub(crate) use work::{FlownPhoto, Work};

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
    pub(crate) scene: Scene,
    work: Work,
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
    pub(crate) fn first_work(&self) -> &Work {
        &self.flights()[0].work
    }

    /// The strips of its other flights.
    pub(crate) fn later_work(&self) -> Option<Work> {
        let (next, others) = self.flights()[1..].split_first()?;
        Some(others.iter().fold(next.work.clone(), |work, flight| work.then(&flight.work)))
    }
}
