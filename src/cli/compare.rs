//! `skylace compare`

use std::collections::BTreeMap;

use clap::ValueEnum;

use super::options::{AreaOptions, PlanningOptions};
use super::print;
use crate::error::Result;
use crate::plan::Pattern;
use crate::survey::{Origin, Settings, Summary, Survey, Vehicle};

/// Shows the patterns side by side
#[derive(clap::Args)]
pub(super) struct Compare {
    #[command(flatten)]
    area: AreaOptions,
    /// Print each pattern's figures as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    planning: PlanningOptions,
}

impl Compare {
    pub fn run(self) -> anyhow::Result<()> {
        let (subject, preferences) = self.area.read(self.planning)?;
        let summary_of = |pattern: &Pattern| {
            let preferences =
                preferences.under(Origin::Flag, Settings { pattern: Some(*pattern), ..Settings::default() });
            Ok(Survey::of(&subject, &preferences, &Vehicle::default())?.summary().clone())
        };
        let summaries: Vec<Summary> = Pattern::value_variants().iter().map(summary_of).collect::<Result<_>>()?;
        if self.json {
            return print::json(
                &summaries.iter().map(|summary| (summary.pattern.to_string(), summary)).collect::<BTreeMap<_, _>>(),
            );
        }
        let row = |cells: [&str; 8]| {
            let [pattern, time, flight, length, turns, cover, outside, items] = cells;
            print::line(format_args!(
                "{pattern:<10} {time:>13} {flight:>13} {length:>10} {turns:>6} {cover:>12} {outside:>8} {items:>6}"
            ));
        };
        row(["Pattern", "Survey time", "Whole flight", "Length", "Turns", "Clean cover", "Outside", "Items"]);
        for s in &summaries {
            row([
                &s.pattern.to_string(),
                &print::minutes(s.survey_s),
                &print::minutes(s.flight_s),
                &format!("{:.1} km", s.length_m / 1e3),
                &s.turns.to_string(),
                &format!("{:.1}%", s.clean_cover * 100.0),
                &format!("{:.0} m", s.outside_m.ceil()),
                &s.items.to_string(),
            ]);
        }
        let mut warnings: Vec<&String> = summaries.iter().flat_map(|summary| &summary.warnings).collect();
        warnings.sort();
        warnings.dedup();
        warnings.iter().for_each(|warning| print::line(format_args!("Warning: {warning}")));
        Ok(())
    }
}
