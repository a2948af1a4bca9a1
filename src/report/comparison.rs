//! Compares the patterns with each other, and with the original mission if there is one.

use rayon::prelude::*;
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::figures::{minutes, percent};
use crate::error::{Error, Result};
use crate::format::percent_down;
use crate::plan::Pattern;
use crate::survey::{OriginalSummary, PlanInputs, PlanSource, SettingSource, Settings, Summary, Survey, VehicleState};

/// The summary of each pattern, or the error that it gave.
pub(crate) struct Comparison(Vec<(Pattern, Result<Summary>)>);

impl Comparison {
    pub const COLUMNS: [&str; 9] =
        ["Survey time", "Whole flight", "Length", "Turns", "Coverage", "Outside", "Items", "Mapped", "Usable"];

    /// Plans with each pattern, except that it reuses `known`. It fails only if every pattern fails.
    pub fn new(
        source: &PlanSource,
        inputs: &PlanInputs,
        vehicle: &VehicleState,
        known: Option<&Summary>,
    ) -> Result<Self> {
        let summary_of = |pattern: Pattern| {
            if let Some(known) = known.filter(|known| known.pattern == pattern) {
                return Ok(known.clone());
            }
            let inputs =
                inputs.with_layer(SettingSource::Flag, Settings { pattern: Some(pattern), ..Settings::default() });
            Ok(Survey::plan(source, &inputs, vehicle)?.summary().clone())
        };
        let comparison = Self(Pattern::ALL.par_iter().map(|each| (*each, summary_of(*each))).collect());
        match comparison.0.first() {
            Some((_, Err(refusal))) if comparison.summaries().next().is_none() => Err(refusal.clone()),
            _ => Ok(comparison),
        }
    }

    pub fn summaries(&self) -> impl Iterator<Item = &Summary> {
        self.0.iter().filter_map(|(_, summary)| summary.as_ref().ok())
    }

    fn original(&self) -> Option<&OriginalSummary> {
        self.summaries().find_map(|summary| summary.original.as_ref())
    }

    /// Each row's name, and its cells under [`Self::COLUMNS`].
    pub fn rows(&self) -> Vec<(String, Result<[String; 9], &Error>)> {
        let cells = |s: &Summary| {
            let flights = if s.flights.is_empty() { String::new() } else { format!(" in {}", s.flights.len()) };
            [
                minutes(s.survey_s),
                minutes(s.flight_s) + &flights,
                format!("{:.1} km", s.length_m / 1e3),
                s.turns.to_string(),
                percent(s.clean_cover),
                format!("{:.0} m", s.outside_m.ceil()),
                s.items.to_string(),
                percent_down(s.mapped),
                percent_down(s.usable_photos),
            ]
        };
        let original = self.original().map(|o| {
            let none = || "-".to_owned();
            let (survey, flight) = (minutes(o.survey_s), minutes(o.flight_s));
            (
                "original".into(),
                Ok([
                    survey,
                    flight,
                    none(),
                    none(),
                    percent(o.clean_cover),
                    none(),
                    o.items.to_string(),
                    percent_down(o.mapped),
                    percent_down(o.usable_photos),
                ]),
            )
        });
        self.0
            .iter()
            .map(|(pattern, summary)| (pattern.to_string(), summary.as_ref().map(cells)))
            .chain(original)
            .collect()
    }
}

impl Serialize for Comparison {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for (pattern, summary) in &self.0 {
            match summary {
                Ok(summary) => map.serialize_entry(pattern, summary)?,
                Err(refusal) => {
                    let refused = serde_json::json!({"pattern": pattern, "refused": refusal.to_string()});
                    map.serialize_entry(pattern, &refused)?;
                }
            }
        }
        if let Some(original) = self.original() {
            map.serialize_entry("original", original)?;
        }
        map.end()
    }
}
