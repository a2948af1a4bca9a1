//! A planned survey, as the library returns it.

use super::map_data::MapData;
use super::summary::Summary;
use crate::error::Error;
use crate::mission::{MissionItem, first_seq};
use crate::plan::Pass;
use crate::survey::input::strip_set::StripSet;
use crate::world::{Area, Home};

/// A planned survey: its missions and its figures.
#[derive(Debug, Clone)]
pub struct Survey {
    pub(crate) summary: Summary,
    pub(crate) items: Vec<MissionItem>,
    pub(crate) area: Area,
    pub(crate) home: Home,
    pub(crate) passes: Vec<Pass>,
    pub(crate) map_data: MapData,
    pub(crate) work: StripSet,
    /// The most of the endurance that it takes within its wind margin.
    pub(crate) battery_s: f64,
    /// Why it must not be flown. That only matters once it is known to be one of the job's real flights.
    pub(crate) refusal: Option<Error>,
    /// Empty for a job of one flight.
    pub(super) flights: Vec<Survey>,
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
