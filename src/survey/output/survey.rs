//! Defines the planned survey that the library returns.

use super::flight_plan::FlightPlan;
use super::map_data::MapData;
use super::summary::Summary;
use crate::mission::{MissionItem, first_seq};
use crate::plan::Pass;
use crate::survey::input::strip_set::StripSet;
use crate::world::{Area, Home};

/// A planned survey: its missions and its figures.
#[derive(Debug, Clone)]
pub struct Survey {
    pub(crate) summary: Summary,
    /// There is at least one flight.
    pub(super) flights: Vec<FlightPlan>,
    pub(crate) area: Area,
    pub(crate) home: Home,
    /// The map of all flights together.
    pub(crate) map_data: MapData,
}

impl From<FlightPlan> for Survey {
    fn from(flight: FlightPlan) -> Self {
        let FlightPlan { summary, area, home, map_data, .. } = flight.clone();
        Self { summary, flights: vec![flight], area, home, map_data }
    }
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
        &self.flights[0].items
    }

    pub(crate) fn flights(&self) -> &[FlightPlan] {
        &self.flights
    }

    /// The lines of the debug log that show how each flight's route was found.
    pub(crate) fn search_log(&self) -> impl Iterator<Item = String> {
        self.flights.iter().zip(1..).flat_map(|(flight, number)| {
            let lines = flight.attempts.iter().cloned().chain([format!("{} simulations", flight.simulations)]);
            lines.map(move |line| format!("flight {number}: {line}"))
        })
    }

    /// The passes of all flights, in flying order.
    pub(crate) fn passes(&self) -> impl Iterator<Item = &Pass> + Clone {
        self.flights.iter().flat_map(|flight| &flight.passes)
    }

    /// The strips of its first flight.
    pub(crate) fn first_strips(&self) -> &StripSet {
        &self.flights()[0].strip_set
    }

    /// The strips of its other flights.
    pub(crate) fn later_strips(&self) -> Option<StripSet> {
        let (next, others) = self.flights()[1..].split_first()?;
        Some(others.iter().fold(next.strip_set.clone(), |strip_set, flight| strip_set.then(&flight.strip_set)))
    }
}
